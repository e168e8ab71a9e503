package confirm

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/blame"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const maxRegionAxes = 8

// A Region is the interval of one variable, with the others held at a witness, in which wrong results occur.
type Region struct {
	Axis      int
	Low, High float64
}

// Decisive returns the variables on which the blamed operation of a witness depends: the floats that flow into it, and
// the integers that change what it is given.
func (j *Judge) Decisive(w *Witness) (variables []int) {
	const maxIntegers = 32
	s, at := j.Subject, w.Blamed.Record
	if len(w.Point) == 1 || w.Long {
		return []int{0}[:min(1, len(w.Point))]
	}
	trace, _ := s.Trace(w.Point)
	if j.steps += s.Call.Steps(); at >= len(trace.Records()) {
		return nil
	}
	blamed, feeds, tried := trace.Records()[at], s.FeedingRecords(trace, at), 0
	x := slices.Clone(w.Point)
	for i, v := range s.Variables {
		matters := feeds[v.Input]
		if v.Format == 0 && tried < maxIntegers {
			if tried, x[i] = tried+1, v.Clamp(x[i]+1); x[i] == w.Point[i] {
				x[i] = v.Clamp(x[i] - 1)
			}
			trace, _ = s.Trace(x)
			j.steps, x[i] = j.steps+s.Call.Steps(), w.Point[i]
			matters = !slices.ContainsFunc(trace.Records(), func(r exec.Record) bool {
				return r.SiteNumber == blamed.SiteNumber && r.Op == blamed.Op && r.X == blamed.X && r.Y == blamed.Y
			})
		}
		if matters {
			variables = append(variables, i)
		}
	}
	return variables
}

// Region returns the interval around a witness along the decisive variable that confines it most. It returns false if that
// would take too long, or if no neighbour of the witness is wrong too.
func (j *Judge) Region(w *Witness, decisive []int) (best Region, found bool) {
	j.limit = j.allowance(w)
	narrowest := math.Inf(1)
	for _, axis := range decisive[:min(len(decisive), maxRegionAxes)] {
		v := &j.Subject.Variables[axis]
		if v.Flag != nil || w.Long {
			continue
		}
		region := Region{axis, j.regionEnd(w, axis, v.Low), j.regionEnd(w, axis, v.High)}
		if j.work() > j.limit {
			break
		}
		// Moving one of many arguments to an absurd size makes another problem, whose limits say nothing of this one.
		absurd := func(end, limit float64) bool {
			return end != limit && math.Abs(end) > j.Scale.Ordinary[axis].Large
		}
		if len(w.Point) > 2 && w.IsWarning() && !w.OutOfRange() && (absurd(region.Low, v.Low) || absurd(region.High, v.High)) {
			continue
		}
		share := (float64(region.High/2) - float64(region.Low/2)) / (float64(v.High/2) - float64(v.Low/2))
		if share < narrowest && (region.Low < region.High || len(w.Point) == 1) {
			best, found, narrowest = region, true, share
		}
	}
	return best, found
}

func (j *Judge) work() int64 { return j.steps + j.Reference.Work() }

// regionEnd gallops from the witness toward a limit until the result looks right, then closes in on where it turned.
func (j *Judge) regionEnd(w *Witness, axis int, limit float64) float64 {
	x, format := slices.Clone(w.Point), j.Subject.Variables[axis].Format
	x0, from, direction := x[axis], format.Ordinal(x[axis]), int64(1)
	if limit < x[axis] {
		direction = -1
	}
	room := uint64((format.Ordinal(limit) - from) * direction)
	at := func(distance uint64) float64 { return format.FromOrdinal(from + direction*int64(distance)) }
	// First order cannot say where an overflow or underflow stops being needless.
	exact := w.Kind == Unstable && w.OutOfRange()
	wrong := func(distance uint64) bool {
		if j.work() > j.limit {
			return false
		}
		x[axis] = at(distance)
		estimate := j.estimate(w, x)
		if w.Mechanism == blame.Branch && estimate.Valid && j.estimator.Fragile() {
			return true
		}
		if !estimate.Valid || estimate.Bound <= j.Threshold || estimate.Overflows && w.Mechanism != blame.Overflow {
			return false
		}
		if w.OutOfRange() && !estimate.LeavesRange() {
			return false // whatever is wrong there is another fault
		} else if !exact && fp.Finite(estimate.Error) { // an infinite one is only a suspicion of a zero or a NaN
			return true
		}
		return j.isWrong(w, x, j.limit)
	}
	binade := uint64(1) << (min(format.Precision(), 53) - 1)
	var inside, outside uint64
	for distance := uint64(16); ; {
		if distance = min(distance, room); !wrong(distance) {
			outside = distance
			break
		}
		// Long strides may have leapt over the ordinary numbers.
		for _, plain := range [...]float64{-30, -2.5, -1, -0.1, 0.1, 1, 2.5, 30} {
			if d := uint64((format.Ordinal(plain) - from) * direction); (plain-x0)*float64(direction) > 0 && inside < d && d < distance &&
				(outside == 0 || d < outside) && format != 0 && !wrong(d) {
				outside = d
			}
		}
		if outside != 0 {
			break
		} else if inside = distance; inside == room {
			return limit
		}
		if distance < binade {
			distance *= 64
		} else {
			distance += min(distance*3, room-distance, binade*longestStride(at(distance), format))
		}
	}
	// To within a quarter of the distance, or of a binade where the region spans many.
	for outside-inside > max(1, min(inside, binade)/4) {
		middle := inside + (outside-inside)/2
		if outside > 4*inside {
			middle = max(inside+1, uint64(math.Sqrt(float64(inside+1)*float64(outside))))
		}
		if middle = min(middle, outside-1); wrong(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return at(inside)
}

// longestStride returns how many binades a step from x may span without leaping over the ordinary numbers, at which
// the result is likeliest to be right.
func longestStride(x float64, format fp.Format) uint64 {
	return uint64(format.Precision()/3 + max(math.Ilogb(math.Abs(x)+0x1p-1000), -math.Ilogb(math.Abs(x)+0x1p-1000))/2)
}

// isWrong asks the reference about a witness's result at another point, until the work reaches a limit.
func (j *Judge) isWrong(w *Witness, x []float64, limit int64) (wrong bool) {
	j.Reference.Within(limit-j.work(), func() {
		verdict, err := j.Reference.Judge(j.Subject, x, w.Result, j.Threshold)
		wrong = err == nil && verdict.Wrong
	})
	return wrong
}
