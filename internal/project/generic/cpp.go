package generic

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// InCPlusPlus returns the function templates, and the members of class templates, that preprocessed source defines in
// the files that own accepts, and their classes that have to do with floating point. Instances go at its end.
func InCPlusPlus(preprocessed []byte, own func(file string) bool) ([]*Function, []*Type) {
	r := cppReader{
		classes: map[string]bool{}, valueTypes: map[string]string{},
		byName: map[string]*Type{}, fields: map[string]tokens{}, methods: map[string][]tokens{}, floatNames: set("float double"),
	}
	text := scan(string(preprocessed), own)
	r.declarations(text, cppScope{})
	mentions := map[string]int{}
	for _, t := range text {
		if r.byName[t.text] != nil {
			mentions[t.text]++
		}
	}
	for _, t := range r.types {
		t.weight += 2 * mentions[t.name]
	}
	return relevant(r.found), r.types
}

type cppReader struct {
	found   []*Function
	classes map[string]bool // by name: whether it can be derived from
	// valueTypes holds the names that make a template's parameter a value, each with a likely one.
	valueTypes map[string]string

	types      []*Type
	byName     map[string]*Type    // any class
	fields     map[string]tokens   // by class: all but its functions
	methods    map[string][]tokens // by class
	floatNames map[string]bool     // of the types that are, or have to do with, floating-point numbers
}

type cppScope struct {
	namespaces []string // their headers
	heads      []tokens // the parameters of the enclosing templates
	class      string   // as code
	className  string
	isHidden   bool // private or protected
	own        *Type
}

func (r *cppReader) declarations(ts tokens, scope cppScope) {
	for i := 0; i < len(ts); {
		start := i
		if ts[i].is("public", "private", "protected") && ts.at(i+1).is(":") {
			scope.isHidden, i = !ts[i].is("public"), i+2
			continue
		}
		var heads []tokens
		for ts.at(i).is("template") && ts.at(i+1).is("<") {
			var head tokens
			head, i = ts.angled(i + 1)
			heads = append(heads, head)
		}
		brace := bodyOf(ts, i)
		header, end := ts[i:brace], ts.next(brace)
		r.noteValueType(header)
		r.noteMember(header, scope)
		if ts.at(brace).is("{") && len(header) > 0 {
			inner := scope
			switch open := parameterList(header); {
			case header.has("namespace"):
				inner.namespaces = append(slices.Clip(scope.namespaces), header.String())
				r.declarations(ts.inside(brace), inner)
			case header[0].is("extern") && len(header) == 2:
				r.declarations(ts.inside(brace), inner)
			case open < len(header):
				r.function(ts[start:end], heads, header, open, ts.inside(brace), scope)
			case header.find(0, "class", "struct", "union") < len(header) && !header.has("enum"):
				inner = r.enter(inner, heads, header)
				r.noteClass(&inner, header, ts.inside(brace), scope.isHidden)
				r.declarations(ts.inside(brace), inner)
			}
		}
		i = max(end, start+1)
	}
}

func (r *cppReader) noteValueType(header tokens) {
	switch last := header.at(len(header) - 1); {
	case header.at(0).is("enum"):
		r.valueTypes[header.at(header.find(0, ":")-1).text] = "{}"
	case header.at(0).is("typedef") && header.has(integerTypes...):
		r.valueTypes[last.text] = "3"
	case header.at(0).is("using") && header.at(2).is("=") && header.has(integerTypes...):
		r.valueTypes[header[1].text] = "3"
	}
}

var integerTypes = strings.Fields("int unsigned long short char size_t ptrdiff_t")

// bodyOf returns the index of the brace or semicolon that ends a declaration's header.
func bodyOf(ts tokens, i int) int {
	for initializes := false; i < len(ts); i = ts.next(i) {
		before := ts.at(i - 1)
		initializes = initializes || ts[i].is(":") && before.is(")", "noexcept")
		if ts[i].is(";") || ts[i].is("{") && !(initializes && (before.isWord() || before.is(">"))) {
			break
		}
	}
	return min(i, len(ts))
}

// parameterList returns the index of a function's parameters in a header, or its length if it declares none.
func parameterList(header tokens) int {
	for i := 0; i < len(header); i = header.next(i) {
		switch i = header.findInType(i, "(", "operator", "=", ":"); {
		case header.at(i).is("operator"):
			return header.find(i+2, "(")
		case !header.at(i).is("("):
			return len(header)
		case !header.at(i-1).is("decltype", "__attribute__", "__declspec", "alignas", "explicit", "requires", "&", "|", ""):
			return i
		}
	}
	return len(header)
}

// enter returns the scope of a class.
func (r *cppReader) enter(scope cppScope, heads []tokens, header tokens) cppScope {
	key := header.find(0, "class", "struct", "union")
	name := header[key+1 : max(key+1, header.findInType(key, ":", "final"))]
	for name.at(0).is("[", "(", "__attribute__", "alignas", "__declspec") {
		name = name[name.next(0):]
	}
	class := name.String()
	if len(heads) > 0 && !name.has("<") {
		class += r.arguments(heads[len(heads)-1])
	}
	if scope.class != "" {
		class = scope.class + "::" + class
	}
	scope.class, scope.className = class, name.at(name.find(0, "<")-1).text
	scope.heads, scope.isHidden = slices.Concat(scope.heads, heads), header[key].is("class")
	r.classes[scope.className] = !header.has("final", "union")
	return scope
}

func (r *cppReader) function(text tokens, heads []tokens, header tokens, open int, body tokens, scope cppScope) {
	parameters, isFriend := header.inside(open), header[:open].has("friend")
	first := header[:open].find(0, "operator")
	if first == open {
		first = open - 1
	}
	name, qualifier := header[first:open].String(), qualifierOf(header[:first])
	owner := qualifier.at(qualifier.find(0, "<") - 1).text
	if _, isClass := r.classes[owner]; isClass || qualifier.has("<") {
		outer := min(len(heads), strings.Count(qualifier.String()+"::", ">::"))
		scope.class, scope.className, scope.heads, heads = qualifier.String(), owner, heads[:outer], heads[outer:]
	} else if len(qualifier) > 0 {
		name = qualifier.String() + "::" + name
	}
	all := slices.Concat(scope.heads, heads)
	if !slices.ContainsFunc(all, func(head tokens) bool { return len(head) > 0 }) && !parameters.has("auto") || header.at(first-1).is("~") || name == ">" {
		return
	}
	f := newFunction(name, scope.className, text)
	r.methods[f.Owner] = append(r.methods[f.Owner], text)
	f.Computes, r.found = computes(header[header.find(open, ":"):]) || computes(body), append(r.found, f)
	if scope.isHidden && !isFriend {
		return // the public members will call it
	}
	free := r.floatParameters(all)
	if parameters.has("auto") {
		free = append(free, "auto")
	}
	f.TakesFloat = len(free) > 0
	f.needs = func() (needs []need) {
		for _, name := range free {
			texts, used := []tokens{text}, []string(nil)
			if slices.Contains(r.floatParameters(scope.heads), name) { // the members of a class must agree
				texts = r.methods[f.Owner]
			}
			for _, text := range texts {
				used = append(used, membersUsed(name, slices.Concat(r.fields[f.Owner], text))...)
			}
			slices.Sort(used)
			needs = append(needs, need{name, slices.Compact(used)})
		}
		return needs
	}

	callee := name
	if len(heads) > 0 && !isFriend {
		callee += " " + r.arguments(heads[0])
	}
	var owned, base string
	if scope.class != "" {
		// The parameters may name the class's own types.
		if owned, base = fmt.Sprintf("using Owner = %s; ", scope.class), " : Owner"; !r.classes[scope.className] {
			owned, base = fmt.Sprintf("%susing %s = Owner; ", owned, scope.className), ""
		}
	}
	self := "void"
	switch {
	case scope.class == "" || isFriend:
	case name == scope.className:
		callee = "Owner"
	case header.at(header.next(open)).is("const"):
		self, callee = "const Owner", "self->Owner::"+callee
	default:
		self, callee = "Owner", "self->Owner::"+callee
	}
	attributes, call := "used, noinline, optnone", callee+"(static_cast<A_ &&>(a_)...)"
	if hasAttribute(header, "device") {
		attributes += ", device"
	} else if hasAttribute(header, "global") { // a kernel
		call = "static_cast<void (*)(A_...)>(" + callee + ")"
	}
	f.Instance = func(float string, own Choice, number int) string {
		var code strings.Builder
		types := map[string]string{}
		for i, name := range free {
			if t := own[name]; t != nil {
				var preamble string
				preamble, types[name] = t.spell(float, fmt.Sprintf("%s_%d_%d", Marker, number, i))
				code.WriteString(preamble)
			}
		}
		typeOf := func(name string) string { return cmp.Or(types[name], float) }
		for _, namespace := range scope.namespaces {
			code.WriteString(namespace + " { ")
		}
		fmt.Fprintf(&code, "namespace %s_%d { ", Marker, number)
		for _, head := range all {
			code.WriteString(r.aliases(head, typeOf))
		}
		// A call picks this overload, given arguments of exactly its parameters' types.
		fmt.Fprintf(&code, "%sstruct Signature_%s { static void of(%s); }; template <class> struct Call_; ", owned, base, concrete(parameters, typeOf("auto")))
		fmt.Fprintf(&code, "template <class... A_> struct Call_<void(A_...)> { __attribute__((%s)) static void "+
			"call_(%s *self, A_... a_) { (void)%s; } }; ", attributes, self, call)
		code.WriteString("template struct Call_<__typeof__(Signature_::of)>; }" + strings.Repeat(" }", len(scope.namespaces)))
		return code.String()
	}
}

func hasAttribute(header tokens, name string) bool {
	for i, t := range header {
		if t.is("__attribute__") && header.inside(i+1).has(name) {
			return true
		}
	}
	return false
}

// qualifierOf returns the classes or namespaces that the tokens before a name end with, without the last "::".
func qualifierOf(ts tokens) tokens {
	start := len(ts)
	for ts.at(start - 1).is("::") {
		start -= 2
		for depth := 0; start > 0 && (depth > 0 || ts[start].is(">")); start-- {
			if ts[start].is(">") {
				depth++
			} else if ts[start].is("<") {
				depth--
			}
		}
	}
	return ts[max(start, 0):max(start, len(ts)-1, 0)]
}

// concrete returns parameters without their default values, and with the float for each auto.
func concrete(parameters tokens, float string) string {
	var list []string
	for _, p := range parameters.items() {
		p = slices.Clone(p[:p.findInType(0, "=")])
		if at := p.find(0, "auto"); at < len(p) {
			p[at].text = float
			p = slices.Concat(slices.DeleteFunc(slices.Clone(p[:at]), func(t token) bool { return !t.is("const") }), p[at:]) // its concept
		}
		list = append(list, p.String())
	}
	return strings.Join(list, ", ")
}

// A templateParameter is a parameter of a template.
type templateParameter struct {
	name, kind string // kind is a value's type, or "" for a type
	initial    string // the default, unless it is a float
	likely     string // a value, for want of one
}

func (r *cppReader) templateParameters(head tokens) (list []templateParameter) {
	for i, p := range head.items() {
		if p.has("...") {
			break // an empty pack
		}
		end := p.findInType(0, "=")
		t := templateParameter{name: fmt.Sprintf("unnamed%d_%d", head[0].offset, i), initial: p[min(end+1, len(p)):].String()}
		if p = p[:end]; len(p) > 1 && p[end-1].isWord() && !p[end-2].is("::") && !p[end-1].is("int", "long") {
			t.name, p = p[end-1].text, p[:end-1]
		}
		if likely := r.valueTypes[p.at(len(p)-1).text]; likely != "" || p.has(integerTypes...) || p.has("auto") || strings.HasSuffix(p.String(), "_t") {
			t.kind, t.likely = p.String(), cmp.Or(likely, "3")
		} else if p.has("bool") {
			t.kind, t.likely = "bool", "false"
		} else if t.initial == "double" || t.initial == "float" {
			t.initial = ""
		}
		list = append(list, t)
	}
	return list
}

// arguments names a template's parameters, up to the first that has a default.
func (r *cppReader) arguments(head tokens) string {
	var names []string
	for _, p := range r.templateParameters(head) {
		if p.initial != "" {
			break
		}
		names = append(names, p.name)
	}
	return "<" + strings.Join(names, ", ") + ">"
}

// aliases gives each parameter a meaning: its default, or else what typeOf says for a type and a likely value for the rest.
func (r *cppReader) aliases(head tokens, typeOf func(name string) string) (code string) {
	for _, p := range r.templateParameters(head) {
		switch name := strings.ToLower(p.name); {
		case p.initial != "" && strings.HasPrefix(name, "unnamed"): // a condition
		case p.kind != "" && p.initial != "":
			code += fmt.Sprintf("static const auto %s = %s; ", p.name, p.initial)
		case p.kind != "":
			code += fmt.Sprintf("static const %s %s = %s; ", p.kind, p.name, p.likely)
		case p.initial != "":
			code += fmt.Sprintf("using %s = %s; ", p.name, p.initial)
		case integerNames[strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(name, "type"), "_t"), "_")]:
			code += fmt.Sprintf("using %s = int; ", p.name)
		default:
			code += fmt.Sprintf("using %s = %s; ", p.name, typeOf(p.name))
		}
	}
	return code
}

var integerNames = set("i int intt uint integer integral index idx size count unsigned")
