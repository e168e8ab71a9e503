package bound

import (
	"math/big"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A fixed value is the exact value of a node that depends on no input. Intervals would lose an ulp at each step, and
// could then not tell when `for (t = 0; t < 1; t += 0.001)` ends.
type fixed struct {
	value  *big.Rat
	within interval.Interval
}

// exactRange encloses what a node can be in real arithmetic, whatever the inputs.
func (g *graph) exactRange(r ref) interval.Interval {
	if known, ok := g.fixed[r]; ok {
		return known.within
	}
	return interval.Entire
}

func (g *graph) rational(r ref) *big.Rat {
	if n := &g.nodes[r]; n.op == constant {
		return new(big.Rat).SetFloat64(n.value())
	}
	return g.fixed[r].value
}

// fix notes a new node's exact value, if it is a short fraction.
func (g *graph) fix(r ref) {
	const maxBits = 1024
	n := &g.nodes[r]
	isFixed := func(r ref) bool { return g.nodes[r].op == constant || g.fixed[r].value != nil }
	if !isFixed(n.x) || n.y != 0 && !isFixed(n.y) {
		return
	}
	x, y, value := g.rational(n.x), g.rational(n.y), new(big.Rat)
	switch {
	case n.op == fp.Add:
		value.Add(x, y)
	case n.op == fp.Sub || n.op == fp.Compare:
		value.Sub(x, y)
	case n.op == fp.Mul:
		value.Mul(x, y)
	case n.op == fp.Div && y.Sign() != 0:
		value.Quo(x, y)
	case n.op == fp.Neg:
		value.Neg(x)
	case n.op == fp.Convert:
		value = x
	default:
		return
	}
	if within := enclosing(value); value.Num().BitLen()+value.Denom().BitLen() <= maxBits && within.IsBounded() {
		g.fixed[r] = fixed{value, within}
	}
}

// enclosing returns the doubles on either side of a fraction.
func enclosing(value *big.Rat) interval.Interval {
	near, _ := value.Float64()
	if !fp.Finite(near) {
		return interval.Entire
	}
	within := interval.Point(near)
	if side := value.Cmp(new(big.Rat).SetFloat64(near)); side > 0 {
		within.Hi = interval.Above(near)
	} else if side < 0 {
		within.Lo = -interval.Above(-near)
	}
	return within
}
