package generic

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// noteClass starts the description of the class whose scope this is. An anonymous one adds to that around it.
func (r *cppReader) noteClass(scope *cppScope, header, body tokens, isHidden bool) {
	if scope.className == "" {
		return
	}
	t := &Type{File: header[0].file, name: scope.className, offers: map[string]bool{}}
	scope.own = t
	for _, base := range header[header.findInType(0, ":"):] {
		if b := r.byName[base.text]; b != nil {
			maps.Copy(t.offers, b.offers)
			t.holdsFloats = t.holdsFloats || b.holdsFloats
		}
	}
	if r.byName[t.name] = t; isHidden || !t.holdsFloats && !r.mentionsFloats(body, *scope) {
		return
	}
	r.floatNames[t.name] = true
	if strings.Contains(scope.class, "3") { // as for a template's values
		t.weight++
	}
	own := *scope
	t.spell = func(float, id string) (preamble, code string) {
		for _, namespace := range own.namespaces {
			preamble += namespace + " { "
			if words := strings.Fields(namespace); words[len(words)-1] != "namespace" {
				code += "::" + strings.Join(words[slices.Index(words, "namespace")+1:], "")
			}
		}
		preamble += "namespace " + id + " { "
		for _, head := range own.heads {
			preamble += r.aliases(head, func(string) string { return float })
		}
		return fmt.Sprintf("%susing Type_ = %s; }%s ", preamble, own.class, strings.Repeat(" }", len(own.namespaces))), code + "::" + id + "::Type_"
	}
	r.types = append(r.types, t)
}

// noteMember learns from any declaration, in a class or not.
func (r *cppReader) noteMember(header tokens, scope cppScope) {
	isAlias := header.at(0).is("typedef", "using")
	if isAlias && scope.own == nil && r.mentionsFloats(header, scope) {
		r.floatNames[header.at(header.find(0, "=")-1).text] = true
	}
	if scope.own == nil {
		return
	}
	if parameterList(header) == len(header) {
		r.fields[scope.own.name] = append(append(r.fields[scope.own.name], header...), token{text: ";"})
		scope.own.holdsFloats = scope.own.holdsFloats || !isAlias && !header.has("static", "friend") && r.mentionsFloats(header, scope)
	}
	for i := 0; i < len(header) && !scope.isHidden; i = header.next(i) {
		if header[i].is("operator") {
			scope.own.offers[header.at(i+1).text] = true
		} else if header[i].isWord() {
			scope.own.offers[header[i].text] = true
		}
	}
}

func (r *cppReader) mentionsFloats(text tokens, scope cppScope) bool {
	parameters := r.floatParameters(scope.heads)
	return slices.ContainsFunc(text, func(t token) bool { return r.floatNames[t.text] || slices.Contains(parameters, t.text) })
}

// floatParameters returns the template parameters that would become the floating-point type.
func (r *cppReader) floatParameters(heads []tokens) (names []string) {
	for _, head := range heads {
		r.aliases(head, func(name string) string {
			names = append(names, name)
			return ""
		})
	}
	return names
}

// membersUsed returns what some code asks of a type and of its variables: names, and [ or ( for those operators.
func membersUsed(typeName string, text tokens) (names []string) {
	variables := map[string]bool{}
	for i, t := range text {
		if !t.is(typeName) {
			continue
		}
		if text.at(i + 1).is("::") {
			names = append(names, text.at(i+2).text)
		}
		for i++; text.at(i).is("const", "&"); {
			i++
		}
		for ; text.at(i).isWord() && text.at(i+1).is(",", ";", ")", "=", "{"); i += 2 {
			if variables[text[i].text] = true; !text[i+1].is(",") {
				break
			}
		}
	}
	for i, t := range text {
		switch next := text.at(i + 1); {
		case !variables[t.text] || text.at(i-1).is(".", "::"):
		case next.is("."):
			names = append(names, text.at(i+2).text)
		case next.is("[", "(") && !text.at(i-1).is(":", ","): // not a field's initialiser
			names = append(names, next.text)
		}
	}
	return names
}
