package source

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// An aligner finds the source text of the parts of a draft, within the function that holds the rewrite.
type aligner struct {
	*file
	parts []analyze.Part
	home  analyze.Location
	known map[[4]int]*alignment
}

// A place is where a part is written. With a sign of -1, the text gives its negative.
type place struct {
	part, sign int
	*expr
	defines bool // the text is the operation itself, and not a variable, macro or call that gives its value
}

// An alignment gives places, users before their operands. The higher its score, the more was seen to agree.
type alignment struct {
	score  int
	places []place
}

func (a *alignment) with(score int, p place) *alignment {
	if a == nil {
		return nil
	}
	return &alignment{a.score + score, append([]place{p}, a.places...)}
}

func (a *alignment) and(b *alignment) *alignment {
	if a == nil || b == nil {
		return nil
	}
	return &alignment{a.score + b.score, slices.Concat(a.places, b.places)}
}

// or returns the better alignment, or the first of equals.
func (a *alignment) or(b *alignment) *alignment {
	if a == nil || b != nil && b.score > a.score {
		return b
	}
	return a
}

func isConversion(p analyze.Part) bool { return p.Operation == "fpext" || p.Operation == "fptrunc" }

func (a *aligner) isHome(loc analyze.Location) bool {
	return loc.File == a.home.File && loc.Function == a.home.Function && a.hasLine(loc.Line)
}

// locatedIn reports whether the compiler placed a part within an expression, or in Fortran within its statement.
func (a *aligner) locatedIn(p analyze.Part, e *expr) bool {
	if !a.isHome(p.Location) {
		return false
	}
	at := a.tokenFrom(a.lineStarts[p.Location.Line-1] + p.Location.Column - 1)
	if a.language.isFortran() {
		return at <= e.last && !slices.ContainsFunc(a.tokens[min(at, e.first):e.first], func(t token) bool { return t.text == "" })
	}
	for at < e.first && a.at(at).text == "(" {
		at++
	}
	return e.covers(at)
}

// locate aligns an operation with the expression at its own location, if one fits better than the others.
func (a *aligner) locate(part int, hint string) *alignment {
	p := a.parts[part]
	if !a.isHome(p.Location) {
		return nil
	}
	q := query{a.file, p.Operation, hint}
	var best *alignment
	tied := false
	for _, n := range q.candidates(p.Location) {
		e := a.parse(n.first, n.last)
		found := a.operation(part, e, 1).with(0, place{part, 1, e, true})
		if found == nil || !n.whole {
			continue
		}
		if found.score *= 100; hint != "" {
			found.score -= q.difference(n)
		}
		if best != nil && found.score == best.score {
			tied = tied || e.String() != best.places[0].String()
		} else if best.or(found) == found {
			best, tied = found, false
		}
	}
	if tied {
		return nil
	}
	return best
}

// align matches a part with the text at its use. It returns nil if they cannot be the same.
func (a *aligner) align(part int, e *expr, sign int) *alignment {
	key := [4]int{part, e.first, e.last, sign}
	if _, known := a.known[key]; !known {
		a.known[key] = nil // a draft that was read from a file may hold a cycle
		a.known[key] = a.use(part, e, sign)
	}
	return a.known[key]
}

func (a *aligner) use(part int, e *expr, sign int) *alignment {
	p, here := a.parts[part], place{part: part, sign: sign, expr: e}
	switch value, _ := strconv.ParseFloat(p.Value, 64); {
	case p.Value != "" && e.kind == number && near(value, float64(float64(sign)*e.value()), 1e-6):
		return new(alignment).with(3, here)
	case p.Value != "" && e.kind == number:
		return nil
	case e.kind == negation && p.Operation != "fneg":
		return a.align(part, e.args[0], -sign)
	case p.Value != "":
		return new(alignment).with(min(sign, 0)+min(sign*int(math.Copysign(1, value)), 0), here)
	case e.kind == number:
		return nil
	case p.Operation == "" && sign > 0:
		return new(alignment).with(a.likeness(p.Text, e), here)
	case p.Operation == "":
		return nil
	}
	score := 0
	if a.locatedIn(p, e) && !a.language.isFortran() {
		score = 2
	}
	if found := a.operation(part, e, sign); found != nil {
		here.defines = true
		return found.with(score+2, here)
	}
	if sign < 0 && (score == 0 || e.binds < primary) { // only a macro hides a change of sign
		return nil
	}
	if e.binds < unary && e.binds > assignment {
		score -= 3
	}
	return a.elsewhere(part).with(score+a.likeness(p.Text, e), here)
}

// elsewhere aligns an operation that a variable, a macro or a call hides.
func (a *aligner) elsewhere(part int) *alignment {
	key := [4]int{part}
	if found, known := a.known[key]; known {
		return found
	}
	a.known[key] = &alignment{}
	found := a.locate(part, "")
	if found == nil {
		found = &alignment{}
		for _, operand := range a.parts[part].Operands {
			found = found.and(a.elsewhere(operand))
		}
	}
	a.known[key] = &alignment{places: found.places} // it says nothing of the use
	return a.known[key]
}

// likeness tells how well some text agrees with the name that the compiled code gives.
func (a *aligner) likeness(text string, e *expr) int {
	if text == "" || strings.Contains(text, "$") {
		return 0
	}
	named, score := a.snippet(text), -1
	if named.kind == cast {
		named = named.args[0]
	}
	if names := e.names(); !slices.ContainsFunc(named.names(), func(name string) bool { return !slices.Contains(names, name) }) {
		score = 2
	}
	if named.String() == e.String() && !a.language.isFortran() { // whose subscripts may be shifted
		score++
	}
	return score
}

// operation matches an operation with an expression that does the same, whatever the order and signs of its operands.
func (a *aligner) operation(part int, e *expr, sign int) (best *alignment) {
	p, kind, args := a.parts[part], e.kind, e.args
	operation := libmName(p.Operation)
	if e.binds == assignment {
		kind = strings.TrimSuffix(kind, "=")
	}
	if kind == "**" || libmName(kind) == "pow" || kind == "powl" {
		if kind = "pow"; len(args) == 2 && args[1].kind == number && args[1].value() == 2 {
			kind, args = "*", []*expr{args[0], args[0]}
		}
	}
	isPair := len(args) == 2 && len(p.Operands) == 2
	isFused := operation == "fma" && len(p.Operands) == 2 && len(a.parts[p.Operands[0]].Operands) == 2
	pair := func(commutes bool, signX, signY int) {
		x, y := p.Operands[0], p.Operands[1]
		best = best.or(a.align(x, args[0], signX).and(a.align(y, args[1], signY)))
		if commutes {
			best = best.or(a.align(y, args[0], signX).and(a.align(x, args[1], signY)))
		}
	}
	switch isProduct := operation == "fmul" || p.Operation == "fmuladd" && a.isFactor(part) || isPair && operation == "pow" && p.Operands[0] == p.Operands[1]; {
	case len(p.Operands) == 0:
	case operation == "fneg" && kind == negation:
		return a.align(p.Operands[0], args[0], sign)
	case operation == "fneg" && (a.locatedIn(p, e) || a.isFusedSign(part)):
		return a.align(p.Operands[0], e, -sign)
	case isConversion(p) && kind == cast && (args[0].kind == cast || !isConversion(a.parts[p.Operands[0]])):
		return a.align(p.Operands[0], args[0], sign)
	case isConversion(p) && a.language != rust && a.locatedIn(p, e):
		return a.align(p.Operands[0], e, sign)
	case isPair && isProduct && kind == "/" && a.parts[p.Operands[1]].Value != "": // an optimiser's exact reciprocal
		return a.align(p.Operands[0], args[0], sign)
	case isPair && (isProduct && kind == "*" || operation == "fdiv" && kind == "/"):
		for _, second := range [...]int{1, -1} {
			pair(isProduct, sign*second, second)
		}
	case isPair && !isProduct && (kind == "+" || kind == "-") && (operation == "fadd" || operation == "fsub" || isFused):
		second := sign
		if kind == "-" {
			second = -sign
		}
		if operation != "fsub" {
			pair(true, sign, second)
			break
		}
		pair(false, sign, -second)
		best = best.or(a.align(p.Operands[0], args[1], second).and(a.align(p.Operands[1], args[0], -sign)))
	case sign < 0 || kind != operation && !(query{file: a.file, operation: p.Operation}).fits(node{operator: e.operator}) || e.binds < power:
	case isFused && len(args) == 3:
		factors := a.parts[p.Operands[0]].Operands
		return a.align(factors[0], args[0], 1).and(a.align(factors[1], args[1], 1)).and(a.align(p.Operands[1], args[2], 1))
	case len(args) == len(p.Operands):
		best = &alignment{}
		for i, operand := range p.Operands {
			best = best.and(a.align(operand, args[i], 1))
		}
	}
	return best
}

// user returns the part of which another is an operand, or -1.
func (a *aligner) user(part int) int {
	return slices.IndexFunc(a.parts, func(p analyze.Part) bool { return slices.Contains(p.Operands, part) })
}

// isFactor reports whether a part is the product within a fused multiply-add.
func (a *aligner) isFactor(part int) bool {
	user := a.user(part)
	return 0 <= user && user < part && a.parts[user].Operation == "fmuladd" && a.parts[user].Operands[0] == part && !a.isFactor(user)
}

// isFusedSign reports whether a negation is the compiler's own, which turns a difference into a fused multiply-add.
func (a *aligner) isFusedSign(part int) bool {
	user := a.user(part)
	return user >= 0 && a.parts[user].Location == a.parts[part].Location
}

func near(x, y, tolerance float64) bool { return math.Abs(x-y) <= tolerance*math.Abs(y) }
