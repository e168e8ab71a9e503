package source

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A dialect is how the function that holds a rewrite writes numbers, conversions and calls.
type dialect struct {
	code             string  // the function, a statement to a line, without comments
	generic          bool    // it has instances for other floating-point types
	mixed            bool    // the rewrite works in more than one precision
	tolerance        float64 // of a constant's value
	scalar           string  // the generic type, or Fortran's kind
	wrap             string  // a number of the generic type, with % for its digits
	integers         bool    // whole numbers are written without a point
	halvesByDivision bool
	magic            bool // the rewrite holds a number that the source does not explain
}

var libm = func() map[string]bool {
	names := map[string]bool{}
	for name := range strings.FieldsSeq("sqrt cbrt hypot exp exp2 expm1 log log2 log10 log1p pow sin cos tan asin acos atan atan2 " +
		"sinh cosh tanh asinh acosh atanh erf erfc tgamma lgamma fabs fma fmin fmax") {
		names[name] = true
	}
	return names
}()

var (
	instance     = regexp.MustCompile(`<.*\b(float|double|f32|f64)\b`)
	singleOnly   = regexp.MustCompile(`<.*\b(float|f32)\b`)
	widening     = regexp.MustCompile(`(\((long )?double\)|dble\()\$|\$\d+ as f64`)
	realType     = regexp.MustCompile(`(?im)^(?:\w+ )*?(?:real ?\((?:kind ?= ?)?(\w+)\)|real\b|double ?precision)`)
	kindSuffix   = regexp.MustCompile(`\d\.\d*(?:[eE][-+]?\d+)?_([a-zA-Z]\w*)`)
	cppNumber    = regexp.MustCompile(`(static_cast<(\w+)> ?\(|\b(\w+) ?\(|\((\w+)\) ?)-?[\d.]+f?(\)?)`)
	rustNumber   = regexp.MustCompile(`\b([A-Z]\w*)::(from(?:_f64)?)\([\d.]+\)(\.unwrap\(\))?`)
	rustItem     = regexp.MustCompile(`(?m)^(\s*(pub )?(impl|trait)\b[^{]*|\})`)
	rustConcrete = regexp.MustCompile(`[^\w.(]\d+\.\d|\bf(32|64)\b`)
	rustScalars  = [...]*regexp.Regexp{
		regexp.MustCompile(`\b([A-Z]\w*): [\w:+ ]*\b(?:Float|Real)\b`),
		regexp.MustCompile(`\b(?:impl|fn \w+)<(?:'\w+, )*([A-Z]\w*)|\btrait `),
	}
)

func (s *speller) learnDialect(template string, widens bool) {
	var code strings.Builder
	first, last := s.routine(s.root.first)
	for start, i := first, first; i <= last; i++ {
		if s.tokens[i].text == "" || s.tokens[i].text == ";" || i == last {
			code.WriteString(s.oneLine(node{first: start, last: i}) + "\n")
			start = i + 1
		}
	}
	s.code, s.generic, s.mixed = code.String(), instance.MatchString(s.home.Function), widens || widening.MatchString(template)
	s.tolerance = 1e-15
	var whole, pointed bool
	for part, p := range s.parts {
		if use, ok := s.uses[part]; ok && use.kind == number {
			whole, pointed = whole || use.isInteger(), pointed || !use.isInteger()
		}
		if value, _ := strconv.ParseFloat(p.Value, 64); p.Value != "" && p.Value == strconv.FormatFloat(value, 'g', -1, 32) && len(p.Value) > 7 {
			s.tolerance = 1e-7
		}
	}
	if singleOnly.MatchString(s.home.Function) || regexp.MustCompile(`\df\b`).MatchString(template) {
		s.tolerance = 1e-7
	}
	switch {
	case s.language.isFortran():
		s.learnKind()
	case s.language == rust:
		if s.generic = false; !pointed {
			s.learnRustScalar()
		}
	case s.generic && s.language == cFamily:
		s.learnTemplateScalar()
	}
	s.integers = s.language != rust && (whole && !pointed || s.generic && s.wrap == "" && !pointed)
	s.halvesByDivision = s.integers || s.language == rust && s.scalar != "" && s.wrap == ""
}

// learnKind finds the kind of the function's reals, if they have one and it has a name.
func (s *speller) learnKind() {
	var kinds []string
	for _, m := range realType.FindAllStringSubmatch(s.code, -1) {
		kinds = append(kinds, m[1])
	}
	if kinds = slices.CompactFunc(kinds, strings.EqualFold); len(kinds) != 1 {
		kinds = nil
		for _, m := range kindSuffix.FindAllStringSubmatch(s.root.String(), -1) {
			kinds = append(kinds, m[1])
		}
	}
	if kinds = slices.Compact(kinds); len(kinds) == 1 && kinds[0] != "" && !isDigit(kinds[0][0]) {
		s.scalar = kinds[0]
	}
}

// learnRustScalar finds the type of the function's numbers, if that is a parameter of it, of its impl or of its trait.
func (s *speller) learnRustScalar() {
	headings := s.code
	if all := rustItem.FindAllString(s.text[:s.tokens[s.root.first].start], -1); all != nil {
		headings += all[len(all)-1]
	}
	for _, pattern := range rustScalars {
		if m := pattern.FindStringSubmatch(headings); m != nil && s.scalar == "" {
			s.scalar = cmp.Or(m[1], "Self")
		}
	}
	if m := rustNumber.FindStringSubmatch(s.code); m != nil && s.scalar != "" {
		s.scalar, s.wrap = m[1], m[1]+"::"+m[2]+"(%)"+m[3]
	} else if rustConcrete.MatchString(s.code) && !strings.Contains(s.code, s.scalar+"::one()") {
		s.scalar = ""
	}
	s.generic = s.scalar != ""
}

func (s *speller) learnTemplateScalar() {
	isParameter := func(name string) bool {
		return name != "" && regexp.MustCompile(`\b(class|typename) +`+name+` *[,>=]|\busing +`+name+` *=|\btypedef\b.*\b`+name+` *;`).MatchString(s.text)
	}
	// A parameter of the template may as well be a vector, so it must be seen to hold one of the operands.
	isScalar := func(name string) bool {
		return isParameter(name) && slices.ContainsFunc(s.root.names(), func(variable string) bool {
			return regexp.MustCompile(`\b`+name+`( const)? ?&? ?`+regexp.QuoteMeta(variable)+`\b ?[^ (]`).MatchString(s.code) &&
				!regexp.MustCompile(`\b`+regexp.QuoteMeta(variable)+`[.\[]`).MatchString(s.code)
		})
	}
	for i, code := range [...]string{s.root.String(), s.code} {
		for _, m := range cppNumber.FindAllStringSubmatch(code, -1) {
			if name := m[2] + m[3] + m[4]; (m[4] != "" || m[5] != "") && (i == 0 && isParameter(name) || isScalar(name)) {
				s.scalar, s.wrap = name, m[1]+"%"+strings.Repeat(")", strings.Count(m[1], "(")-strings.Count(m[1], ")"))
				return
			}
		}
	}
	for _, m := range regexp.MustCompile(`\w+`).FindAllString(s.code, -1) {
		if m[0] >= 'A' && m[0] <= 'Z' && isScalar(m) {
			s.scalar = m
			return
		}
	}
}

// literal spells a number in the type of a literal of the template.
func (s *speller) literal(value float64, like *expr) phrase {
	digits, suffix := like.digits()
	isDouble := strings.Contains(digits, "d")
	isWhole := value == math.Trunc(value) && value < 1<<24
	digits, exponent, scaled := strings.Cut(strconv.FormatFloat(value, 'g', -1, 64), "e")
	if isWhole {
		digits, exponent, scaled = strconv.Itoa(int(value)), "", false
	}
	p, bare := phrase{binds: primary}, phrase{text: digits, binds: primary}
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	if p.text = digits; scaled {
		p.text += "e" + exponent
	}
	switch one := s.scalar + "::one()"; {
	case s.language.isFortran() && s.scalar != "" && !s.mixed:
		p.text += "_" + s.scalar
	case isDouble:
		p.text = s.cased(digits + "d" + cmp.Or(exponent, "0"))
	case s.language != rust && !s.generic:
		p.text += suffix
	case s.scalar == "" || s.language.isFortran():
	case s.language == cFamily:
		if isWhole {
			p.text = bare.text
		}
		if p.text = strings.Replace(cmp.Or(s.wrap, s.scalar+"(%)"), "%", p.text, 1); p.text[0] == '(' {
			p.binds = unary
		}
	case value == 0 && (s.wrap == "" || s.hasFloatBound()):
		p.text = s.scalar + "::zero()"
	case value == 1 && (s.wrap == "" || s.hasFloatBound()):
		p.text = one
	case s.wrap != "":
		p.text = strings.Replace(s.wrap, "%", p.text, 1)
	case value == 2:
		p = phrase{text: one + " + " + one, binds: additive}
	case s.hasFloatBound():
		p.text = s.scalar + "::from(" + p.text + ").unwrap()"
	default:
		p.text = unsure
	}
	if isWhole && s.integers {
		p.bare = &bare
	}
	return p
}

func (s *speller) hasFloatBound() bool {
	return regexp.MustCompile(`\b` + regexp.QuoteMeta(s.scalar) + `: [\w:+ ]*\b(Float|Real)\b`).MatchString(s.text)
}

// cast converts to the type of a cast or a literal of the template. One that widens may be left to the language.
func (s *speller) cast(x phrase, like *expr, widens bool) phrase {
	target := like.at(like.operator).text
	switch digits, suffix := like.digits(); {
	case like.kind == number && s.language.isFortran():
		target = map[bool]string{true: "dble", false: "real"}[strings.Contains(digits, "d")]
	case like.kind == number && s.language == rust:
		target = "f64"
	case like.kind == number:
		target = map[string]string{"": "double", "f": "float", "L": "long double"}[suffix]
	case s.language == rust:
		target = like.at(like.last).text
	case s.language == cFamily:
		target = like.oneLine(node{first: like.first + 1, last: like.at(like.first).partner - 1})
	}
	p := phrase{binds: primary}
	switch {
	case s.language == rust && s.scalar != "" && s.hasFloatBound() && widens:
		return phrase{text: s.scalar + "::from(" + x.text + ").unwrap()", binds: primary}
	case s.language == rust && s.scalar != "", s.language == cFamily && s.generic && (s.scalar == "" || !widens):
		p.text = unsure
	case s.language == rust:
		return phrase{text: x.within(unary) + " as " + target, binds: conditional}
	case s.language.isFortran() && s.scalar != "" && (!s.mixed || !widens && target == "real"):
		p.text = s.cased("real(") + x.text + ", " + s.scalar + ")"
	case s.language.isFortran():
		p.text = s.cased(target) + "(" + x.text + ")"
	case strings.Contains(s.code, "static_cast"):
		p.text = "static_cast<" + cmp.Or(s.scalar, target) + ">(" + x.text + ")"
	case s.generic:
		p.text = s.scalar + "(" + x.text + ")"
	default:
		p = phrase{text: "(" + target + ")" + x.within(unary), binds: unary}
	}
	if widens {
		p.bare = &x
	}
	return p
}

// cased puts a Fortran word in capitals if the function is.
func (s *speller) cased(word string) string {
	if s.code == strings.ToUpper(s.code) {
		return strings.ToUpper(word)
	}
	return word
}

func (s *speller) choose(test, then, otherwise phrase) phrase {
	switch {
	case s.language.isFortran():
		return phrase{text: s.cased("merge(") + then.text + ", " + otherwise.text + ", " + test.text + ")", binds: primary}
	case s.language != rust:
		return phrase{text: test.text + " ? " + then.within(conditional+1) + " : " + otherwise.within(conditional), binds: conditional}
	case !strings.HasPrefix(otherwise.text, "if "):
		otherwise.text = "{ " + otherwise.text + " }"
	}
	return phrase{text: "if " + test.text + " { " + then.text + " } else " + otherwise.text, binds: conditional}
}

var bareNumbers = regexp.MustCompile(`^[-+*/(). \de]*$`)

// hasPrototype reports whether a call of the template converts its arguments itself, having no overloads.
func (s *speller) hasPrototype(call *expr) bool {
	return s.language == cFamily && call.operator == call.first && !strings.Contains(s.text, "tgmath.h")
}

// call spells a call of the template.
func (s *speller) call(e *expr, args []phrase) phrase {
	name, isC := e.kind, s.language == cFamily && e.operator == e.first
	switch {
	case len(args) == 0:
		return phrase{text: unsure}
	case s.language == rust && bareNumbers.MatchString(args[0].text): // a method needs its receiver's type
		name = e.oneLine(node{first: e.first, last: e.operator})
	case s.language == rust:
		if receiver := args[0]; receiver.binds == unary && receiver.text[0] == '*' {
			args[0] = phrase{text: receiver.text[1:], binds: primary}
		}
		name, args = args[0].within(primary)+"."+name, args[1:]
	case s.language == cFamily && !isC:
		name = s.qualified(name)
	case strings.EqualFold(name, s.ownName()): // it would call itself
		name = unsure
	case isC && !s.hasPrototype(e) && libm[name[:len(name)-1]] && !libm[name]:
		name = name[:len(name)-1]
	case !isC:
		name = s.cased(name)
	}
	var texts []string
	for _, arg := range args {
		if s.hasPrototype(e) {
			arg = arg.plainest()
		}
		texts = append(texts, arg.within(assignment))
	}
	return phrase{text: name + "(" + strings.Join(texts, ", ") + ")", binds: primary}
}

// hasInstances reports whether the function's text serves other types too, as one that a macro names may.
func (s *speller) hasInstances() bool {
	return s.generic || s.language == rust && strings.Contains(s.code, "$") ||
		s.language == cFamily && !strings.Contains(s.home.Function, "operator") && !strings.Contains(s.code, s.ownName())
}

func (s *speller) ownName() string {
	name := regexp.MustCompile(`<.*>`).ReplaceAllString(s.home.Function, "")
	return name[strings.LastIndexByte(name, ':')+1:]
}

var cppCall = regexp.MustCompile(`(^|[^\w.>:])((?:std)?::)?(\w+) ?\(`)

// qualified spells the name of a C++ function like the nearest call of libm, if that reaches the same overloads.
func (s *speller) qualified(name string) string {
	calls := slices.DeleteFunc(cppCall.FindAllStringSubmatch(strings.ReplaceAll(s.root.String()+"\n"+s.code, "(", "( "), -1), func(m []string) bool {
		return !libm[m[3]] && !libm[strings.TrimSuffix(m[3], "f")] || m[3] == s.ownName()
	})
	switch {
	case len(calls) == 0 || name == s.ownName():
	case slices.ContainsFunc(calls, func(m []string) bool { return m[2] == "" && m[3] == name }) && calls[0][2] == "" && libm[calls[0][3]]:
		return name
	case s.generic || strings.Contains(s.text, "using std::"+calls[0][3]):
	case !libm[calls[0][3]] && !s.mixed:
		return calls[0][2] + name + "f"
	case libm[calls[0][3]] && !regexp.MustCompile(`\b(float|double|auto) +`+name+` *\(`).MatchString(s.text):
		return calls[0][2] + name
	}
	return "std::" + name
}
