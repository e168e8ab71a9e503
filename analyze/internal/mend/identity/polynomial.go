package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	maxExpanded = 96 // products while a sum is multiplied out
	maxLeft     = 4  // products that may be left of it
)

// A polynomial is a sum of products, none with a denominator. It is nil if it has grown too long, or inexact.
type polynomial []fraction

// multipliedOut puts a sum over one denominator and multiplies it out, if the products that are then left do not cancel.
func multipliedOut(e expr) form {
	var all sum
	all.add(term{1, e}, 0)
	var fractions []fraction
	var below []expr
	for _, t := range all.terms {
		f := factorise(t.whole())
		known, own := slices.Clone(below), slices.Clone(f.below)
		takeCommon(&own, &known)
		fractions, below = append(fractions, f), append(below, own...)
	}
	top := polynomial{}
	for _, f := range fractions {
		others := slices.Clone(below)
		takeCommon(&others, &f.below)
		p := polynomial{{scale: f.scale}}
		for _, factor := range append(f.above, others...) {
			p = p.times(expanded(factor))
		}
		top = top.plus(p)
	}
	if len(top) == 0 || len(top) > maxLeft {
		return form{}
	}
	common := slices.Clone(top[0].above)
	for _, f := range top[1:] {
		own := slices.Clone(f.above)
		common = takeCommon(&common, &own)
	}
	rest, largest := number(0), 0.0
	for _, f := range top {
		shared := slices.Clone(common)
		takeCommon(&f.above, &shared)
		rest, largest = add(rest, f.whole()), max(largest, math.Abs(f.whole().Value))
	}
	if !(math.Abs(rest.Value) > largest/16) {
		return form{}
	}
	takeCommon(&common, &below)
	f := form{expr: div(product(rest, common), product(number(1), below)), rule: Rearrange}
	if len(below) > 0 {
		f.rule = Denominator
	}
	return f
}

// expanded multiplies e out. A sum that itself cancels stays whole, since its parts would only cancel again.
func expanded(e expr) polynomial {
	switch e = e.Bare(); {
	case e.IsSum() && math.Abs(e.Value) >= math.Abs(e.Args[0].Value)/16:
		second := expanded(e.Args[1])
		if e.Op == fp.Sub {
			second = second.times(polynomial{{scale: -1}})
		}
		return expanded(e.Args[0]).plus(second)
	case e.Is(0):
		return polynomial{}
	}
	f := factorise(e)
	if len(f.below) > 0 || len(f.above) == 1 && f.above[0] == e {
		return polynomial{{1, []expr{e}, nil}}
	}
	p := polynomial{{scale: f.scale}}
	for _, factor := range f.above {
		p = p.times(expanded(factor))
	}
	return p
}

func (p polynomial) plus(q polynomial) polynomial {
	if p == nil || q == nil || len(p)+len(q) > maxExpanded {
		return nil
	}
	p = slices.Clone(p)
	for _, f := range q {
		if i := slices.IndexFunc(p, f.isLike); i < 0 {
			p = append(p, f)
		} else if p[i].scale += f.scale; p[i].scale == 0 {
			p = slices.Delete(p, i, i+1)
		}
	}
	return p
}

func (p polynomial) times(q polynomial) polynomial {
	if p == nil || q == nil || len(p)*len(q) > maxExpanded {
		return nil
	}
	products := polynomial{}
	for _, f := range p {
		for _, g := range q {
			scale, exact := exactProduct(f.scale, g.scale)
			if !exact {
				return nil
			}
			products = append(products, fraction{scale, slices.Concat(f.above, g.above), nil})
		}
	}
	return polynomial{}.plus(products)
}

// isLike reports whether two products have the same factors.
func (f fraction) isLike(g fraction) bool {
	if len(f.above) != len(g.above) || len(f.above) > 0 && !slices.ContainsFunc(g.above, func(e expr) bool { return formula.Same(e, f.above[0]) }) {
		return false
	}
	x, y := slices.Clone(f.above), slices.Clone(g.above)
	return len(takeCommon(&x, &y)) == len(f.above)
}
