package compare

import (
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// plot samples the errors of both versions. Where the function has changed, both are held against the old one's exact result.
func (p *pair) plot(v *verdict, f *experiment.Finding) {
	const work = 50_000_000
	lab, o := p.labs[New], &p.outputs[v.output]
	errorOf := func(side int) func(x []float64) (float64, bool) {
		truth := side
		if v.kind == experiment.Changed {
			truth = Old
		}
		return func(x []float64) (float64, bool) {
			r, err := p.read(truth, x, v.output)
			if err != nil || !fp.Finite(r.exact) || math.Abs(r.exact) < min(o.format, fp.Double).LeastNormal() || !p.run(side, x) {
				return 0, false
			}
			r.computed = p.values[side][v.output]
			return r.off(math.Abs(r.exact)), true
		}
	}
	p.begin(work, lab.StepCap)
	f.PlotAxis = lab.TellingAxis(v.x, p.limit(o), errorOf(v.loser()))
	for _, side := range [...]int{Old, New} {
		p.begin(work, lab.StepCap)
		f.PlotsBefore, f.Plots = f.Plots, lab.Plots(slices.Clone(v.x), f.PlotAxis, errorOf(side))
	}
}
