package advice

import (
	"fmt"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/lift"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// These rules describe the whole algorithm, and so outrank an identity that merely fits.
const (
	twoPass      = "two-pass-variance"
	discriminant = "discriminant"
	recurrence   = "recurrence"
	iteration    = "iteration"
)

const cancellingSum, reduction = "cancelling-sum", "argument-reduction"

type expr = *formula.Expr

// pattern recognises the faults that no one expression can mend. It returns nil if none fits.
func (s *scene) pattern() *Advice {
	patterns := []func() *Advice{s.longSum, s.variance, s.recurrence, s.angle, s.series, s.discriminant, s.offsets, s.singularity, s.growth, s.phase}
	if s.trouble == identity.Range {
		patterns = []func() *Advice{s.longProduct, s.exponentials, s.scaling}
	}
	for _, pattern := range patterns {
		if advice := pattern(); advice != nil {
			return advice
		}
	}
	return nil
}

func (s *scene) say(rule, format string, args ...any) *Advice {
	return &Advice{Rule: rule, Text: fmt.Sprintf(format, append([]any{s.witness.Blamed.Expression}, args...)...)}
}

func has(ops ...fp.Op) func(expr) bool {
	return func(e expr) bool { return slices.Contains(ops, e.Op) }
}

// repeats reports whether an earlier execution of the blamed operation feeds e. The steps within one call of a runtime
// function do not count.
func (s *scene) repeats(e expr) bool {
	blamed, records := s.blamed.Record, s.trace.Records()
	return fp.Of(s.trace.Site(blamed).Instr) != fp.Input && e.Find(func(part expr) bool {
		return records[part.Record].Op == records[blamed].Op && s.trace.Key(part.Record) == s.trace.Key(blamed)
	}) != nil
}

// user returns the first operation of the given kinds to which the blamed value passes, or nil.
func (s *scene) user(ops ...fp.Op) expr {
	for _, record := range s.enclosing[1:] {
		if slices.Contains(ops, s.trace.Records()[record].Op) {
			return lift.Loose(s.trace, record)
		}
	}
	return nil
}

// cancels reports whether e is a sum that is far smaller than its terms.
func cancels(e expr) bool { return e.IsSum() && math.Abs(e.Value) < 1e-3*math.Abs(e.Args[0].Value) }

func (s *scene) longSum() *Advice {
	if s.witness.Mechanism != blame.Accumulation || !s.blamed.IsSum() {
		return nil
	}
	return sumAdvice(s.witness.Blamed.Expression, s.blamed.Format)
}

func sumAdvice(expression string, format fp.Format) *Advice {
	cure := "Carry what each addition loses into the next (Kahan or Neumaier summation), or add in pairs."
	if format < fp.Double {
		cure = "Keep the running value in double and round once at the end, or use Kahan summation."
	}
	return &Advice{Rule: "compensated-sum", Text: fmt.Sprintf("Each pass through %s rounds, and the roundings add up. %s", expression, cure)}
}

// isSumOfProducts reports whether e adds at least two products of data.
func isSumOfProducts(e expr) bool {
	isProduct := func(e expr) bool {
		return e.Op == fp.Mul && !e.Args[0].Bare().Literal && !e.Args[1].Bare().Literal
	}
	return e.IsSum() && e.Args[0].Find(isProduct) != nil && e.Args[1].Find(isProduct) != nil
}

// variance recognises a sum of products less a product of sums, whatever scales them.
func (s *scene) variance() *Advice {
	spread := s.blamed
	if spread.Op == fp.Sqrt && len(unscaled(spread.Args[0])) == 1 {
		spread = unscaled(spread.Args[0])[0]
	}
	if !cancels(spread) {
		return nil
	}
	for i, side := range spread.Args {
		sums, others := unscaled(side), unscaled(spread.Args[1-i])
		if len(sums) == 1 && isSumOfProducts(sums[0]) && len(others) == 2 && multipliesTermsOf(sums[0], others[0], others[1]) {
			return s.say(twoPass, "%s takes a product of sums from a sum of products, and they cancel when the spread is small. "+
				"Find the mean first and sum the products of the deviations from it, or use Welford's update.")
		}
	}
	return nil
}

// multipliesTermsOf reports whether a sum is mostly of products of a term of x and a term of y. That tells a variance
// from any other sums that happen to cancel.
func multipliesTermsOf(sum, x, y expr) bool {
	holds := func(total, factor expr) bool {
		return total.IsSum() && slices.ContainsFunc(terms(total), func(term expr) bool {
			return slices.ContainsFunc(append(unscaled(term), term), func(part expr) bool { return part.Value == factor.Value })
		})
	}
	all, matching := terms(sum), 0
	for _, term := range all {
		factors := unscaled(term)
		if len(factors) < 2 && term.Op == fp.Mul { // data that are whole numbers look like counts
			factors = term.Args
		}
		if slices.ContainsFunc(factors, func(f expr) bool { return holds(x, f) }) && slices.ContainsFunc(factors, func(f expr) bool { return holds(y, f) }) {
			matching++
		}
	}
	return matching >= 2 && 2*matching >= len(all)
}

// terms returns what a chain of additions adds.
func terms(e expr) []expr {
	if e = e.Bare(); e.Op == fp.Add {
		return append(terms(e.Args[0]), terms(e.Args[1])...)
	}
	return []expr{e}
}

// unscaled returns the factors of e other than constants and counts.
func unscaled(e expr) []expr {
	switch e = e.Bare(); {
	case e.Op == fp.Neg || e.Op == fp.Div:
		return unscaled(e.Args[0])
	case e.Op == fp.Mul:
		return append(unscaled(e.Args[0]), unscaled(e.Args[1])...)
	case e.Literal || e.Op == fp.Input && e.Value == math.Trunc(e.Value):
		return nil
	}
	return []expr{e}
}

func (s *scene) recurrence() *Advice {
	if !s.blamed.IsSum() || !s.repeats(s.blamed.Args[0]) && !s.repeats(s.blamed.Args[1]) {
		return nil
	}
	// A running total takes its earlier value as it is; a recurrence scales it.
	for i, side := range s.blamed.Args {
		if side.Bare().IsSum() && s.repeats(side) && !s.repeats(s.blamed.Args[1-i]) {
			return s.say(cancellingSum, "The terms that %s adds are far larger than their total, so their own roundings swamp it. "+
				"Use an identity that makes them smaller or of one sign (for a series, reduce or reflect the argument), or compute them in a wider type.")
		}
	}
	nonlinear := func(e expr) bool {
		return e.Op >= fp.Sqrt && s.repeats(e.Args[0]) || e.Op == fp.Div && s.repeats(e.Args[1])
	}
	if s.blamed.Find(nonlinear) != nil {
		return s.say(iteration, "%s is a step of an iteration, which can be no more accurate than its residual and its slope. Where "+
			"those cancel, as near a multiple root, keep a series estimate instead of iterating, or compute the residual in a wider type.")
	}
	if s.scalesByOneValue() {
		return s.say(cancellingSum, "The terms of the polynomial that %s sums are far larger than its value, so their roundings swamp it. "+
			"Expand it around a nearer point, factor it, or compute it in a wider type.")
	}
	return s.say(recurrence, "The recurrence through %s magnifies its error at each step. Run it in the other direction "+
		"from a rough start and normalise (Miller's method), or use a series where the values shrink.")
}

// scalesByOneValue recognises Horner's and Clenshaw's rules, which multiply by the same value at each step and add a
// new coefficient. They cannot be run in the other direction.
func (s *scene) scalesByOneValue() bool {
	var factors, coefficients []float64
	for _, part := range s.blamed.All() {
		for i := 0; i < 2 && (part.Op == fp.Mul || part.IsSum()); i++ {
			if !s.repeats(part.Args[i]) || s.repeats(part.Args[1-i]) {
				continue
			}
			if part.Op == fp.Mul {
				factors = append(factors, part.Args[1-i].Value)
			} else {
				coefficients = append(coefficients, part.Args[1-i].Value)
			}
		}
	}
	return len(factors) > 1 && len(slices.Compact(factors)) == 1 && len(slices.Compact(coefficients)) > 1
}

func (s *scene) angle() *Advice {
	if s.blamed.Op != fp.Acos && s.blamed.Op != fp.Asin {
		return nil
	}
	if s.blamed.Op == fp.Acos && s.blamed.Find(isSumOfProducts) != nil {
		return s.say(string(identity.Atan2), "%s loses half its digits near ±1, and rounding can push its operand past them. For the angle "+
			"between vectors a and b use atan2(|a × b|, a · b), which needs neither normalising nor a clamp.")
	}
	return s.say(string(identity.Atan2), "%s loses half its digits near ±1, and rounding can push its operand past them. Compute both the sine "+
		"and the cosine from the data and use atan2; a clamp to [-1, 1] only removes the NaN.")
}

// expansion returns the start of a function's series at 0, or "".
func expansion(op fp.Op) string {
	return map[fp.Op]string{
		fp.Sin: "u - u^3/6 + u^5/120", fp.Tan: "u + u^3/3 + 2u^5/15", fp.Asin: "u + u^3/6 + 3u^5/40", fp.Atan: "u - u^3/3 + u^5/5",
		fp.Sinh: "u + u^3/6 + u^5/120", fp.Tanh: "u - u^3/3 + 2u^5/15", fp.Asinh: "u - u^3/6 + 3u^5/40", fp.Atanh: "u + u^3/3 + u^5/5",
		fp.Exp: "1 + u + u^2/2 + u^3/6", fp.Expm1: "u + u^2/2 + u^3/6", fp.Log1p: "u - u^2/2 + u^3/3",
		fp.Cos: "1 - u^2/2 + u^4/24", fp.Cosh: "1 + u^2/2 + u^4/24",
	}[op]
}

// series recognises a function of a small value from which its own leading terms are taken.
func (s *scene) series() *Advice {
	if !s.blamed.IsSum() {
		return nil
	}
	for i, side := range s.blamed.Args {
		function := side.Find(func(e expr) bool {
			return e.Op >= fp.Sin && math.Abs(e.Args[0].Value) < 0.25 && !e.Args[0].Literal && expansion(e.Op) != "" &&
				s.blamed.Args[1-i].Find(func(other expr) bool { return formula.Same(other, e.Args[0]) }) != nil
		})
		if function != nil {
			return s.say(string(identity.Series), "The leading terms of %s cancel for a small argument. There, expand %s(u) as %s + ..., "+
				"drop the terms that cancel and sum the rest.", function.Op, expansion(function.Op))
		}
	}
	return nil
}

// singularity recognises a quotient whose two parts vanish together.
func (s *scene) singularity() *Advice {
	quotient := s.user(fp.Div)
	if quotient == nil || s.witness.Mechanism == blame.Branch {
		return nil
	}
	vanishes := func(e expr) bool {
		return slices.ContainsFunc(unscaled(e), func(factor expr) bool {
			return cancels(factor) || factor.Record == s.blamed.Record || math.Abs(factor.Value) < 1e-5
		})
	}
	if !vanishes(quotient.Args[0]) || !vanishes(quotient.Args[1]) {
		return nil
	}
	return s.say(string(identity.Limit), "%s is part of a quotient that nears 0/0 here. Cancel the common factor by algebra, or "+
		"switch to the limit and its first-order term over an interval around the point: a test for the point itself is too narrow.")
}

// discriminant recognises a square less a product, as in b*b - a*c, where those are dot products.
func (s *scene) discriminant() *Advice {
	isSumOfSquares := func(e expr) bool {
		squares := slices.DeleteFunc(terms(e), func(term expr) bool { return term.Is(0) })
		return len(squares) > 1 && !slices.ContainsFunc(squares, func(term expr) bool { return identity.SquareRoot(term) == nil })
	}
	for i := 0; i < 2 && s.blamed.IsSum(); i++ {
		square, product := unscaled(s.blamed.Args[i]), unscaled(s.blamed.Args[1-i])
		switch {
		case len(square) != 2 || len(product) != 2 || !formula.Same(square[0], square[1]) || formula.Same(product[0], product[1]):
		case isSumOfSquares(product[0]) && isSumOfSquares(product[1]):
			return s.say(discriminant, "%s is |a|^2 |b|^2 - (a · b)^2, which cancels for nearly parallel vectors. It equals "+
				"|a × b|^2: take the cross product first, which loses only half as many digits.")
		case isSumOfSquares(product[0]) || isSumOfSquares(product[1]):
			return s.say(discriminant, "%s is the discriminant of a line and a sphere, whose terms grow with the distance between them. "+
				"Find the point of the line that is nearest to the centre first, and take its squared distance from the squared radius.")
		}
	}
	return nil
}

// offsets recognises products of nearby large values, as in the area of a small shape far from the origin.
func (s *scene) offsets() *Advice {
	if !s.blamed.IsSum() || s.blamed.Find(func(e expr) bool { return e.Op >= fp.Sqrt || e.Op == fp.Div }) != nil {
		return nil
	}
	if s.blamed.Find(func(e expr) bool { return cancels(e) && isSumOfProducts(e) }) == nil {
		return nil
	}
	return s.say("difference-of-products", "%s is a small difference of large products. If the data are positions, subtract a "+
		"common origin before multiplying. Else use a wider type, or take a*b - c*d as fma(a, b, -w) - fma(c, d, -w) with w = c*d.")
}

// growth recognises two sides that are large only because of a factor that they share.
func (s *scene) growth() *Advice {
	if !s.blamed.IsSum() {
		return nil
	}
	shared := s.blamed.Args[0].Find(func(e expr) bool {
		return has(fp.Exp, fp.Exp2, fp.Pow, fp.Sinh, fp.Cosh)(e) && math.Abs(e.Value) > 1e3 &&
			s.blamed.Args[1].Find(func(other expr) bool { return formula.Same(e, other) }) != nil
	})
	if shared == nil {
		return nil
	}
	return s.say(string(identity.Factor), "Both sides of %s grow with the same large %s(...), which then cancels. Collect the "+
		"terms that hold it and simplify its coefficient by algebra, so that only small quantities are subtracted.", shared.Op)
}

// isTurn reports whether e is a constant that turns quarter turns, turns or degrees into radians.
func isTurn(e expr) bool {
	isPi := func(x float64) bool {
		fraction, _ := math.Frexp(math.Abs(x) / math.Pi * 1.5)
		return math.Abs(fraction-0.75) < 1e-6
	}
	return e.Literal && (isPi(e.Value) || isPi(180*e.Value))
}

func (s *scene) phase() *Advice {
	if !has(fp.Sin, fp.Cos, fp.Tan)(s.blamed) || math.Abs(s.blamed.Args[0].Value) < 1 {
		return nil
	}
	if s.blamed.Args[0].Find(isTurn) == nil {
		return s.say(reduction, "%s magnifies the rounding of its angle. Use the addition formulas on the angle's exact "+
			"parts, or compute the angle in a wider type.")
	}
	return s.say(reduction, "%s magnifies the rounding of its angle. Take off whole quarter turns while the angle "+
		"is still exact (in degrees, turns or integers), and only then multiply by pi.")
}

func (s *scene) longProduct() *Advice {
	if !has(fp.Mul, fp.Div)(s.blamed) || !s.repeats(s.blamed.Args[0]) && !s.repeats(s.blamed.Args[1]) {
		return nil
	}
	return s.say(string(identity.LogDomain), "The running product %s leaves the range. Add logarithms instead (lgamma for a "+
		"factorial) and exponentiate the final difference, or multiply and divide in turn so that it stays near 1.")
}

func (s *scene) exponentials() *Advice {
	switch {
	case s.blamed.Op == fp.Tgamma:
		return s.say(string(identity.LogDomain), "%s leaves the range before the result does. Add and subtract lgamma values, and exponentiate once.")
	case !has(fp.Exp, fp.Exp2, fp.Exp10, fp.Expm1, fp.Pow, fp.Sinh, fp.Cosh)(s.blamed):
		return nil
	case s.user(fp.Add) != nil && s.user(fp.Log, fp.Div) != nil && s.blamed.Op == fp.Exp:
		return s.say(string(identity.LogSumExp), "%s leaves the range before the result does. Subtract the largest exponent from "+
			"all of them first: it cancels in a quotient, and can be added back after a logarithm.")
	}
	return s.say(string(identity.LogDomain), "%s leaves the range before the result does. Keep its exponent apart, combine that "+
		"with the logarithms of the other factors, and exponentiate once.")
}

func (s *scene) scaling() *Advice {
	if s.blamed.Op > fp.Div {
		return nil
	}
	wider := ""
	if s.blamed.Format < fp.Double {
		wider = ", or keep the intermediate values in double"
	}
	return s.say(string(identity.Scale), "%s leaves the range before the result does. Divide the operands by the largest of them first "+
		"(a power of two is exact) and scale the result back%s.", wider)
}
