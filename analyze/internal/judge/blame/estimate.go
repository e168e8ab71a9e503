package blame

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// Estimate finds a cause from a swept trace alone. It serves where there is no pairing to follow the error through:
// in a very long run, or in code that takes floats apart.
func Estimate(trace *exec.Trace, flow *symbolic.Flow) Cause {
	records := trace.Records()
	if event := flow.Event; event != 0 {
		switch r := records[event].R; {
		case math.IsInf(r, 0):
			return Cause{Overflow, event, event}
		case r != r:
			return Cause{Domain, event, event}
		}
		return Cause{Underflow, event, event}
	}
	worst, most := 0, 0.0
	for i := range records {
		r := &records[i]
		if r.Op == fp.Input || flow.Origin != 0 && !flow.Feeds(i) {
			continue
		}
		if condition := r.Op.Condition(r.X, r.Y, r.R); condition > most {
			worst, most = i, condition
		}
	}
	switch {
	case flow.Origin == 0:
		return Cause{Magnifying(records[worst].Op), worst, worst}
	case most < float64(len(records)):
		return Cause{Accumulation, flow.Origin, flow.Origin}
	}
	return Cause{Magnifying(records[worst].Op), worst, flow.Origin}
}
