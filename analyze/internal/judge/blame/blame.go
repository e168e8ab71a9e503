package blame

import (
	"math"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A Mechanism is a way in which an error comes about.
type Mechanism string

const (
	Cancellation  Mechanism = "cancellation"
	Amplification Mechanism = "amplification"
	Overflow      Mechanism = "overflow"
	Underflow     Mechanism = "underflow"
	Domain        Mechanism = "domain"
	Branch        Mechanism = "branch"
	Accumulation  Mechanism = "accumulation"
)

const (
	// gross is the relative error beyond which an operand is itself the problem, whatever is then done with it.
	gross = 1e-3
	// longChain is how often an error must pass through one operation to have built up there.
	longChain = 16
)

// A Cause is the record to blame, and the one whose rounding it made matter. Record is 0 if none can be found.
type Cause struct {
	Mechanism      Mechanism
	Record, Origin int
}

// A link is one operation on the way from a rounding to the result.
type link struct {
	record int
	gain   float64 // how many times it magnified the relative error
}

// Explain returns the cause of the error in a result, which is the given record and step.
func (p *Pairing) Explain(record int, step int32, computed float64) Cause {
	var chain []link
	var found Cause // a cause that outranks any magnification
	flip := p.flip
	for at := p.operand(record, step, computed); ; {
		if at.record == 0 || p.steps[at.record] != at.step {
			// The two runs got this value from different places.
			if flip == 0 || found.Record != 0 {
				break
			}
			decision := p.operand(flip, p.steps[flip], p.Trace.Records()[flip].R)
			// A clamp hands on no more error than it was given, whichever way it goes.
			if tested, gain := p.dominant(decision); gain != 0 && len(chain) > 0 && at.error < gross && at.absolute <= 4*tested.absolute {
				at, flip = tested, 0
				continue
			}
			at, flip, chain = decision, 0, nil
		}
		r := &p.Trace.Records()[at.record]
		if r.Op == fp.Input {
			break
		}
		from, gain := p.dominant(at)
		mechanism := p.event(r, at, from)
		if mechanism == Overflow || mechanism == Underflow {
			if found.Record == 0 {
				return Cause{mechanism, at.record, at.record}
			}
			gain = 0
		} else if mechanism != "" && found.Record == 0 {
			found, chain = Cause{mechanism, at.record, at.record}, nil
		}
		if chain = append(chain, link{at.record, max(gain, 1)}); gain == 0 {
			break // its own rounding is the error
		}
		at = from
	}
	if len(chain) == 0 {
		if found.Record == 0 && p.flip != 0 {
			return Cause{Branch, p.flip, p.flip}
		}
		return found
	}
	if found.Record == 0 {
		found = p.worstLink(chain)
	}
	found.Origin = chain[len(chain)-1].record
	return found
}

// dominant returns the operand that brings most error into an operation, and how many times the operation magnifies
// it. The gain is 0 if the operation's own rounding matters more.
func (p *Pairing) dominant(at operand) (from operand, gain float64) {
	operands, slopes := p.operands(at.record)
	r := &p.Trace.Records()[at.record]
	truth := math.Abs(p.Run.Steps[at.step].Value.Float())
	decides := r.Op == fp.Compare || r.Op.Steps()
	var most float64
	for i, o := range operands {
		brought := o.absolute * math.Abs(slopes[i]) / truth
		switch {
		case o.unresolved && at.error > gross && !(r.Op.Condition(r.X, r.Y, r.R) < 1/r.Format.Epsilon()) && r.Op != fp.Mul && r.Op != fp.Div:
			brought = min(at.error, 1)
		case o.error == 0:
			continue
		case !fp.Finite(o.computed) || o.computed == 0 && (r.Op == fp.Mul || r.Op == fp.Div):
			brought = math.MaxFloat64
		case decides:
			brought = o.absolute
		case !fp.Finite(brought) || brought == 0 || !fp.Finite(at.error):
			brought = min(at.error, 1) * min(o.error, 1) / (min(o.error, 1) + r.Format.Epsilon())
		}
		if brought > most {
			most, from = brought, o
		}
	}
	switch {
	case most == 0:
		return from, 0
	case decides || !fp.Finite(from.error) || most == math.MaxFloat64:
		return from, 1
	case at.error < 4*r.Format.Epsilon() && most < at.error/2:
		return from, 0
	}
	// A total loss counts as a gain of no more than the digits that there were to lose.
	return from, max(min(most, 4*at.error)/max(from.error, r.Format.Epsilon()/16), 0x1p-1022)
}

// event says whether an operation went wrong by itself, on operands that were nearly right.
func (p *Pairing) event(r *exec.Record, at, from operand) Mechanism {
	truth := &p.Run.Steps[at.step].Value
	if from.error > gross && (r.R == r.R || !fp.Finite(from.computed) || from.computed == 0) || at.error == 0 {
		return ""
	}
	isSum := r.Op == fp.Add || r.Op == fp.Sub || r.Op == fp.FMA
	switch size := math.Abs(truth.Float()); {
	case r.Op == fp.Compare || r.Op.Steps():
		return Branch
	case r.R != r.R:
		return Domain
	case !fp.Finite(r.R) && size > r.Format.Greatest()/2:
		return Overflow
	case !fp.Finite(r.R):
		return Domain // a pole
	case math.Abs(r.R) < r.Format.LeastNormal() && size < 2*r.Format.LeastNormal() && !isSum && at.error > 4*max(from.error, r.Format.Epsilon()):
		return Underflow
	case (r.Op == fp.Fmod || r.Op == fp.Remainder) && at.absolute > math.Abs(r.Y)/2:
		return Branch
	}
	return ""
}

// worstLink blames the operation that magnified the error most, over all its executions.
func (p *Pairing) worstLink(chain []link) Cause {
	type tally struct {
		digits float64
		count  int
		runs   bool // it feeds itself, as a running total does
		worst  link
	}
	tallies := map[*exec.Site]*tally{}
	var most, busiest *tally
	for i, l := range chain {
		site := p.Trace.Site(l.record)
		t := tallies[site]
		if t == nil {
			t = &tally{}
			tallies[site] = t
		}
		if t.digits, t.count = t.digits+float64(math.Log10(l.gain)), t.count+1; l.gain > t.worst.gain {
			t.worst = l
		}
		t.runs = t.runs || i > 1 && p.Trace.Site(chain[i-1].record) == site && p.Trace.Site(chain[i-2].record) == site
		if most == nil || t.digits > most.digits {
			most = t
		}
		if busiest == nil || t.count > busiest.count {
			busiest = t
		}
	}
	switch {
	case busiest.count >= longChain && most.digits < math.Log10(float64(busiest.count)):
		return Cause{Mechanism: Accumulation, Record: busiest.worst.record}
	case 2*float64(math.Log10(most.worst.gain)) >= most.digits || most.worst.gain > 1/gross || most.runs:
		return Cause{Mechanism: Magnifying(p.Trace.Records()[most.worst.record].Op), Record: most.worst.record}
	}
	return Cause{Mechanism: Amplification, Record: most.worst.record}
}

// Magnifying returns the mechanism by which an ill-conditioned operation magnifies error.
func Magnifying(op fp.Op) Mechanism {
	switch op {
	case fp.Add, fp.Sub, fp.FMA, fp.Fdim, fp.Fmod, fp.Remainder:
		return Cancellation
	}
	return Amplification
}
