package confirm

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/blame"
)

const (
	maxRegionAxes  = 8
	maxRegionSteps = 20_000_000
)

// A Region is the interval of one variable, with the others held at a witness, in which wrong results occur.
type Region struct {
	Axis      int
	Low, High float64
}

// Region returns the interval around a witness along the variable that confines it most, or false if there is none.
func (j *Judge) Region(w *Witness) (best Region, found bool) {
	limit, narrowest := j.steps+j.Reference.Work()+maxRegionSteps, math.Inf(1)
	for axis := range min(len(w.Point), maxRegionAxes) {
		if found && j.steps+j.Reference.Work() > limit {
			break
		}
		v := &j.Subject.Variables[axis]
		region := Region{axis, j.regionEnd(w, axis, v.Low), j.regionEnd(w, axis, v.High)}
		if share := (region.High/2 - region.Low/2) / (v.High/2 - v.Low/2); share < narrowest {
			best, found, narrowest = region, true, share
		}
	}
	return best, found
}

// regionEnd gallops from the witness toward a limit until the result looks right, then closes in on where it turned.
func (j *Judge) regionEnd(w *Witness, axis int, limit float64) float64 {
	x, format := slices.Clone(w.Point), j.Subject.Variables[axis].Format
	from, direction := format.Ordinal(x[axis]), int64(1)
	if limit < x[axis] {
		direction = -1
	}
	room := uint64((format.Ordinal(limit) - from) * direction)
	at := func(distance uint64) float64 { return format.FromOrdinal(from + direction*int64(distance)) }
	// A range or branch error is all or nothing, and first order cannot say where it ends.
	exact := w.Kind == Unstable && w.Mechanism != blame.Cancellation && w.Mechanism != blame.Amplification && w.Mechanism != blame.Accumulation
	wrong := func(distance uint64) bool {
		x[axis] = at(distance)
		estimate := j.estimate(x, w.Result)
		if !estimate.Valid || estimate.Bound <= j.Threshold {
			return false
		}
		if !exact {
			return true
		}
		verdict, err := j.Reference.Judge(j.Subject, x, w.Result, j.Threshold)
		return err == nil && verdict.Wrong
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
			distance += min(distance*3, room-distance)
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
