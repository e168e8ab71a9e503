package choose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Matches reports whether a glob matches the symbol of fn or its source name, with or without scopes and template
// arguments. Fortran's names match in either case.
func Matches(glob string, fn *ir.Function) bool { return spell(fn).match(glob) }

// spellings are the names that a function answers to.
type spellings struct {
	names   []string
	anyCase bool
}

func spell(fn *ir.Function) spellings {
	s := spellings{names: append(naming.Spellings(naming.Function(fn)), fn.Symbol)}
	for _, alias := range naming.Aliases(fn) {
		s.names = append(s.names, naming.Spellings(alias)...)
	}
	s.names = append(s.names, fn.Aliases...)
	if sub := fn.Subprogram(); sub != nil {
		s.anyCase = sub.Language == ir.Fortran
	} else {
		s.anyCase = strings.HasPrefix(fn.Symbol, "_Q")
		s.names = append(s.names, stem(fn.Symbol))
	}
	return s
}

func (s spellings) match(glob string) bool {
	return slices.ContainsFunc(s.names, func(name string) bool {
		return naming.Match(glob, name) || s.anyCase && naming.Match(strings.ToLower(glob), name)
	})
}

// stem removes what linkers and Fortran compilers append to a plain name.
func stem(symbol string) string {
	symbol, _, _ = strings.Cut(symbol, ".")
	return strings.TrimSuffix(symbol, "_")
}

func byName(module *ir.Module, globs []string) ([]*ir.Function, error) {
	defined := Definitions(module)
	literal := literalMatches(defined, globs)
	var spelled []spellings // of every definition, which takes all their debug information
	var chosen []*ir.Function
	seen := make(map[*ir.Function]bool)
	for _, glob := range globs {
		matches := literal[glob]
		if len(matches) == 0 {
			for _, fn := range defined[len(spelled):] {
				spelled = append(spelled, spell(fn))
			}
			for i, fn := range defined {
				if spelled[i].match(glob) {
					matches = append(matches, fn)
				}
			}
		}
		if len(matches) == 0 {
			return nil, noMatch(module, glob, spelled)
		}
		for _, fn := range preferOwn(matches, glob) {
			if !seen[fn] {
				seen[fn] = true
				chosen = append(chosen, fn)
			}
		}
	}
	sortBySymbol(chosen)
	return chosen, nil
}

// literalMatches looks up the names that hold no wildcard. It reads debug information only where a symbol is not
// simply the source name.
func literalMatches(defined []*ir.Function, globs []string) map[string][]*ir.Function {
	matches := make(map[string][]*ir.Function, len(globs))
	for _, glob := range globs {
		// operator* names one operator, not all of them.
		if !naming.IsGlob(glob) || strings.HasSuffix(glob, "operator*") {
			matches[glob] = nil
		}
	}
	if len(matches) == 0 {
		return nil
	}
	record := func(name string, fn *ir.Function) {
		if list, wanted := matches[name]; wanted && (len(list) == 0 || list[len(list)-1] != fn) {
			matches[name] = append(list, fn)
		}
	}
	for _, fn := range defined {
		record(fn.Symbol, fn)
		if naming.IsMangled(fn.Symbol) || len(fn.Aliases) > 0 || stem(fn.Symbol) != fn.Symbol && fn.Subprogram() != nil {
			for _, name := range spell(fn).names {
				record(name, fn)
			}
		}
	}
	return matches
}

// preferOwn drops the library functions from matches, unless nothing else matched: "norm" and "*" mean the user's.
func preferOwn(matches []*ir.Function, glob string) []*ir.Function {
	if len(matches) == 1 {
		return matches
	}
	own := slices.DeleteFunc(slices.Clone(matches), func(fn *ir.Function) bool {
		return fn.Symbol != glob && naming.IsLibraryFunction(fn)
	})
	if len(own) == 0 {
		return matches
	}
	return own
}

func noMatch(module *ir.Module, glob string, defined []spellings) error {
	for _, fn := range module.Functions {
		if !fn.Definition().Defined && spell(fn).match(glob) {
			return fmt.Errorf("%s is only declared here; pass the file that defines it as well", naming.Function(fn))
		}
	}
	var candidates []string
	for _, s := range defined {
		candidates = append(candidates, s.names...)
	}
	if nearest, found := naming.Nearest(strings.Trim(glob, "*"), candidates); found {
		return fmt.Errorf("no function matches %q; did you mean %s?", glob, nearest)
	}
	return fmt.Errorf("no function matches %q; compilers leave out static, inline and generic functions that are "+
		"unused or always inlined", glob)
}
