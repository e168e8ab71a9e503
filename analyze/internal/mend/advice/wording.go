package advice

import (
	"fmt"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/identity"
	"github.com/mgde-ir/mgde-ir/ir"
)

// ruleText states a rule in general terms.
func ruleText(rule identity.Rule, language ir.Language) string {
	text := map[identity.Rule]string{
		identity.Expm1:        "Use expm1(u) for exp(u) - 1, with u = b*log(a) for pow(a, b); exp(u) - exp(v) is exp(v)*expm1(u - v).",
		identity.Log1p:        "Use log1p(d) for log(1 + d), without ever forming 1 + d; log(a/b) is log1p((a - b)/b).",
		identity.HalfAngle:    "Use the half angle: 1 - cos(u) is 2*sin(u/2)^2, and acos(1 - d) is 2*asin(sqrt(d/2)).",
		identity.SumToProduct: "Write f(u) - f(v) in terms of u - v, as in sin(u) - sin(v) = 2*cos((u + v)/2)*sin((u - v)/2), and compute u - v directly.",
		identity.Complement:   "Compute the complement directly, as erfc(u) does for 1 - erf(u) and sin(u)^2 for 1 - cos(u)^2.",
		identity.Conjugate:    "Multiply by the conjugate: where b is positive, sqrt(a) - b is (a - b*b)/(sqrt(a) + b), and a - b*b can be simplified.",
		identity.Quadratic:    "Use the quadratic formula only for the root whose terms have one sign; the other is 2c/(-b - sign(b)*sqrt(b*b - 4ac)).",
		identity.Squares:      "Write a*a - b*b as (a - b)*(a + b).",
		identity.Rearrange:    "The same term is added and taken away again. Cancel it by algebra.",
		identity.Denominator:  "Put the fractions over one denominator, and cancel the like terms above it.",
		identity.Hypot:        "Use hypot(a, b) for sqrt(a*a + b*b): the squares leave the range long before the length does.",
		identity.Softplus:     "Write log(1 + exp(u)) as max(u, 0) + log1p(exp(-|u|)).",
		identity.LogSumExp:    "Subtract the largest exponent from all of them before exponentiating.",
		identity.LogDomain:    "Work with logarithms (lgamma for gamma), and exponentiate last if at all.",
		identity.Clamp:        "Rounding pushes the operand just outside the function's domain. Clamp it, after rejecting inputs that are truly outside.",
		identity.Factor:       "Take the common factor or denominator out before subtracting.",
		identity.FMA:          "Use fma, which subtracts from the product before rounding it.",
		identity.Reorder:      "Reorder the operations so that no intermediate value is more extreme than the result.",
		identity.Series:       "The leading terms cancel for a small argument. There, sum the rest of the Taylor series.",
		identity.Atan2:        "Take the angle from its sine and cosine, with atan2: between vectors a and b it is atan2(|a × b|, a · b), which needs neither normalising nor a clamp.",
		identity.Stirling:     "For large x take Stirling's series of the difference: lgamma(x + d) - lgamma(x) = d log(x + d) + (x - 1/2) log1p(d/x) - d - d/(12 x (x + d)) + ...",
		identity.LogTail:      "Where erfc(u) underflows, its logarithm is -u^2 - log(sqrt(pi) (u + 0.5/(u + 1/(u + ...)))).",
		identity.Limit:        "The quotient nears 0/0 here. Use its limit over an interval around the point.",
		identity.Scale:        "Scale the operands first where their products would leave the range, and scale the result back.",
		identity.Library:      "The expression spells out one of libm's functions. Call that.",
		identity.Wider:        "Compute the expression in double, and round once at the end.",
	}[rule]
	switch usesC := strings.Contains(text, "expm1") || strings.Contains(text, "log1p"); {
	case usesC && language == ir.Rust:
		text = strings.NewReplacer("expm1", "f64::exp_m1", "log1p", "f64::ln_1p").Replace(text)
	case usesC && language == ir.Fortran:
		text += " Fortran has neither expm1 nor log1p: bind C's through iso_c_binding, or use tanh(u/2)*(exp(u) + 1) and 2*atanh(d/(2 + d))."
	}
	return text
}

// uncheckedText offers a candidate that mends the first witness, and says why it is no checked rewrite.
func uncheckedText(c *candidate, o outcome, s *subject.Subject) string {
	text := fmt.Sprintf("%s in place of %s mends this input", c.Code, c.Replaces.Expression)
	switch {
	case o.failsAt != nil && o.worse:
		text += ", but is worse than the original at " + s.PointText(o.failsAt) + ": use it only near this input"
	case o.failsAt != nil:
		text += ", but the result is still wrong at " + s.PointText(o.failsAt)
	case !o.passed:
		text += "; other inputs were not checked"
	case len(c.lacking) == 0:
		text += " in the optimised code; analyse a build with -O0 for a rewrite that is checked against the source"
	}
	if len(c.lacking) > 0 {
		text += ". The language lacks " + strings.Join(c.lacking, " and ") + ": call the C library for it"
	}
	return text + "."
}

// general advises by mechanism alone.
func general(mechanism blame.Mechanism) Advice {
	return Advice{Rule: generalRule, Text: map[blame.Mechanism]string{
		blame.Cancellation:  "Rearrange the formula so that the nearly equal parts cancel by algebra, or compute both in a wider type.",
		blame.Amplification: "This operation magnifies the rounding in its operand. Carry the operand's distance from the sensitive point instead, or compute it in a wider type.",
		blame.Overflow:      "Scale the operands down, work with logarithms or use a wider type, so that no intermediate value overflows.",
		blame.Underflow:     "Scale the operands up, work with logarithms or use a wider type, so that no intermediate value underflows.",
		blame.Domain:        "Rounding takes the operand to a pole or outside the domain. Compute its distance from there directly, or handle that case apart.",
		blame.Branch:        "Rounding decides this test. Test the exact inputs or an integer instead, or make both outcomes agree near the boundary.",
		blame.Accumulation:  "Many small roundings add up here. Keep the running value in a wider type, or compute it afresh from the step count.",
	}[mechanism]}
}
