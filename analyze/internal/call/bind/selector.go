package bind

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A selector is a user's name for some inputs or outputs.
type selector struct {
	pattern  string // a path, a prefix of paths, or a glob
	position int    // of a parameter, if the name is a number
	receiver string // "this" or "self", if the pattern may also name one of its members
}

func (b *binder) selector(name string) selector {
	if !slices.ContainsFunc(b.Params, func(p declared.Parameter) bool { return p.Name == name }) && b.Language == ir.Fortran {
		if position, found := strings.CutPrefix(name, "arg"); found && strings.Trim(position, "0123456789") == "" {
			name = cmp.Or(position, name) // its name where the source is not at hand
		}
	}
	if position, err := strconv.Atoi(name); err == nil && position > 0 {
		s := selector{position: position}
		if i := slices.IndexFunc(b.Params, func(p declared.Parameter) bool { return p.Position == position }); i >= 0 {
			s.pattern = b.Params[i].Name
		}
		return s
	}
	if strings.ContainsAny(name, "-%(,") {
		name = strings.NewReplacer("->", ".", "%", ".", "(", "[", ")", "]", ",", "][", " ", "").Replace(name)
	}
	if b.Language == ir.Fortran {
		name = strings.ToLower(name)
	}
	s := selector{pattern: name}
	isParameter := slices.ContainsFunc(b.Params, func(p declared.Parameter) bool { return IsWithin(name, p.Name) })
	if len(b.Params) > 0 && !isParameter && !naming.IsGlob(name) && (b.Params[0].Name == "this" || b.Params[0].Name == "self") {
		s.receiver = b.Params[0].Name
	}
	return s
}

// selects reports whether the selector names the scalar at path, in the parameter at position, and whether it does
// so exactly, rather than among others of different kinds.
func (s selector) selects(path string, position int) (selected, exactly bool) {
	if s.position > 0 && s.position != position || s.pattern == "" {
		return false, false
	}
	if member, found := strings.CutPrefix(path, s.receiver+"."); found && s.receiver != "" && IsWithin(member, s.pattern) {
		path = member
	}
	if !naming.IsGlob(s.pattern) {
		selected = IsWithin(path, s.pattern)
		return selected, selected && !strings.Contains(path[len(s.pattern):], ".")
	}
	for end := len(path); end > 0; end = strings.LastIndexAny(path[:end], ".[") {
		if naming.Match(s.pattern, path[:end]) {
			return true, withoutIndices(s.pattern) == withoutIndices(path)
		}
	}
	return false, false
}

// IsWithin reports whether path is whole or a part of it.
func IsWithin(path, whole string) bool {
	rest, found := strings.CutPrefix(path, whole)
	return found && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

// namesResult reports whether the user asks for results in a parameter.
func (d *draft) namesResult(w walk) bool {
	return slices.ContainsFunc(d.request.Results, func(glob string) bool {
		s := d.selector(glob)
		selected, _ := s.selects(w.path, w.position)
		return selected || IsWithin(s.pattern, w.path)
	})
}

// chooseResults marks the outputs to judge.
func (d *draft) chooseResults() {
	choose := func(output *Output) { output.Judged, output.Discrete = output.Type.IsFloat(), !output.Type.IsFloat() }
	isOwnFloat := func(o Output) bool {
		return o.Type.IsFloat() && !slices.ContainsFunc(d.plan.Relays, func(r exec.Relay) bool { return o.Place.Area == InBuffer && o.Place.Index == r.Buffer })
	}
	onlyIntegers := !slices.ContainsFunc(d.plan.Outputs, isOwnFloat) && d.lostResult == ""
	for i := range d.plan.Outputs {
		if output := &d.plan.Outputs[i]; len(d.request.Results) == 0 && (onlyIntegers || output.Type.IsFloat()) {
			choose(output)
		}
	}
	for _, glob := range d.request.Results {
		s := d.selector(glob)
		for i := range d.plan.Outputs {
			// A name for a whole struct is meant for its floats.
			output := &d.plan.Outputs[i]
			if selected, exactly := s.selects(output.Name, s.position); selected && (exactly || onlyIntegers || output.Type.IsFloat()) {
				choose(output)
			}
		}
	}
}
