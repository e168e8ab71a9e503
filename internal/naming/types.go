package naming

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// maxDepth bounds every walk over types and values, which damaged input can make circular.
const maxDepth = 32

// Underlying returns t without its typedefs and qualifiers, and whether one of those was const.
func Underlying(t *ir.SourceType) (underlying *ir.SourceType, constant bool) {
	for range maxDepth {
		if t == nil || t.Kind != ir.SourceConst && t.Kind != ir.SourceAlias {
			return t, constant
		}
		constant = constant || t.Kind == ir.SourceConst
		t = t.Elem()
	}
	return nil, constant
}

// FieldName returns the name by which source code selects a member. It is empty for base classes, anonymous
// members and the members through which library types hold their elements.
func FieldName(owner *ir.SourceType, member ir.Member) string {
	if member.Base {
		return ""
	}
	if index, found := strings.CutPrefix(member.Name, "__"); found && strings.Trim(index, "0123456789") == "" {
		return index // of a Rust tuple
	}
	// Rust's core hides nothing this way, and a C++ program may have a namespace of that name.
	if IsLibraryScope(owner.Scope) && !strings.HasPrefix(owner.Scope, "core") {
		switch member.Name {
		case "_M_elems", "__elems_", "_Elems", "elems", "_M_value", "m_storage", "m_data", "m_matrix", "array",
			"value", "data":
			return ""
		}
	}
	return strings.TrimPrefix(member.Name, "_ref__") // what a Rust closure borrows
}
