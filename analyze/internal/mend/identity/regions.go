package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const maxTested = 6 // values on which a region may depend

// A guard holds where its first expression is less than its second.
type guard [2]expr

// within returns f where a guard holds, and the original elsewhere.
func (g guard) within(f, original expr) expr {
	if f.Op == fp.Compare && f.Args[3] == original {
		return formula.IfLess(f.Args[0], f.Args[1], formula.IfLess(g[0], g[1], f.Args[2], original), original)
	}
	return formula.IfLess(g[0], g[1], f, original)
}

func guarded(f form, guards []guard, original expr) Proposal {
	p := Proposal{f.rule, []expr{f.expr}}
	if f.only != nil {
		return Proposal{f.rule, []expr{f.only.within(f.expr, original)}}
	}
	for _, g := range guards {
		p.Forms = append(p.Forms, g.within(f.expr, original))
	}
	return p
}

// Confined returns a form that is not better everywhere behind each plain test that holds at the witness: of the sign
// of a value that it uses, or of whether that is small or large.
func Confined(f, original *formula.Expr) (forms []*formula.Expr) {
	if f.Op == fp.Compare && f.Args[2].Op == fp.Compare { // two tests are all that a reader bears
		return nil
	}
	var tested []expr
	f.Find(func(e expr) bool {
		if e.Source != nil && !isConstant(e) && !slices.ContainsFunc(tested, func(other expr) bool { return formula.Same(e, other) }) {
			if name, _ := e.Source.Name(); name != "" {
				tested = append(tested, e)
			}
		}
		return len(tested) == maxTested
	})
	zero := number(0)
	for _, guards := range []func(e expr) []guard{
		func(e expr) []guard { return []guard{{zero, e}, {e, zero}} },
		func(e expr) []guard { return []guard{{e, number(0.5)}, {number(1), e}} },
		func(e expr) []guard { return []guard{{size(e), number(0.5)}, {number(1), size(e)}} },
	} {
		for _, e := range tested {
			for _, g := range guards(e) {
				if isRepeated := f.Op == fp.Compare && formula.Same(g[0], f.Args[0]) && formula.Same(g[1], f.Args[1]); g[0].Value < g[1].Value && !isRepeated {
					forms = append(forms, g.within(f, original))
				}
			}
		}
	}
	return forms
}

// size returns |e|.
func size(e expr) expr {
	for e.Op == fp.Neg {
		e = e.Args[0]
	}
	if isConstant(e) {
		return number(math.Abs(e.Value))
	} else if slices.Contains([]fp.Op{fp.Abs, fp.Sqrt, fp.Hypot, fp.Exp, fp.Cosh}, e.Bare().Op) {
		return e
	}
	return call(fp.Abs, e)
}
