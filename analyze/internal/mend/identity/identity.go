// Package identity proposes other ways to write an expression: equal in real arithmetic, and likely to be accurate
// at the witness. It is guided by the values there, and knows nothing of the program. Its proposals need checking.
package identity

import (
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

type expr = *formula.Expr

// Short names keep the identities readable.
var (
	number, call, neg  = formula.Number, formula.Call, formula.Neg
	add, sub, mul, div = formula.Add, formula.Sub, formula.Mul, formula.Div
)

// A Rule is the stable name of a kind of rewrite.
type Rule string

const (
	Expm1        Rule = "expm1"
	Log1p        Rule = "log1p"
	HalfAngle    Rule = "half-angle"
	SumToProduct Rule = "sum-to-product"
	Complement   Rule = "complement"
	Conjugate    Rule = "conjugate"
	Quadratic    Rule = "quadratic"
	Squares      Rule = "difference-of-squares"
	Rearrange    Rule = "rearrange"
	Denominator  Rule = "common-denominator"
	Hypot        Rule = "hypot"
	Softplus     Rule = "softplus"
	LogSumExp    Rule = "log-sum-exp"
	LogDomain    Rule = "log-domain"
	Clamp        Rule = "clamp"
	Factor       Rule = "factor"
	FMA          Rule = "fma"
	Reorder      Rule = "reorder"
	Series       Rule = "series"
	Atan2        Rule = "atan2"
	Stirling     Rule = "lgamma-difference"
	LogTail      Rule = "log-tail"
	Scale        Rule = "scale"
	Library      Rule = "library-function"
	Limit        Rule = "removable-singularity"
	Wider        Rule = "wider"
)

// Weak reports whether a rule fits so much code that a match says nothing until it is seen to help.
func (r Rule) Weak() bool { return r == "" || r == Factor || r == FMA || r == Reorder || r == Wider }

// Approximates reports whether a rule gives the first terms of an expansion, which are long whatever they replace.
func (r Rule) Approximates() bool { return r == Series || r == Stirling || r == LogTail }

// A Proposal is one rule's replacement for an expression.
type Proposal struct {
	Rule Rule
	// Forms holds the plain form, then those that keep the original where that is the better one.
	Forms []*formula.Expr
}

// A Trouble is what goes wrong at the blamed operation.
type Trouble int

const (
	Digits Trouble = iota // it loses them
	Range                 // it overflows or underflows
	Domain                // its operand has strayed outside
)

// Propose returns replacements for root, best first. The blamed operation is root or lies within it.
func Propose(root, blamed *formula.Expr, trouble Trouble) (proposals []Proposal) {
	switch {
	case trouble == Range:
		return inRange(root, blamed)
	case root != blamed:
		return reduced(root, blamed)
	}
	if root.Op == fp.Acos || root.Op == fp.Asin {
		if f := byTangent(root); f.rule != "" {
			proposals = append(proposals, guarded(f, nil, root))
		}
	}
	f, guards := accurate(root)
	if f.rule != "" {
		proposals = append(proposals, guarded(f, guards, root))
	}
	if root.IsSum() {
		if f := multipliedOut(root); f.rule != "" {
			proposals = append(proposals, guarded(f, guards, root))
		}
	}
	if trouble == Domain {
		proposals = append(proposals, clamped(root)...)
	}
	return proposals
}

// accurate returns a form of e that keeps its digits, and tests for being near the trouble.
func accurate(e expr) (form, []guard) {
	var s solver
	u, one := e.Args[0], number(1)
	nearOne := func() []guard { return []guard{{size(s.difference(u, one).expr), number(0.5)}} }
	switch e.Op {
	case fp.Add, fp.Sub:
		v := e.Args[1]
		if e.Op == fp.Add {
			v = neg(v)
		}
		f := s.difference(u, v)
		if isConstant(u) {
			v = u
		}
		near := guard{size(e), half(size(v))}
		if f.positive != nil && f.positive.Op == fp.Neg {
			return f, []guard{{f.positive.Args[0], number(0)}, near}
		} else if f.positive != nil {
			both := guard{near[0], call(fp.CopySign, near[1], f.positive)}
			return f, []guard{{number(0), f.positive}, near, both}
		}
		return f, []guard{near}
	case fp.Log, fp.Log2, fp.Log10:
		f := s.logNearOne(u)
		if bare := u.Bare(); bare.Op == fp.Div && bare.Args[0].Is(1) {
			f = s.logNearOne(bare.Args[1])
			f.expr = neg(f.expr)
		} else if exponent := s.exponent(u); exponent != nil {
			f = form{expr: exponent, rule: LogDomain}
		}
		f.expr = inBase(e.Op, f.expr)
		return f, nearOne()
	case fp.Pow:
		f := s.logNearOne(u)
		f.expr = call(fp.Exp, mul(e.Args[1], f.expr))
		return f, nearOne()
	case fp.Acos, fp.Acosh:
		gap, inverse := s.difference(one, unclamped(u)), fp.Asin
		if e.Op == fp.Acosh {
			gap.expr, inverse = neg(gap.expr), fp.Asinh
		}
		if !gap.rule.Weak() {
			return form{expr: scaled(2, call(inverse, call(fp.Sqrt, half(gap.expr)))), rule: HalfAngle}, nearOne()
		}
	case fp.Sqrt:
		if u.Bare().IsSum() {
			f, guards := accurate(u.Bare())
			if f.rule != "" {
				f.expr = call(fp.Sqrt, f.expr)
			}
			return f, guards
		}
	}
	return form{}, nil
}

// unclamped returns x for fmin(x, 1) and its kin.
func unclamped(e expr) expr {
	for e = e.Bare(); (e.Op == fp.Min || e.Op == fp.Max) && isConstant(e.Args[0]) != isConstant(e.Args[1]); e = e.Bare() {
		if isConstant(e.Args[0]) {
			e = e.Args[1]
		} else {
			e = e.Args[0]
		}
	}
	return e
}

// reduced mends a difference within a quotient, if the new form has a factor that the quotient then cancels.
func reduced(root, blamed expr) []Proposal {
	if root.Op != fp.Div || !blamed.IsSum() {
		return nil
	}
	f, guards := accurate(blamed)
	if f.rule.Weak() {
		return nil
	}
	outer := factorise(root)
	inner, found := fraction{scale: outer.scale}, false
	for side, factors := range [][]expr{outer.above, outer.below} {
		for _, factor := range factors {
			if factor == blamed {
				factor, found = f.expr, true
			}
			inner.multiply(factor, side == 1)
		}
	}
	if !found || len(takeCommon(&inner.above, &inner.below)) == 0 {
		return nil
	}
	f.expr = inner.whole()
	return []Proposal{guarded(f, guards, root)}
}

func clamped(e expr) []Proposal {
	u := e.Args[0]
	switch {
	case e.Op == fp.Asin || e.Op == fp.Acos:
		u = call(fp.Max, call(fp.Min, u, number(1)), number(-1))
	case e.Op == fp.Acosh:
		u = call(fp.Max, u, number(1))
	case e.Op == fp.Sqrt || e.Op == fp.Pow && u.Value < 0:
		u = call(fp.Max, u, number(0))
	default:
		return nil
	}
	return []Proposal{{Clamp, []expr{call(e.Op, append([]expr{u}, e.Args[1:]...)...)}}}
}

// CallsLibm reports whether a rule puts one of libm's functions in place of a difference.
func (r Rule) CallsLibm() bool {
	return slices.Contains([]Rule{Library, Expm1, Log1p, Complement, HalfAngle, SumToProduct}, r)
}
