package generic

import (
	"fmt"
	"slices"
	"strings"
)

// A RustFile is one file of a crate.
type RustFile struct {
	Path   string
	Module string // such as crate::shapes
	Text   []byte
}

// InRust returns the generic functions of a crate's files, and the types that implement its traits.
func InRust(files []RustFile) ([]*Function, []*Type) {
	r := rustReader{traits: map[string]bool{}, forFloats: map[string]bool{}}
	for _, file := range files {
		first := len(r.found)
		r.items(scan(string(file.Text), nil), rustScope{offset: len(file.Text), module: file.Module})
		for _, f := range r.found[first:] {
			f.File = file.Path
		}
		r.found = append(r.found[:first], relevant(r.found[first:])...)
	}
	return r.found, r.types
}

type rustReader struct {
	found     []*Function
	types     []*Type
	traits    map[string]bool // the crate's own
	forFloats map[string]bool // those that f32 or f64 implements
}

// A rustScope is a module, or an impl or trait in one.
type rustScope struct {
	offset     int // the end of the module
	module     string
	conditions string // its cfg attributes
	owner      string
	path       tokens // what precedes a function's name
	parameters tokens
	header     tokens // with all the bounds
	isTrait    bool   // or the impl of one
}

func (r *rustReader) items(ts tokens, outer rustScope) {
	for i := 0; i < len(ts); {
		scope, isTest := outer, false
		for ts.at(i).is("#") {
			if i++; ts.at(i).is("!") {
				i++
			} else if attribute := ts.inside(i); attribute.at(0).is("cfg") {
				scope.conditions += "#[" + attribute.String() + "] "
				isTest = isTest || attribute.String() == "cfg(test)"
			}
			i = ts.next(i)
		}
		start := i
		for ts.at(i).is("pub", "(", "default", "const", "async", "unsafe", "extern") || strings.HasPrefix(ts.at(i).text, `"`) {
			i = ts.next(i)
		}
		brace := ts.find(i, "{", ";")
		end := ts.next(brace)
		if ts.at(brace).is("{") && !isTest {
			switch header, body := ts[i:brace], ts.inside(brace); {
			case ts[i].is("mod"):
				r.items(body, rustScope{offset: ts[end-1].offset, module: outer.module + "::" + header.at(1).text})
			case ts[i].is("impl", "trait"):
				r.noteTrait(header, scope)
				r.items(body, scope.enter(header))
			case ts[i].is("fn"):
				r.function(ts[start:end], header, body, scope)
			case header.has("!") && isGenericMacro(body) && computes(body):
				name := header.at(len(header) - 1).text
				if name == "!" {
					name = header.at(len(header) - 2).text
				}
				f := newFunction(name+"!", "", ts[start:end])
				f.Computes, r.found = true, append(r.found, f)
			}
		}
		i = max(end, start+1)
	}
}

func isGenericMacro(body tokens) bool {
	for i, t := range body {
		if list, _ := body.angled(i + 1); t.is("impl") && body.has("fn") && len(typeParameters(list)) > 0 {
			return true
		} else if t.is("fn") && body.at(i+2).is("<") {
			return true
		}
	}
	return false
}

// enter returns the scope of an impl or a trait. The latter's own methods are tried on the float itself.
func (s rustScope) enter(header tokens) rustScope {
	s.header = header
	header = header[:header.findInType(0, "where")]
	self, trait := tokens{{text: Marker + "_float"}}, tokens(nil)
	if header[0].is("trait") {
		s.parameters, _ = header.angled(2)
		s.owner = header.at(1).text
		trait = tokens{{text: s.owner + "<" + strings.Join(names(s.parameters.items()), ", ") + ">"}}
		s.parameters = append(tokens{self[0], {text: ","}}, s.parameters...)
	} else {
		var after int
		s.parameters, after = header.angled(1)
		if self = header[after:]; self.findInType(0, "for") < len(self) {
			at := self.findInType(0, "for")
			trait, self = self[:at], self[at+1:]
		}
		s.owner = self.at(self.find(0, "<") - 1).text
	}
	s.path, s.isTrait = slices.Concat(tokens{{text: "<"}}, self), trait != nil
	if s.isTrait {
		s.path = append(s.path, token{text: " as "})
		for _, t := range trait {
			if t.is("Self") {
				s.path = append(s.path, self...)
			} else {
				s.path = append(s.path, t)
			}
		}
	}
	s.path = append(s.path, token{text: ">::"})
	return s
}

// noteTrait learns from the header of a trait, or of its impl.
func (r *rustReader) noteTrait(header tokens, scope rustScope) {
	if header[0].is("trait") {
		r.traits[header.at(1).text] = true
		return
	}
	list, after := header.angled(1)
	header = header[after:max(after, header.findInType(0, "where"))]
	at := header.findInType(0, "for")
	trait, self := header.at(header[:at].find(0, "<")-1).text, header[min(at+1, len(header)):]
	parameters := typeParameters(list)
	if self.at(0).is("f32", "f64") || slices.Contains(names(parameters), self.String()) {
		r.forFloats[trait] = true
	} else if self.at(0).isWord() {
		name := self.at(self.find(0, "<") - 1).text
		same := slices.IndexFunc(r.types, func(t *Type) bool { return t.name == name })
		if same < 0 {
			same, r.types = len(r.types), append(r.types, &Type{name: name, offers: map[string]bool{}, spell: func(float, from string) (string, string) {
				code := slices.Clone(self)
				for i, t := range code {
					if p := slices.Index(names(parameters), t.text); p >= 0 && parameters[p][0].is("const") {
						code[i].text = "3"
					} else if p >= 0 {
						code[i].text = float
					} else if t.text[0] == '\'' {
						code[i].text = "'static"
					}
				}
				if code[0].is("crate") || from == scope.module {
					return "", code.String()
				}
				return "", scope.module + "::" + code.String()
			}})
		}
		r.types[same].offers[trait] = true
	}
}

// needsOf returns the crate's traits that bound a parameter, if a float lacks one of them.
func (r *rustReader) needsOf(parameter string, bounds []tokens) (traits []string) {
	for _, bound := range bounds {
		for _, t := range bound {
			if bound[0].is(parameter) && r.traits[t.text] {
				traits = append(traits, t.text)
			}
		}
	}
	if !slices.ContainsFunc(traits, func(trait string) bool { return !r.forFloats[trait] }) {
		return nil
	}
	return traits
}

// typeParameters leaves out lifetimes.
func typeParameters(list tokens) []tokens {
	return slices.DeleteFunc(list.items(), func(p tokens) bool { return p[0].text[0] == '\'' })
}

func afterWhere(header tokens) tokens { return header[min(header.find(0, "where")+1, len(header)):] }

func names(parameters []tokens) (names []string) {
	for _, p := range parameters {
		if p[0].is("const") {
			p = p[1:]
		}
		names = append(names, p.at(0).text)
	}
	return names
}

// plainTraits give a type no arithmetic.
var plainTraits = set(`Self Sized Clone Copy Debug Display Default PartialEq Eq PartialOrd Ord Hash Hasher BuildHasher Send Sync Any Error Read
	Write Seek AsRef AsMut Borrow Into From Fn FnMut FnOnce Iterator IntoIterator Item Serialize Serializer Deserialize Deserializer`)

func (r *rustReader) function(text, header, body tokens, scope rustScope) {
	own, _ := header.angled(2)
	parameters := slices.Concat(typeParameters(scope.parameters), typeParameters(own))
	if len(parameters) == 0 && !header[:header.find(0, "->")].has("impl") {
		return
	}
	f := newFunction(header.at(1).text, scope.owner, text)
	bounds := slices.Concat(scope.parameters, own, scope.header[scope.header.find(0, "where", ":"):], header[header.find(0, "where"):])
	mayBeFloat := text.has("f32", "f64", "impl") || scope.header.has("f32", "f64") || slices.ContainsFunc(bounds, func(t token) bool {
		return 'A' <= t.text[0] && t.text[0] <= 'Z' && !plainTraits[t.text] && !slices.Contains(names(parameters), t.text)
	})
	// Of the rest, constructors and mutators show how a type's fields relate.
	if f.Computes = mayBeFloat && computes(body); !f.Computes && (scope.isTrait || header.has("self") && !header.has("mut")) {
		return
	}
	f.Offset, f.TakesFloat = scope.offset, slices.ContainsFunc(parameters, func(p tokens) bool { return !p[0].is("const") })
	f.needs = func() (needs []need) {
		clauses := slices.Concat(parameters, afterWhere(scope.header).items(), afterWhere(header).items())
		if scope.header.at(0).is("trait") {
			clauses = append(clauses, tokens{scope.parameters[0], {text: scope.owner}})
		}
		for _, name := range names(parameters) {
			if traits := r.needsOf(name, clauses); traits != nil {
				needs = append(needs, need{name, traits})
			}
		}
		return needs
	}
	f.Instance = func(float string, choice Choice, number int) string {
		var aliases, lifetimes strings.Builder
		for _, p := range parameters {
			if p[0].is("const") {
				fmt.Fprintf(&aliases, "%s = 3; ", p[:p.findInType(0, "=")])
			} else if t := choice[p[0].text]; t != nil {
				_, code := t.spell(float, scope.module)
				fmt.Fprintf(&aliases, "type %s = %s; ", p[0].text, code)
			} else {
				fmt.Fprintf(&aliases, "type %s = %s; ", p[0].text, float)
			}
		}
		for _, p := range scope.parameters.items() {
			if p[0].text[0] == '\'' {
				lifetimes.WriteString(p[0].text + ": 'static, ")
			}
		}
		return fmt.Sprintf("%sfn %s_%d<%s>() -> *const () { %s%s%s::<%s> as *const () }",
			scope.conditions, Marker, number, &lifetimes, &aliases, scope.path, f.Name, strings.Join(names(typeParameters(own)), ", "))
	}
	r.found = append(r.found, f)
}
