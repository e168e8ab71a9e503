package identity

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// Elementary returns a proposed form without expm1 and log1p, for a language that lacks them. The stand-ins are
// accurate for operands of moderate size.
func Elementary(e *formula.Expr) *formula.Expr {
	if e.Source != nil || len(e.Args) == 0 {
		return e
	}
	changed := *e
	changed.Args = slices.Clone(e.Args)
	for i, arg := range e.Args {
		changed.Args[i] = Elementary(arg)
	}
	switch u := changed.Args[0]; e.Op {
	case fp.Expm1:
		return mul(call(fp.Tanh, half(u)), add(call(fp.Exp, u), number(1)))
	case fp.Log1p:
		return mul(number(2), call(fp.Atanh, div(u, add(number(2), u))))
	}
	return &changed
}
