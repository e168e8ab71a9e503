package analyze

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// appraise gives a finding its level: by an excuse, or else by the price of the call at x.
func (f *Finding) appraise(s *subject.Subject, x []float64, price *level.Price, excuse level.Excuse) {
	const maxReasons = 3
	if f.Level, f.LevelReason = Note, LevelReason(cmp.Or(excuse, price.Excuse())); excuse != "" && excuse != price.Excuse() {
		return
	}
	f.Surprise = &Surprise{Cost: int(math.Round(price.Cost)), Worth: int(math.Round(price.Worth))}
	for _, item := range price.Items[:min(len(price.Items), maxReasons)] {
		f.Surprise.Reasons = append(f.Surprise.Reasons, item.Text)
	}
	if f.LevelReason == "" {
		f.Level, f.Harm = Warning, f.Surprise.harm()
		return
	}
	left := price.Cost
	for _, item := range price.Items {
		v := &s.Variables[item.Variable]
		if text := v.Name + "=" + rangeAround(v, x[item.Variable]); left > price.Worth && !slices.Contains(f.Surprise.Ranges, text) {
			f.Surprise.Ranges = append(f.Surprise.Ranges, text)
		}
		left -= item.Bits
	}
	for _, shape := range subject.PossibleShapes(s.InputNames()) {
		isHeld := slices.ContainsFunc(s.Shapes, func(held subject.BoundShape) bool { return held.Path == shape.Path })
		if len(price.Items) > 0 && shape.Kind != subject.Sorted && !strings.HasSuffix(shape.Path, ":") && !isHeld && slices.Contains(shape.Parts, s.Variables[price.Items[0].Variable].Name) {
			f.Surprise.Shape = shape.String()
		}
	}
}

// excuse makes a finding a note, whatever its call costs.
func (f *Finding) excuse(reason LevelReason) {
	f.Level, f.LevelReason, f.Harm, f.Surprise = Note, reason, 0, nil
}

// rangeAround returns a plain range that holds a value: from zero to a power of ten.
func rangeAround(v *subject.Variable, x float64) string {
	end := fp.ToDigits(math.Pow10(max(0, int(math.Floor(math.Log10(math.Abs(x)+0x1p-1000)))+1)), 1)
	low, high := 0.0, v.Clamp(end)
	if x < 0 {
		low = v.Clamp(-end)
	} else if x != 0 && x < 0.1 {
		low = v.Clamp(fp.ToDigits(math.Pow10(int(math.Floor(math.Log10(x)))), 1))
	}
	return v.Text(low) + ":" + v.Text(high)
}

// shortfall returns how much too dear a finding's call is, or a large number if it is worth nothing.
func (f *Finding) shortfall() int {
	if f.Surprise == nil {
		return math.MaxInt
	}
	return f.Surprise.Cost - f.Surprise.Worth
}
