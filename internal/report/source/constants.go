package source

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A constant is source text whose value the compiler worked out.
type constant struct {
	value float64
	*expr
	part     int
	named    bool // the text says more than its value does
	explains bool // a literal of this value in the template stands for it, and is not the rule's own
}

var (
	numberWord  = regexp.MustCompile(`(?i)(^|\W|_)(zero|half|one|two|four)(\(\))?$`)
	declaration = regexp.MustCompile(`(?m)(?:#\s*define\s+(\w+)\s+\(?|\bconst(?:expr)?\s[\w ]*?(\w+)(?:: \w+)? = )([\d.]+(?:e[-+]?\d+)?)[fL]?\)?\s*(?:;|$|/[/*])`)
)

// isCommon reports whether rules bring such a number with them.
func isCommon(value float64) bool {
	return slices.Contains([]float64{0, 0.25, 0.5, 1, 2, 4}, math.Abs(value))
}

func (s *speller) learnConstants(template string) {
	for part, p := range s.parts {
		value, err := strconv.ParseFloat(p.Value, 64)
		use, placed := s.uses[part]
		if err != nil {
			continue
		} else if !placed && !isCommon(value) { // in a macro or a helper
			use, placed = s.declared(value)
		}
		if !placed || use.file == s.file && !s.isPortable(part, use) {
			continue
		}
		isWord := numberWord.MatchString(use.String())
		isLiteral := use.kind == number || len(use.args) == 1 && use.args[0].kind == number && !libm[use.kind] || use.kind == "unwrap"
		c := constant{value: value * float64(use.sign), expr: use.expr, part: part, named: !isWord && !isLiteral && use.names() != nil}
		inHole, user := false, s.user(part)
		for up := user; up > 0 && s.user(up) < up; up = s.user(up) {
			inHole = inHole || regexp.MustCompile(`\$`+strconv.Itoa(up)+`\b`).MatchString(template)
		}
		isTerm := user >= 0 && slices.Contains([]string{"fadd", "fsub", "fmuladd"}, s.parts[user].Operation) && !s.isFactor(user)
		c.explains = !c.named || !isCommon(value) || inHole == isTerm
		s.constants = append(s.constants, c)
	}
}

// declared returns the one constant of the file that has a value.
func (s *speller) declared(value float64) (found place, ok bool) {
	for _, m := range declaration.FindAllStringSubmatch(s.text, -1) {
		if given, _ := strconv.ParseFloat(m[3], 64); near(math.Abs(value), given, s.tolerance) {
			if ok || m[2] != "" && !regexp.MustCompile(`(?m)^\S.*\b`+m[2]+`\b.* = `).MatchString(s.text) { // a local one
				return found, false
			}
			found, ok = place{sign: int(math.Copysign(1, value)), expr: s.snippet(m[1] + m[2])}, true
		}
	}
	return found, ok
}

// isVariable reports whether the function assigns to a name, so that it may mean something else at the rewrite.
func (s *speller) isVariable(name string) bool {
	name = regexp.QuoteMeta(name)
	assignments := regexp.MustCompile(`\b`+name+`(: \w+)? ?[-+*/]?=[^=]`).FindAllStringIndex(s.code, -1)
	isConstant := regexp.MustCompile(`(?i)\b(const|constexpr|parameter)\b[^;\n]*\b` + name + `\b`).MatchString(s.code)
	return len(assignments) > 1 || len(assignments) == 1 && !isConstant
}

// constant spells a literal of the template, or of a part's Text, as the source does or in terms of the source's names.
func (s *speller) constant(e *expr, part int) phrase {
	value := e.value()
	isSingle := float64(float32(value)) == value
	spell := func(c constant) phrase {
		if c.kind == number && (c.value == math.Trunc(c.value) || isCommon(c.value)) {
			return s.literal(c.value, e)
		}
		text := phrase{text: c.String(), binds: c.binds}
		if c.file == s.file {
			text = s.quote(c.expr)
		}
		mayBeInteger := c.value == math.Trunc(c.value) && (c.named || c.binds < primary) && s.language != rust
		if mayBeInteger || s.mixed && isSingle {
			return s.cast(text, e, true)
		}
		return text
	}
	signed := func(p phrase, like float64) phrase {
		if like < 0 {
			return negative(p)
		}
		return p
	}
	for _, own := range [...]bool{true, false} {
		for _, c := range s.constants {
			isSame := near(math.Abs(c.value), value, s.tolerance) || isSingle && float32(math.Abs(c.value)) == float32(value)
			if isSame && (own && s.user(c.part) == part || !own && c.explains) {
				return signed(spell(c), c.value)
			}
		}
	}
	if isCommon(value) {
		return s.literal(value, e)
	}
	others := slices.Clone(s.constants)
	for _, factor := range [...]float64{2, 4, 1} {
		others = append(others, constant{value: factor, expr: &expr{kind: number}})
	}
	for _, x := range others {
		for _, y := range others {
			for i, result := range [...]float64{x.value * y.value, x.value / y.value, x.value - y.value, x.value + y.value} {
				if (x.named || y.named) && (i > 0 || y.named) && result != 0 && near(math.Abs(result), value, 4*s.tolerance) {
					return signed(infix(spell(x), "*/-+"[i:i+1], spell(y), multiplicative-i/2), result)
				}
			}
		}
	}
	if digits, _ := e.digits(); s.generic && s.tolerance > 1e-9 && len(strings.Trim(strings.Split(digits, "e")[0], "0.")) > 6 {
		return phrase{text: unsure} // it has only the digits of this instance
	}
	s.magic = true
	return s.literal(value, e)
}

// keepsNames reports whether no named constant has been folded into a bare number.
func (s *speller) keepsNames(text string) bool {
	return !s.magic || !slices.ContainsFunc(s.constants, func(c constant) bool {
		return c.named && !isCommon(c.value) && !strings.Contains(text, c.String())
	})
}
