package confirm

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const (
	maxPolishRuns = 800
	// shortDigits is how many digits a number may have and still be easy to read.
	shortDigits = 6
)

// polish returns a witness of the same fault that looks more ordinary: nearer to 1, and with fewer digits. That
// may take its excuse away.
func (j *Judge) polish(w *Witness) *Witness {
	limit := j.allowance(w)
	if w.Long || w.work > limit-j.work() || w.Excuse == level.Estimate {
		return w
	}
	p := j.newPolisher(w, limit)
	p.scaleTowardOne()
	for i := range p.x {
		p.moveTowardOne(i)
	}
	moved := slices.Clone(p.x)
	worthRetries := w.Excuse == "" || j.Scale.Absurd(w.Point) && !j.Scale.Absurd(moved) || j.Scale.Stretch(w.Point) > 1 && j.Scale.Stretch(moved) <= 1
	// The estimate cannot see libm's roundings, so a short number may be right by luck. Then a longer one is tried.
	for n, attempt := range [...]struct {
		from   []float64
		digits int
	}{{moved, 1}, {moved, 2}, {moved, 4}, {w.Point, 2}} {
		if n > 0 && (!worthRetries || j.work() > limit+4*w.work) {
			break
		}
		copy(p.x, attempt.from)
		for i := range p.x {
			p.shorten(i, attempt.digits, n == 0)
		}
		if slices.Equal(p.x, w.Point) {
			break
		}
		polished, _ := j.witnessWithin(4*w.work+limit-min(limit, j.work()), p.x, w.Result)
		if polished != nil && polished.Kind == w.Kind && polished.standing() >= w.standing() && polished.cause() == w.cause() && polished.Error >= min(w.Error/2, 5*j.Threshold) {
			return polished
		}
	}
	return w
}

// A polisher changes a point for as long as the result still looks wrong for the same reason.
type polisher struct {
	judge    *Judge
	witness  *Witness
	x, trial []float64
	original search.Estimate
	target   float64 // the least error to keep
	runs     int
	limit    int64
}

func (j *Judge) newPolisher(w *Witness, limit int64) *polisher {
	original := j.estimate(w, w.Point)
	return &polisher{
		judge: j, witness: w, x: slices.Clone(w.Point), trial: slices.Clone(w.Point), original: original,
		target: min(original.Error/2, max(0.02, 3*j.Threshold)), limit: limit,
	}
}

// try sets a coordinate, if the result still looks wrong then. With company, those nearly equal to it move along.
func (p *polisher) try(i int, value float64, company bool) bool {
	variables := p.judge.Subject.Variables
	copy(p.trial, p.x)
	for n, other := range p.x {
		if company && math.Abs(other-p.x[i]) <= 1e-4*math.Abs(other) {
			p.trial[n] = variables[n].Clamp(value + (other - p.x[i]))
		}
	}
	if p.trial[i] = variables[i].Clamp(value); slices.Equal(p.trial, p.x) {
		return true
	}
	return p.accept()
}

// accept moves to the trial point if the result still looks wrong there.
func (p *polisher) accept() bool {
	if p.runs++; p.runs > maxPolishRuns || p.judge.work() > p.limit {
		return false
	}
	e := p.judge.estimate(p.witness, p.trial)
	if !e.Valid || e.Error < p.target || !e.Like(p.original) {
		return false
	}
	copy(p.x, p.trial)
	return true
}

// scaleTowardOne scales all the large coordinates alike, or all the small ones, by a power of two. That keeps a fault
// which lies in their ratios, down to its roundings.
func (p *polisher) scaleTowardOne() {
	const remarkable = 20 // binades
	variables := p.judge.Subject.Variables
	for _, side := range [...]int{0, 1, -1} {
		var exponents []int
		moves := func(i int) bool {
			return variables[i].Format != 0 && p.x[i] != 0 && (side == 0 || side*math.Ilogb(p.x[i]) > remarkable)
		}
		for i := range p.x {
			if moves(i) {
				exponents = append(exponents, math.Ilogb(p.x[i]))
			}
		}
		if len(exponents) < 2 {
			continue
		}
		shift := -(slices.Min(exponents) + slices.Max(exponents)) / 2
		for ; max(shift, -shift) > remarkable/2; shift /= 2 {
			for i, x := range p.x {
				if p.trial[i] = x; moves(i) {
					p.trial[i] = variables[i].Clamp(math.Ldexp(x, shift))
				}
			}
			if p.accept() {
				break
			}
		}
	}
}

// moveTowardOne takes a coordinate to the decade nearest to 1 at which the result is still wrong.
func (p *polisher) moveTowardOne(i int) {
	if p.x[i] == 0 || p.judge.Subject.Variables[i].Format == 0 {
		return
	}
	sign := math.Copysign(1, p.x[i])
	near, far := 0, int(math.Round(math.Log10(math.Abs(p.x[i]))))
	if max(far, -far) <= 2 || p.try(i, sign*float64(i%7+1), false) {
		return
	}
	if !p.judge.Scale.Ordinary[i].Holds(p.x[i]) && far < 0 && p.try(i, 0, false) {
		return
	}
	for max(far-near, near-far) > 1 {
		if middle := (near + far) / 2; p.try(i, sign*math.Pow10(middle), false) {
			far = middle
		} else {
			near = middle
		}
	}
}

// shorten gives a coordinate as few digits as it can have. If bold, one that lies just beside a short number also
// backs away from it, since 1.001 reads better than 1.0000000000000002.
func (p *polisher) shorten(i, fewest int, bold bool) {
	for digits := fewest; digits < 17; digits++ {
		if short := fp.ToDigits(p.x[i], digits); p.try(i, short, false) || bold && digits <= shortDigits && p.try(i, short, true) {
			return
		}
		centre := fp.ToDigits(p.x[i], shortDigits)
		if offset := p.x[i] - centre; bold && digits > 2 && math.Abs(offset) < 1e-9*math.Abs(centre) {
			if p.try(i, fp.ToDigits(centre+math.Copysign(math.Pow10(int(math.Log10(math.Abs(centre)))+1-digits), offset), 15), false) {
				return
			}
		}
	}
}
