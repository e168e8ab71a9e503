package analyze

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/bound"
	"github.com/mgde-ir/mgde-ir/analyze/internal/bound/worst"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// checked withdraws a proof that the search has refuted, and says which assumption is false.
func checked(proof *bound.Proof, found worst.Found, s *subject.Subject, accuracy bound.Accuracy) *bound.Proof {
	const slack = 1 - 0x1p-30
	for i, ceiling := range [...]float64{worst.Absolute: proof.Absolute, worst.Relative: proof.Relative} {
		if !(found[i].Error*slack > ceiling) {
			continue
		}
		reason := "the error found is above the ceiling that was derived, which is a fault in mgde-ir; please report it"
		if op, ulps := bound.WorstLibm(s, found[i].Point, accuracy); ulps > accuracy.Of(op) {
			reason = fmt.Sprintf("this host's %v errs by %s ulps at the worst input, above the %v that is assumed; raise --libm-ulps", op, digits(ulps, 3), accuracy.Of(op))
		}
		return &bound.Proof{Absolute: math.Inf(1), Relative: math.Inf(1), Obstacle: &bound.Obstacle{Reason: reason}}
	}
	return proof
}

// resultBound describes what was found of one subject and proved of another, which may have more inputs.
func resultBound(s, proved *subject.Subject, result int, proof *bound.Proof, found worst.Found, limits *Rule) ResultBound {
	const maxSources, rangeDigits = 5, 4
	b := ResultBound{
		Result:   s.Results[result].Name,
		Absolute: errorBound(s, found[worst.Absolute], proof.Absolute, limits.MaxError),
		Relative: errorBound(s, found[worst.Relative], proof.Relative, limits.MaxRelativeError),
	}
	if o := proof.Obstacle; o != nil {
		b.Absolute.Reason = obstacleText(proved, o)
		if len(o.Place) > 0 {
			b.Absolute.Location = new(ownLocation(o.Place))
		}
		b.Relative.Reason, b.Relative.Location = b.Absolute.Reason, b.Absolute.Location
		return b
	}
	if math.IsInf(proof.Relative, 1) {
		b.Relative.Reason = "the true value may be nearer to zero than the error is"
	}
	if math.IsInf(proof.Absolute, 1) {
		b.Absolute.Reason = "the errors may grow beyond every limit"
	}
	b.Low, b.High = directed(proof.Range.Lo, rangeDigits, -1), directed(proof.Range.Hi, rangeDigits, 1)
	for _, source := range proof.Sources[:min(len(proof.Sources), maxSources)] {
		if percent := int(math.Round(100 * source.Share)); percent > 0 {
			b.Sources = append(b.Sources, ErrorSource{ownLocation(source.Place), percent, source.Parting})
		}
	}
	return b
}

func errorBound(s *subject.Subject, found worst.Witness, proved, limit float64) ErrorBound {
	const errorDigits = 3
	b := ErrorBound{Proved: directed(proved, errorDigits, 1), Arguments: []Argument{}}
	if found.Point != nil {
		b.Found, b.Arguments = directed(found.Error, errorDigits, -1), arguments(s, found.Point)
	}
	if limit == 0 {
		return b
	}
	if b.Limit, b.Verdict = fp.Double.Text(limit), Unproved; proved <= limit {
		b.Verdict = Proved
	} else if found.Error > limit {
		b.Verdict = Refuted
	}
	return b
}

// directed writes x to a few digits, rounded up if direction is 1 and down if it is -1.
func directed(x float64, digits int, direction float64) string {
	if x == 0 || !fp.Finite(x) {
		return fp.Double.Text(x + 0)
	}
	const allDigits = 770
	exact, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', allDigits, 64), "e")
	exact = strings.Replace(exact, ".", "", 1)
	kept, _ := strconv.Atoi(exact[:digits])
	exponent, _ := strconv.Atoi(power)
	if x*direction > 0 && strings.Trim(exact[digits:], "0") != "" {
		kept++
	}
	short := math.Copysign(float64(kept), x) / math.Pow10(digits-1)
	text := strconv.FormatFloat(short, 'f', -1, 64) + "e" + strconv.Itoa(exponent)
	if rounded, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(rounded) >= fp.Double.LeastNormal() {
		return fp.Double.Text(rounded)
	}
	return text // a double would not keep the digits
}

func obstacleText(s *subject.Subject, o *bound.Obstacle) string {
	switch {
	case o.Trap != nil && o.Trap.Kind == exec.StepLimit:
		return "a run may be too long, as in an endless loop"
	case o.Trap != nil:
		return trapText(search.Stop{Trap: exec.Trap{Kind: o.Trap.Kind, Cause: o.Trap.Cause}})
	}
	const maxShown = 4
	var near []string
	for i, v := range s.Variables {
		if x, ok := o.Near[i]; ok {
			near = append(near, v.Name+" = "+valueText(v.Format, x+0))
		}
	}
	if len(near) == 0 || len(near) > maxShown {
		return o.Reason
	}
	return o.Reason + ", as at " + strings.Join(near, ", ")
}
