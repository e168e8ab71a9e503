package html

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
)

// The plotting area inside the SVG's view box; page.html draws its frame at the same place.
const (
	left, right = 46.0, 408.0
	top, bottom = 10.0, 170.0
)

// Errors are drawn on a logarithmic axis between these powers of ten, and clamped to them.
const leastExponent, mostExponent = -18.0, 2.0

// A figure is a plot in the SVG's coordinates.
type figure struct {
	Caption        string
	Right, Wrong   string // paths of dots, below and above the threshold
	Old, New       string // in their place in a comparison, where no one threshold holds
	Threshold      float64
	Witness        *point
	XTicks, YTicks []tick
}

type point struct{ X, Y float64 }

type tick struct {
	At     float64
	Label  string
	Anchor string
}

// draw lays a plot out. It reports false if there is too little to draw.
func draw(plot analyze.Plot, finding *analyze.Finding, threshold string) (figure, bool) {
	witness := &finding.Witnesses[0]
	xs, errors := samples(plot.Points)
	oldXs, oldErrors := samples(plot.Before)
	firstOld := len(xs)
	xs, errors = append(xs, oldXs...), append(errors, oldErrors...)
	if len(xs) < 2 || slices.Min(xs) == slices.Max(xs) {
		return figure{}, false
	}
	centre := math.NaN()
	for _, argument := range witness.Arguments {
		if argument.Name == plot.Argument {
			centre = report.Number(argument.Value)
		}
	}
	axis := chooseAxis(xs, centre)
	f := figure{Caption: caption(plot, axis), Threshold: height(report.Number(threshold)), XTicks: axis.ticks()}
	var rightDots, wrongDots, oldDots, newDots strings.Builder
	for i, x := range xs {
		dots := &wrongDots
		switch {
		case i >= firstOld:
			dots = &oldDots
		case report.Contrasts(finding):
			dots = &newDots
		case errors[i] <= report.Number(threshold):
			dots = &rightDots
		}
		fmt.Fprintf(dots, "M%g %gh0", axis.place(x), height(errors[i]))
	}
	f.Right, f.Wrong, f.Old, f.New = rightDots.String(), wrongDots.String(), oldDots.String(), newDots.String()
	if slices.Min(xs) <= centre && centre <= slices.Max(xs) {
		f.Witness = &point{axis.place(centre), height(report.Number(witness.RelativeError))}
	}
	for exponent := -16; exponent <= 0; exponent += 4 {
		f.YTicks = append(f.YTicks, tick{At: height(math.Pow10(exponent)), Label: short(math.Pow10(exponent))})
	}
	return f, true
}

func samples(points []analyze.PlotPoint) (xs, errors []float64) {
	for _, p := range points {
		if x := report.Number(p.X); !math.IsNaN(x) && !math.IsInf(x, 0) && p.RelativeError != "" {
			xs, errors = append(xs, x), append(errors, report.Number(p.RelativeError))
		}
	}
	return xs, errors
}

func caption(plot analyze.Plot, a axis) string {
	text := "Relative error against " + plot.Argument
	if a.origin != 0 {
		text = fmt.Sprintf("Relative error against the distance of %s from %v", plot.Argument, a.origin)
	}
	if plot.Zoomed {
		text += ", near the witness"
	} else {
		text += ", over its whole range"
	}
	if a.unit != 0 {
		text += " (logarithmic)"
	}
	return text
}

// short writes a tick's label.
func short(x float64) string {
	if math.Abs(x) == 1e-4 {
		return strconv.FormatFloat(x*1e4, 'f', 0, 64) + "e-4" // narrower than 0.0001
	}
	return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'g', 3, 64))
}

func tenths(x float64) float64 { return math.Round(x*10) / 10 }

func height(relativeError float64) float64 {
	exponent := math.Log10(math.Abs(relativeError))
	if math.IsNaN(exponent) {
		exponent = mostExponent
	}
	exponent = min(max(exponent, leastExponent), mostExponent)
	return tenths(bottom - (bottom-top)*(exponent-leastExponent)/(mostExponent-leastExponent))
}

// An axis shows x - origin: linearly if unit is 0, else by its sign and the logarithm of its size in units.
type axis struct {
	origin, unit float64
	low, high    float64 // the ends, scaled
}

// chooseAxis takes the axis that spreads the samples most evenly, and so suits the way that they were taken.
func chooseAxis(xs []float64, centre float64) axis {
	low, high := slices.Min(xs), slices.Max(xs)
	var origins []float64
	// Labels have three digits, so a narrow interval needs labels that count from a point inside it.
	if narrow := high-low < 0.05*math.Abs(low); !narrow {
		origins = append(origins, 0)
	} else if !(low <= centre && centre <= high) {
		centre = low
	}
	if low <= centre && centre <= high && !math.IsInf(high-low, 0) {
		origins = append(origins, centre)
	}
	var best axis
	bestSpread := -1
	for _, origin := range origins {
		unit := math.Inf(1)
		for _, x := range xs {
			if x != origin {
				unit = min(unit, math.Abs(x-origin))
			}
		}
		for _, a := range []axis{{origin: origin}, {origin: origin, unit: unit}} {
			a.low, a.high = a.scale(low), a.scale(high)
			// Earlier candidates are easier to read, so a later one must be clearly better.
			if spread := a.spread(xs); a.low < a.high && spread*4 > bestSpread*5 {
				best, bestSpread = a, spread
			}
		}
	}
	return best
}

// spread counts the strips of the plot that hold a sample.
func (a axis) spread(xs []float64) int {
	const strip = 10
	held := map[int]bool{}
	for _, x := range xs {
		held[int(a.place(x)/strip)] = true
	}
	return len(held)
}

func (a axis) scale(x float64) float64 {
	offset := x - a.origin
	if a.unit == 0 || offset == 0 {
		return offset
	}
	return math.Copysign(1+decades(math.Abs(offset))-decades(a.unit), offset)
}

// decades is log10, taken apart so that it holds for subnormal numbers.
func decades(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return float64(math.Log10(fraction)) + float64(float64(exponent)*float64(math.Log10(2)))
}

func (a axis) place(x float64) float64 { return a.placeScaled(a.scale(x)) }

// placeScaled halves its terms, whose difference could otherwise overflow.
func (a axis) placeScaled(scaled float64) float64 {
	return tenths(left + float64((right-left)*((float64(scaled/2)-float64(a.low/2))/(float64(a.high/2)-float64(a.low/2)))))
}

// ticks labels round values, as many as fit.
func (a axis) ticks() []tick {
	const room = 52
	var ticks []tick
	for _, offset := range a.roundOffsets() {
		at := axis{unit: a.unit, low: a.low, high: a.high}.place(offset)
		if !(left <= at && at <= right) || slices.ContainsFunc(ticks, func(t tick) bool { return math.Abs(t.At-at) < room }) {
			continue
		}
		t := tick{At: at, Label: short(offset), Anchor: "middle"}
		if at > right-12 {
			t.Anchor = "end"
		}
		ticks = append(ticks, t)
	}
	return ticks
}

// roundOffsets returns candidates for ticks, roundest first.
func (a axis) roundOffsets() []float64 {
	offsets := []float64{0}
	if a.unit != 0 {
		for _, stride := range []int{100, 50, 10, 5, 1} {
			for exponent := -300; exponent <= 300; exponent += stride {
				if power := math.Pow10(exponent); power >= a.unit {
					offsets = append(offsets, power, -power)
				}
			}
		}
		return offsets
	}
	step := math.Pow10(int(math.Floor(decades(float64(a.high/2) - float64(a.low/2)))))
	for _, step := range []float64{5 * step, step, step / 2} {
		for i := range 22 {
			offsets = append(offsets, (math.Ceil(a.low/step)+float64(i))*step)
		}
	}
	return offsets
}
