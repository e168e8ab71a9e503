package source

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Respell writes the rewrite of some advice in the source's own words, and drops its draft. Where the source cannot be
// read, the text stays. Where it can, but no text is sure to mean what was checked, the rewrite is taken away.
func (f *Files) Respell(advice *analyze.Advice) {
	r := advice.Rewrite
	if r == nil || r.Draft == nil {
		return
	}
	draft, file := r.Draft, f.open(r.Location, "")
	if r.Draft = nil; file == nil || len(draft.Parts) == 0 {
		return
	}
	file.scan()
	s := speller{files: f, aligner: aligner{file, draft.Parts, r.Location, map[[4]int]*alignment{}}}
	if !s.respell(r, draft.Template, advice.Rule == "wider") {
		advice.Rewrite = nil
	}
}

// A speller fills the template of one rewrite.
type speller struct {
	aligner
	dialect
	files      *Files
	root       *expr
	uses, defs map[int]place // by part: where its value is used, and where it is computed
	constants  []constant
	quoted     []*expr // the source that the rewrite holds; twice if it is evaluated only sometimes
	guards     int     // the choices around what is being written
}

// unsure stands in a phrase for what cannot be written.
const unsure = "\x00"

// A phrase is the text of an expression.
type phrase struct {
	text  string
	binds int
	bare  *phrase // plainer text of a narrower type, which serves where the other operand converts it
}

func (p phrase) within(binds int) string {
	if p.binds < binds {
		return "(" + p.text + ")"
	}
	return p.text
}

func (p phrase) plainest() phrase {
	if p.bare != nil {
		return *p.bare
	}
	return p
}

// placed returns the text for a slot.
func (p phrase) placed(binds int, signed bool) string {
	if !signed && strings.HasPrefix(p.within(binds), "-") {
		return "(" + p.text + ")"
	}
	return p.within(binds)
}

func (s *speller) respell(r *analyze.Rewrite, text string, widens bool) bool {
	template, top := s.snippet(text), 0
	found := s.locate(top, r.Replaces)
	if found == nil && isConversion(s.parts[top]) && len(s.parts[top].Operands) == 1 { // an implicit one stays where it is
		if top = s.parts[top].Operands[0]; template.kind == cast {
			template = template.args[0]
		}
		found = s.locate(top, r.Replaces)
	}
	if found == nil {
		return false
	}
	s.root, s.uses, s.defs = found.places[0].expr, map[int]place{}, map[int]place{}
	for _, p := range slices.Backward(found.places) {
		if s.uses[p.part] = p; p.defines {
			s.defs[p.part] = p
		}
	}
	s.learnDialect(text, widens)
	s.learnConstants(text)
	written := s.write(template, -1)
	if s.root.binds == assignment {
		written = phrase{text: s.quote(s.root.args[0]).text + " = " + written.text, binds: primary}
	}
	r.Text, r.Replaces = written.placed(s.slot(s.root.first, s.root.last)), s.root.String()
	r.Location, r.Operation = s.parts[top].Location, s.parts[top].Operation
	return !strings.Contains(r.Text, unsure) && !(widens && s.hasInstances()) && s.keepsEffects() && s.keepsNames(r.Text)
}

// write spells a template, or the Text of the given part.
func (s *speller) write(e *expr, part int) phrase {
	if e.kind == verbatim {
		if index, err := strconv.Atoi(strings.TrimPrefix(e.String(), "$")); err == nil && index < len(s.parts) && index > part {
			return s.hole(index)
		}
		return phrase{text: unsure}
	}
	if e.kind == "*" && s.halvesByDivision && e.args[0].kind == number && e.args[0].value() == 0.5 {
		return infix(s.write(e.args[1], part), "/", s.literal(2, e.args[0]), multiplicative)
	}
	if e.kind == cast {
		return s.converted(e, part)
	}
	var args []phrase
	for i, arg := range e.args {
		if arg.kind == cast && e.binds == primary && s.hasPrototype(e) {
			arg = arg.args[0]
		}
		if args = append(args, s.write(arg, part)); e.kind == choice && i == 0 {
			s.guards++
		}
	}
	switch {
	case e.kind == number:
		return s.constant(e, part)
	case e.kind == negation:
		return negative(args[0])
	case e.kind == choice:
		s.guards--
		return s.choose(args[0], args[1], args[2])
	case e.kind == "**":
		return phrase{text: args[0].within(primary) + "**" + args[1].plainest().within(primary), binds: power}
	case e.binds < primary:
		return infix(args[0], e.kind, args[1], e.binds)
	}
	return s.call(e, args)
}

func infix(x phrase, operator string, y phrase, binds int) phrase {
	if y.bare != nil && (x.bare == nil || !bareNumbers.MatchString(y.bare.text)) { // one of them must keep its type
		y = *y.bare
	} else {
		x = x.plainest()
	}
	return phrase{text: x.within(binds) + " " + operator + " " + y.placed(binds+1, binds < additive), binds: binds}
}

func negative(x phrase) phrase {
	negated := phrase{text: "-" + x.placed(unary, false), binds: unary}
	if x.binds == multiplicative && x.text[0] != '-' { // -(a * b) and (-a) * b are the same number
		negated = phrase{text: "-" + x.text, binds: multiplicative}
	}
	if x.bare != nil && bareNumbers.MatchString(x.bare.text) { // any other integer may be unsigned
		bare := negative(*x.bare)
		negated.bare = &bare
	}
	return negated
}

// converted spells a conversion, as the source does if it has the same one.
func (s *speller) converted(e *expr, part int) phrase {
	index, err := strconv.Atoi(strings.TrimPrefix(e.args[0].String(), "$"))
	if user := s.user(index); err == nil && user >= 0 && s.parts[user].Operation == "fpext" && !strings.Contains(e.String(), "long") {
		if p, ok := s.defs[user]; ok && p.kind == cast && s.isPortable(user, p) {
			return s.quote(p.expr)
		}
	}
	x := s.write(e.args[0], part)
	widens := err == nil && (strings.Contains(e.String(), "double") || e.at(e.first).text == "dble")
	if widens && s.generic && s.language == cFamily { // another instance may be wider still
		return x
	}
	return s.cast(x, e, widens)
}

// hole spells a part of the old expression.
func (s *speller) hole(part int) phrase {
	p := s.parts[part]
	named := s.snippet(p.Text)
	isInteger := p.Operation == "" && named.kind == cast
	var text phrase
	var from *expr
	if use, ok := s.uses[part]; ok && use.sign > 0 && s.isPortable(part, use) {
		text, from = s.quote(use.expr), use.expr
	} else if def, ok := s.defs[part]; ok && def.sign > 0 && !p.Movable && !named.isName() && s.isPortable(part, def) {
		text, from = s.quote(def.expr), def.expr
	} else if p.Operation != "" && (strings.Contains(p.Text, "$") || len(named.names()) == 0) {
		return s.write(named, part)
	} else if isInteger {
		text = s.recalled(named.args[0])
	} else {
		return s.recalled(named)
	}
	switch {
	case isInteger && (from == nil || from.kind != cast):
		return s.cast(text, named, true)
	case s.language == rust && strings.HasPrefix(p.Text, "*") && from.binds == primary && from.kind == verbatim:
		return phrase{text: "*" + text.text, binds: unary} // only a receiver or an operand may be a reference
	}
	return text
}

// isPortable reports whether the text of a part may be written at the rewrite.
func (s *speller) isPortable(part int, at place) bool {
	p := s.parts[part]
	switch {
	case s.root.covers(at.first):
		return at.expr != s.root || at.binds != assignment
	case len(s.effects(at.first, at.last)) > 0:
		return false
	case p.Movable && at == s.uses[part]:
		return true
	case p.Value != "":
		return !slices.ContainsFunc(at.names(), s.isVariable)
	}
	return at.defines && !slices.ContainsFunc(p.Operands, func(operand int) bool {
		use, ok := s.uses[operand]
		return !ok || !s.isPortable(operand, use)
	})
}

// quote returns some of the source.
func (s *speller) quote(e *expr) phrase {
	if s.quoted = append(s.quoted, e); s.guards > 0 {
		s.quoted = append(s.quoted, e)
	}
	p := phrase{text: e.String(), binds: e.binds}
	if e.kind == cast && e.binds == conversion { // x as f64 < y does not parse
		p.binds = conditional
	} else if e.isName() && s.language == cFamily { // a macro may lack its brackets
		if body := regexp.MustCompile(`#\s*define\s+` + regexp.QuoteMeta(p.text) + `[ \t]+(.+)`).FindStringSubmatch(s.text); body != nil {
			p.binds = s.snippet(body[1]).bindsAsWritten()
		}
	}
	return p
}

var lowerBound = regexp.MustCompile(`[(,]\s*[-\w]+\s*:[^:]`)

// recalled returns a name that the compiled code gives, if the function spells it in just that way.
func (s *speller) recalled(e *expr) phrase {
	text, code := e.String(), s.code
	if s.language.isFortran() {
		text, code = strings.ToLower(text), strings.ToLower(code)
	}
	spelt := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimPrefix(text, "*")), " ", " ?") + `($|\W)`
	has := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(code) }
	switch plain := has(`(^|[^\w.>%])` + spelt); {
	case has(`this->` + spelt):
		if !plain {
			return phrase{text: "this->" + text, binds: primary}
		}
	case s.language == rust && strings.Contains(code, text+".into("):
	case s.language.isFortran() && !e.isName() && lowerBound.MatchString(s.text):
	case plain && text != "":
		return phrase{text: text, binds: e.binds}
	}
	return phrase{text: unsure}
}

// keepsEffects reports whether all that the old expression does besides giving a value is still done, once.
func (s *speller) keepsEffects() bool {
	effects := s.effects(s.root.first, s.root.last)
	for _, e := range s.quoted { // an operator consumes a value that is not Copy
		if s.language == rust && s.generic && strings.Contains(s.code, ".clone()") && e.kind == verbatim {
			effects = append(effects, e.first)
		}
	}
	for part, use := range s.uses {
		callee := s.parts[part].Location
		if s.root.covers(use.first) && len(use.args) > 0 && callee.Line > 0 && !s.isHome(callee) && s.files.mayChangeState(callee) {
			effects = append(effects, use.operator)
		}
	}
	return !slices.ContainsFunc(effects, func(effect int) bool {
		others := slices.DeleteFunc(slices.Clone(s.quoted), func(e *expr) bool { return !e.covers(effect) })
		return len(others) != 1 && (effect != s.root.operator || s.root.binds != assignment)
	})
}
