package ir

import (
	"errors"
	"fmt"
	"strings"
)

// Link joins modules into one, in which each symbol resolves to its strongest definition. The modules must not be
// used, or linked again, afterwards.
func Link(modules ...*Module) (*Module, error) {
	switch len(modules) {
	case 0:
		return nil, errors.New("no module to link")
	case 1:
		return modules[0], nil
	}
	linked, err := commonTarget(modules)
	if err != nil {
		return nil, err
	}
	winners := symbolTable{}
	for _, m := range modules {
		if err := winners.addModule(m); err != nil {
			return nil, err
		}
	}
	for _, m := range modules {
		for _, g := range m.Globals {
			if winner, ok := winners.resolve(g.Symbol, g.Linkage).(*Global); ok && winner != g {
				g.winner = winner
			} else {
				linked.Globals = append(linked.Globals, g)
			}
		}
		for _, f := range m.Functions {
			if winner, ok := winners.resolve(f.Symbol, f.Linkage).(*Function); ok && winner != f {
				f.winner = winner
			} else {
				linked.Functions = append(linked.Functions, f)
			}
		}
		for _, a := range m.aliases {
			if !isShared(a.symbol, a.linkage) || winners[a.symbol].alias == a {
				linked.aliases = append(linked.aliases, a)
			}
		}
	}
	linked.mergeVisibility(modules)
	return linked, nil
}

// commonTarget returns an empty module for the target of the first module that states one.
func commonTarget(modules []*Module) (*Module, error) {
	model := modules[0]
	var names []string
	for _, m := range modules {
		names = append(names, m.Name)
		if model.Layout.rules == nil && m.Layout.rules != nil {
			model = m
		}
	}
	for _, m := range modules {
		const advice = "compile both for one target"
		switch {
		case m.Layout.rules == nil:
		case m.Layout.PointerSize != model.Layout.PointerSize:
			return nil, fmt.Errorf("cannot link %s, which has %d-bit pointers, with %s, which has %d-bit pointers; %s",
				model.Name, model.Layout.PointerSize*8, m.Name, m.Layout.PointerSize*8, advice)
		case m.Layout.BigEndian != model.Layout.BigEndian:
			return nil, fmt.Errorf("cannot link %s with %s: their byte orders differ; %s", model.Name, m.Name, advice)
		}
	}
	return &Module{
		Name: strings.Join(names, ", "), Producer: model.Producer, Triple: model.Triple, Layout: model.Layout,
	}, nil
}

// A strength orders the claims to one symbol.
type strength uint8

const (
	declared strength = iota
	copied
	weak
	strong
)

type claim struct {
	strength strength
	value    Value
	source   source
	alias    *alias // if the claim is an alias's
}

// A symbolTable holds the strongest claim to each symbol that modules share. Among equals, the first wins.
type symbolTable map[string]claim

func isShared(symbol string, linkage Linkage) bool {
	return symbol != "" && linkage != Internal && linkage != Appending
}

func (t symbolTable) addModule(m *Module) error {
	for _, g := range m.Globals {
		if err := t.add(g.Symbol, g.Linkage, g.defined, claim{value: g, source: g.source}); err != nil {
			return err
		}
	}
	for _, f := range m.Functions {
		if err := t.add(f.Symbol, f.Linkage, f.Defined, claim{value: f, source: f.source}); err != nil {
			return err
		}
	}
	for _, a := range m.aliases {
		if err := t.add(a.symbol, a.linkage, true, claim{value: a.target, source: a.source, alias: a}); err != nil {
			return err
		}
	}
	return nil
}

func (t symbolTable) add(symbol string, linkage Linkage, defined bool, c claim) error {
	switch {
	case !isShared(symbol, linkage):
		return nil
	case !defined:
		c.strength = declared
	case linkage == AvailableExternally:
		c.strength = copied
	case linkage == Weak:
		c.strength = weak
	default:
		c.strength = strong
	}
	old, seen := t[symbol]
	if !seen || c.strength > old.strength {
		t[symbol] = c
	} else if c.alias != nil && old.alias != nil { // as of a C++ constructor: if their targets clash, those say so
		return nil
	} else if c.strength == strong && symbol != "main" { // the programs of one project may be read together
		return fmt.Errorf("%q is defined in both %s and %s; pass only one of them",
			symbol, old.source.fileName(), c.source.fileName())
	}
	return nil
}

// resolve returns what a symbol stands for, or nil if it stands for itself.
func (t symbolTable) resolve(symbol string, linkage Linkage) Value {
	if !isShared(symbol, linkage) {
		return nil
	}
	c := t[symbol]
	// An alias's target may have lost to another alias. Should they form a ring, all keep their own meaning.
	for range maxNesting {
		if c.alias == nil {
			return c.value
		}
		switch target := c.value.(type) {
		case *Function:
			symbol, linkage = target.Symbol, target.Linkage
		case *Global:
			symbol, linkage = target.Symbol, target.Linkage
		default:
			return nil
		}
		if !isShared(symbol, linkage) {
			return c.value
		}
		c = t[symbol]
	}
	return nil
}
