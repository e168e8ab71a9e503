package bound

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"unicode/utf8"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// A condition such as a*d - b*c > 0.1 narrows what the code computes, however that orders, signs and rounds its terms.
// The two are matched as polynomials, in exact rational arithmetic.

const (
	maxTerms     = 48
	maxFormNodes = 1 << 13
)

// A form is a node's real value as a polynomial. A key lists the factors of a term, in order and each as one rune; the
// empty one is that of the constant. A factor is an input, or the first node of some value that is no small polynomial.
type form map[string]*big.Rat

type forms struct {
	*graph
	of    []form
	atoms map[string]form // by operation and operands
}

func (f *forms) update() {
	for r := ref(len(f.of)); int(r) < min(len(f.nodes), maxFormNodes); r++ {
		f.of = append(f.of, f.derive(r))
	}
}

func (f *forms) derive(r ref) (result form) {
	n := &f.nodes[r]
	if r == 0 {
		return nil
	}
	x, y := f.of[n.x], f.of[n.y]
	switch {
	case n.op == constant && fp.Finite(n.value()):
		result = form{}.plus(form{"": f.rational(r)}, big.NewRat(1, 1))
	case n.op == fp.Convert:
		result = x
	case n.op == fp.Neg:
		result = form{}.plus(x, big.NewRat(-1, 1))
	case n.op == fp.Add:
		result = x.plus(y, big.NewRat(1, 1))
	case n.op == fp.Sub || n.op == fp.Compare:
		result = x.plus(y, big.NewRat(-1, 1))
	case n.op == fp.Mul && len(x)*len(y) <= 4*maxTerms:
		result = x.times(y)
	case n.op == fp.Div && len(y) == 1 && y[""] != nil:
		result = form{}.plus(x, new(big.Rat).Inv(y[""]))
	}
	if result != nil && result.isSmall() {
		return result
	}
	key := fmt.Sprint(n.op, x, y)
	if n.isLeaf() || n.op == fp.CopySign || n.op == fp.Atan2 { // these last tell one zero from the other
		key = fmt.Sprint(r)
	}
	if f.atoms[key] == nil {
		f.atoms[key] = form{string(rune(r)): big.NewRat(1, 1)}
	}
	return f.atoms[key]
}

func (x form) isSmall() bool {
	const maxDegree, maxBits = 16, 4096
	for factors, c := range x {
		if utf8.RuneCountInString(factors) > maxDegree || c.Num().BitLen()+c.Denom().BitLen() > maxBits {
			return false
		}
	}
	return len(x) <= maxTerms
}

// plus returns x + scale*y.
func (x form) plus(y form, scale *big.Rat) form {
	sum := form{}
	maps.Copy(sum, x)
	for factors, c := range y {
		total := new(big.Rat).Mul(c, scale)
		if earlier := sum[factors]; earlier != nil {
			total.Add(total, earlier)
		}
		if sum[factors] = total; total.Sign() == 0 {
			delete(sum, factors)
		}
	}
	return sum
}

func (x form) times(y form) form {
	product := form{}
	for left, c := range x {
		raised := form{}
		for right, d := range y {
			factors := []rune(left + right)
			slices.Sort(factors)
			raised[string(factors)] = d
		}
		product = product.plus(raised, c)
	}
	return product
}

// inTermsOf returns the numbers for which x is scale*y + offset, if there are such and y is no constant.
func (x form) inTermsOf(y form) (scale, offset *big.Rat, ok bool) {
	for factors, c := range y {
		if factors != "" && x[factors] != nil {
			scale = new(big.Rat).Quo(x[factors], c)
			rest := x.plus(y, new(big.Rat).Neg(scale))
			return scale, cmp.Or(rest[""], new(big.Rat)), len(rest) == 0 || len(rest) == 1 && rest[""] != nil
		}
	}
	return nil, nil, false
}

// implied returns the ranges to which the decisions of a condition confine the real values of nodes.
func (p *Paths) implied(given []decision) map[ref]interval.Interval {
	limits := map[ref]interval.Interval{}
	for _, d := range given {
		if p.nodes[d.node].isLeaf() || d.node >= maxFormNodes || !fp.Finite(p.slack(d.node)) {
			continue
		}
		if p.forms == nil {
			p.forms = &forms{graph: p.graph, of: []form{nil}, atoms: map[string]form{}}
		}
		p.forms.update()
		// The condition holds of a rounded value.
		real := d.within.Add(interval.Within(p.slack(d.node)))
		for r, x := range p.forms.of {
			if scale, offset, ok := x.inTermsOf(p.forms.of[d.node]); ok && !p.nodes[r].isLeaf() {
				limit := real.Mul(enclosing(scale)).Add(enclosing(offset))
				if earlier, known := limits[ref(r)]; known {
					limit = limit.Meet(earlier)
				}
				if !math.IsNaN(limit.Lo) && !math.IsNaN(limit.Hi) && enclosing(scale).IsBounded() && enclosing(offset).IsBounded() {
					limits[ref(r)] = limit
				}
			}
		}
	}
	return limits
}
