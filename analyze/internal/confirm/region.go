package confirm

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/blame"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

const maxRegionAxes = 8

// A Region is the interval of one variable, with the others held at a witness, in which wrong results occur.
type Region struct {
	Axis      int
	Low, High float64
}

// Region returns the interval around a witness along the variable that confines it most. It returns false if that
// would take too long, or if no neighbour of the witness is wrong too.
func (j *Judge) Region(w *Witness) (best Region, found bool) {
	j.limit = j.allowance(w)
	narrowest := math.Inf(1)
	for axis := 0; axis < min(len(w.Point), maxRegionAxes) && !w.Long; axis++ {
		v := &j.Subject.Variables[axis]
		if v.Flag != nil {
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
		if len(w.Point) > 2 && w.IsWarning() && !w.outOfRange() && (absurd(region.Low, v.Low) || absurd(region.High, v.High)) {
			continue
		}
		share := (region.High/2 - region.Low/2) / (v.High/2 - v.Low/2)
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
	from, direction := format.Ordinal(x[axis]), int64(1)
	if limit < x[axis] {
		direction = -1
	}
	room := uint64((format.Ordinal(limit) - from) * direction)
	at := func(distance uint64) float64 { return format.FromOrdinal(from + direction*int64(distance)) }
	// First order cannot say where an overflow or underflow stops being needless.
	exact := w.Kind == Unstable && w.outOfRange()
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
		if !exact {
			return true
		}
		wrong := false
		j.Reference.Within(j.limit-j.work(), func() {
			verdict, err := j.Reference.Judge(j.Subject, x, w.Result, j.Threshold)
			wrong = err == nil && verdict.Wrong
		})
		return wrong
	}
	binade := uint64(1) << (min(format.Precision(), 53) - 1)
	var inside, outside uint64
	for distance := uint64(16); ; {
		if distance = min(distance, room); !wrong(distance) {
			outside = distance
			break
		}
		if inside = distance; inside == room {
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
