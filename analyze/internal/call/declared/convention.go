package declared

import (
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A matcher assigns IR parameters to source parameters. Calling conventions differ in which way they pass a type,
// but all choose among the same few: whole, in pieces, behind a pointer, or not at all. So rather than know each
// convention it tries the ways that fit, until every IR parameter is accounted for.
type matcher struct {
	*Signature
	passed []*ir.Param // without the pointer to the result
	// firstBinding holds, by IR parameter, the first source parameter that debug information ties to it.
	firstBinding []*ir.Binding
	failed       map[[2]int]bool
}

func (b *Signature) matchParameters() bool {
	m := matcher{Signature: b, firstBinding: make([]*ir.Binding, len(b.Fn.Params))}
	for _, param := range b.Fn.Params {
		if param.StructRet == nil {
			m.passed = append(m.passed, param)
		}
	}
	bindings := b.body.Bindings()
	for i, binding := range bindings {
		param, _ := binding.Value.(*ir.Param)
		if param == nil {
			param = naming.SpilledAddress(b.body, binding)
		}
		if param != nil && !binding.Inlined && binding.Variable.Arg > 0 && m.firstBinding[param.Index] == nil {
			m.firstBinding[param.Index] = &bindings[i]
		}
	}
	if !m.match(0, 0) {
		return false
	}
	for i := range b.Params {
		if p := &b.Params[i]; len(p.Pieces) == 1 && !p.Indirect {
			p.Shape = b.asPassed(p.Shape, p.Pieces[0].Param.Typ)
		}
	}
	return true
}

// match assigns the IR parameters from next on to the source parameters from i on.
func (m *matcher) match(i, next int) bool {
	if i == len(m.Params) {
		// Rust's #[track_caller] adds a pointer at the end.
		return next == len(m.passed) ||
			m.Language == ir.Rust && next == len(m.passed)-1 && m.passed[next].Typ.Kind == ir.Pointer &&
				m.firstBinding[m.passed[next].Index] == nil
	}
	if m.failed[[2]int{i, next}] {
		return false
	}
	p := &m.Params[i]
	try := func(pieces []Piece, indirect bool) bool {
		for _, piece := range pieces {
			if binding := m.firstBinding[piece.Param.Index]; binding != nil && binding.Variable.Arg != i+1 {
				return false
			}
		}
		p.Pieces, p.Indirect = pieces, indirect
		return m.match(i+1, next+len(pieces))
	}
	_, holdsData := p.Shape.NextData(0)
	if !holdsData && p.Shape.Kind != Inferred && try(nil, false) {
		return true
	}
	if next < len(m.passed) {
		first := m.passed[next]
		if pieces := m.split(p.Shape, next); pieces != nil && !m.isAddressOfCopy(first, p.Shape) && try(pieces, false) {
			return true
		}
		if first.Typ.Kind == ir.Pointer && (p.Shape.Kind != Number || p.Shape.Size > 8) && p.Shape.Kind != Pointer &&
			try([]Piece{{first, 0}}, true) {
			return true
		}
	}
	// The optimiser drops the unused and the constant parameters of functions that no other file can call.
	if m.Fn.Linkage == ir.Internal && try(nil, false) {
		return true
	}
	if m.failed == nil {
		m.failed = make(map[[2]int]bool)
	}
	m.failed[[2]int{i, next}] = true
	return false
}

// isAddressOfCopy reports whether param is known to point to a value of shape s rather than to be its first word.
func (m *matcher) isAddressOfCopy(param *ir.Param, s *Shape) bool {
	if param.Typ.Kind != ir.Pointer || s.Kind == Pointer {
		return false
	}
	binding := m.firstBinding[param.Index]
	return param.ByVal != nil || !s.mayStartWithAddress() || s.Size > 2*m.Layout.PointerSize ||
		binding != nil && binding.Address
}

// split returns the IR parameters from next on that would carry a value of shape s, or nil if they cannot.
func (m *matcher) split(s *Shape, next int) []Piece {
	first := m.passed[next]
	switch {
	case s.Kind == Pointer && first.Typ.Kind != ir.Pointer && m.Fn.Linkage == ir.Internal:
		return nil // the optimiser passes what it pointed to
	case s.Kind == Number && s.Size > 2 && s.Size <= 8 && (s.Domain == Floats) != first.Typ.IsFloat():
		return nil
	case s.Kind == Number && s.Size <= 8:
		return []Piece{{first, 0}}
	}
	var pieces []Piece
	for offset, more := uint64(0), true; more; next++ {
		if next == len(m.passed) || m.passed[next].ByVal != nil {
			return nil
		}
		param := m.passed[next]
		size, align := m.Layout.Size(param.Typ), max(m.Layout.Align(param.Typ), 1)
		if size == 0 || size > max(2*s.Size, 8) {
			return nil
		}
		if aligned := (offset + align - 1) / align * align; aligned+size <= s.Size {
			offset = aligned
		}
		pieces = append(pieces, Piece{param, offset})
		offset, more = s.NextData(offset + size)
	}
	return pieces
}
