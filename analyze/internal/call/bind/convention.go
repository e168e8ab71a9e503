package bind

import (
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A matcher assigns IR parameters to source parameters. Calling conventions differ in which way they pass a type,
// but all choose among the same few: whole, in pieces, behind a pointer, or not at all. So rather than know each
// convention it tries the ways that fit, until every IR parameter is accounted for.
type matcher struct {
	*binder
	passed []*ir.Param // without the pointer to the result
	// firstBinding holds, by IR parameter, the first source parameter that debug information ties to it.
	firstBinding []*ir.Binding
	failed       map[[2]int]bool
}

func (b *binder) matchParameters() bool {
	m := matcher{binder: b, firstBinding: make([]*ir.Binding, len(b.fn.Params))}
	for _, param := range b.fn.Params {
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
	for i := range b.params {
		if p := &b.params[i]; len(p.pieces) == 1 && !p.indirect {
			p.shape = b.asPassed(p.shape, p.pieces[0].param.Typ)
		}
	}
	return true
}

// match assigns the IR parameters from next on to the source parameters from i on.
func (m *matcher) match(i, next int) bool {
	if i == len(m.params) {
		// Rust's #[track_caller] adds a pointer at the end.
		return next == len(m.passed) ||
			m.language == ir.Rust && next == len(m.passed)-1 && m.passed[next].Typ.Kind == ir.Pointer &&
				m.firstBinding[m.passed[next].Index] == nil
	}
	if m.failed[[2]int{i, next}] {
		return false
	}
	p := &m.params[i]
	try := func(pieces []piece, indirect bool) bool {
		for _, piece := range pieces {
			if binding := m.firstBinding[piece.param.Index]; binding != nil && binding.Variable.Arg != i+1 {
				return false
			}
		}
		p.pieces, p.indirect = pieces, indirect
		return m.match(i+1, next+len(pieces))
	}
	_, holdsData := p.shape.nextData(0)
	if !holdsData && p.shape.kind != inferred && try(nil, false) {
		return true
	}
	if next < len(m.passed) {
		first := m.passed[next]
		if pieces := m.split(p.shape, next); pieces != nil && !m.isAddressOfCopy(first, p.shape) && try(pieces, false) {
			return true
		}
		if first.Typ.Kind == ir.Pointer && (p.shape.kind != number || p.shape.size > 8) && p.shape.kind != pointer &&
			try([]piece{{first, 0}}, true) {
			return true
		}
	}
	// The optimiser drops the unused and the constant parameters of functions that no other file can call.
	if m.fn.Linkage == ir.Internal && try(nil, false) {
		return true
	}
	if m.failed == nil {
		m.failed = make(map[[2]int]bool)
	}
	m.failed[[2]int{i, next}] = true
	return false
}

// isAddressOfCopy reports whether param is known to point to a value of shape s rather than to be its first word.
func (m *matcher) isAddressOfCopy(param *ir.Param, s *shape) bool {
	if param.Typ.Kind != ir.Pointer || s.kind == pointer {
		return false
	}
	binding := m.firstBinding[param.Index]
	return param.ByVal != nil || !s.mayStartWithAddress() || s.size > 2*m.layout.PointerSize ||
		binding != nil && binding.Address
}

// split returns the IR parameters from next on that would carry a value of shape s, or nil if they cannot.
func (m *matcher) split(s *shape, next int) []piece {
	first := m.passed[next]
	switch {
	case s.kind == pointer && first.Typ.Kind != ir.Pointer && m.fn.Linkage == ir.Internal:
		return nil // the optimiser passes what it pointed to
	case s.kind == number && s.size > 2 && s.size <= 8 && (s.domain == floats) != first.Typ.IsFloat():
		return nil
	case s.kind == number && s.size <= 8:
		return []piece{{first, 0}}
	}
	var pieces []piece
	for offset, more := uint64(0), true; more; next++ {
		if next == len(m.passed) || m.passed[next].ByVal != nil {
			return nil
		}
		param := m.passed[next]
		size, align := m.layout.Size(param.Typ), max(m.layout.Align(param.Typ), 1)
		if size == 0 || size > max(2*s.size, 8) {
			return nil
		}
		if aligned := (offset + align - 1) / align * align; aligned+size <= s.size {
			offset = aligned
		}
		pieces = append(pieces, piece{param, offset})
		offset, more = s.nextData(offset + size)
	}
	return pieces
}
