package identity

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// byTangent returns the arc cosine of a dot product over two lengths as atan2(|a × b|, a · b), and likewise an inverse
// sine or cosine of one coordinate over the length.
func byTangent(e expr) form {
	cosine := unclamped(e.Args[0])
	f := factorise(cosine)
	if len(f.above) != 1 || f.scale != 1 {
		return form{}
	}
	var across expr
	if dot := addends(f.above[0]); len(dot) == 1 && len(f.below) == 1 {
		others, one := coordinates(f.below[0]), []expr{f.above[0]}
		if len(takeCommon(&others, &one)) == 1 {
			across = length(others)
		}
	} else if a, b := vectors(dot, f.below); a != nil {
		var minors []expr
		for i := range a {
			for j := range i {
				minors = append(minors, sub(mul(a[j], b[i]), mul(a[i], b[j])))
			}
		}
		across = length(minors)
	}
	switch {
	case across == nil:
		return form{}
	case e.Op == fp.Asin:
		return form{expr: call(fp.Atan2, f.above[0], across), rule: Atan2}
	}
	return form{expr: call(fp.Atan2, across, f.above[0]), rule: Atan2}
}

// vectors returns the two vectors, of two or three coordinates, of which these are the products. Their lengths must be
// given, unless both are 1.
func vectors(products, lengths []expr) (a, b []expr) {
	if len(lengths) == 1 && lengths[0].Op == fp.Sqrt {
		squares := factorise(lengths[0].Args[0]).above
		lengths = nil
		for _, e := range squares {
			lengths = append(lengths, call(fp.Sqrt, e))
		}
	}
	if len(products) < 2 || len(products) > 3 || len(lengths) != 0 && len(lengths) != 2 {
		return nil, nil
	}
	for _, p := range products {
		if p.Op != fp.Mul {
			return nil, nil
		}
		x, y := p.Args[0], p.Args[1]
		if len(lengths) > 0 && !slices.ContainsFunc(coordinates(lengths[0]), func(e expr) bool { return formula.Same(e, x) }) {
			x, y = y, x
		}
		a, b = append(a, x), append(b, y)
	}
	if len(lengths) == 0 && !(math.Abs(length(a).Value-1)+math.Abs(length(b).Value-1) < 1e-5) {
		return nil, nil
	}
	return a, b
}

// addends returns what a chain of additions adds, other than zeros.
func addends(e expr) []expr {
	if e = e.Bare(); e.Op == fp.Add {
		return append(addends(e.Args[0]), addends(e.Args[1])...)
	} else if e.Is(0) {
		return nil
	}
	return []expr{e}
}

// coordinates returns the vector of which e is the length, or nil.
func coordinates(e expr) (all []expr) {
	switch e = e.Bare(); e.Op {
	case fp.Hypot:
		for _, arg := range e.Args {
			if arg.Bare().Op == fp.Hypot {
				all = append(all, coordinates(arg)...)
			} else {
				all = append(all, arg)
			}
		}
	case fp.Sqrt:
		for _, square := range addends(e.Args[0]) {
			if all = append(all, SquareRoot(square)); all[len(all)-1] == nil {
				return nil
			}
		}
	}
	return all
}

func length(vector []expr) expr {
	switch len(vector) {
	case 0:
		return nil
	case 1:
		return call(fp.Abs, vector[0])
	}
	e := vector[0]
	for _, next := range vector[1:] {
		e = call(fp.Hypot, e, next)
	}
	return e
}

// byHaversine returns a sum of three terms with cos(d) as 1 - 2 sin(d/2)^2, if the rest then makes a square or a cosine of a
// difference, as in the laws of cosines in the plane and on the sphere.
func byHaversine(terms []term) form {
	for i, t := range terms {
		for k, factor := range factorise(t.expr).above {
			if factor.Op != fp.Cos {
				continue
			}
			f := factorise(t.whole())
			if f.above = slices.Delete(f.above, k, k+1); len(f.above) != 2 || len(f.below) > 0 {
				continue
			}
			p, q, first, second := f.above[0], f.above[1], terms[(i+1)%3], terms[(i+2)%3]
			if first.Is(1) {
				first, second = second, first
			}
			is := func(t term, scale float64, factors ...expr) bool {
				g := factorise(t.whole())
				return g.scale == scale && len(g.below) == 0 && g.isLike(fraction{above: factors})
			}
			haversine := func(angle expr) expr { return mul(call(fp.Sin, half(angle)), call(fp.Sin, half(angle))) }
			var s solver
			switch c, turn := f.scale, mul(mul(p, q), haversine(factor.Args[0])); {
			case is(first, -c/2, p, p) && is(second, -c/2, q, q), is(first, -c/2, q, q) && is(second, -c/2, p, p):
				gap := s.difference(p, q).expr
				return form{expr: mul(number(-c/2), add(mul(gap, gap), mul(number(4), turn))), rule: HalfAngle, positive: mul(p, q)}
			case p.Op == fp.Cos && q.Op == fp.Cos && is(second, -c) && is(first, c, call(fp.Sin, p.Args[0]), call(fp.Sin, q.Args[0])):
				return form{expr: mul(number(-2*c), add(haversine(s.difference(p.Args[0], q.Args[0]).expr), turn)), rule: HalfAngle}
			}
		}
	}
	return form{}
}
