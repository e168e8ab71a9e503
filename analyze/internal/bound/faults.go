package bound

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
)

// excludeFaults cuts regions until none may hold a pole, a NaN, an overflow or code that is not covered. If it cannot,
// it leaves an obstacle in the proof.
func (p *prover) excludeFaults(doubtful []region, proof *Proof) (safe []region) {
	slices.Reverse(doubtful)
	for end := int64(-1); len(doubtful) > 0; {
		r := doubtful[len(doubtful)-1]
		doubtful = doubtful[:len(doubtful)-1]
		result := p.evaluate(r.tape, r.box, quickly)
		if result == failing && p.deepens(r.tape) {
			result = p.evaluate(r.tape, r.box, quickly)
		}
		if result == bounded && r.tape.result != 0 {
			safe = append(safe, r)
		}
		if result != failing {
			continue
		}
		if end < 0 {
			end = p.work + p.scaled(faultBudget)
		}
		halves, _, ok := p.halve(&r, p.culprits())
		if !ok || p.work > end || p.ctx.Err() != nil {
			proof.Obstacle, proof.Leads = p.describeFailure(&r, !ok), [][]interval.Interval{p.widened(&r)}
			return nil
		}
		// A pole is a better reason than the overflows beside it.
		if p.failure.fault == interval.Pole && p.evaluate(r.tape, halves[1].box, quickly) == failing && p.failure.fault == interval.Pole {
			halves[0], halves[1] = halves[1], halves[0]
		}
		doubtful = append(doubtful, halves[1], halves[0])
	}
	return safe
}

// culprits marks the variables that the last failure, or a decision before it, depends on. nil stands for all.
func (e *evaluator) culprits() []bool {
	if e.failure.fault == interval.None {
		return nil
	}
	t := e.tape
	feeds, culprits := make([]bool, len(t.limits)), make([]bool, len(t.variables))
	for i := e.failure.step; i > 0; i-- {
		s := &t.steps[i]
		if i != e.failure.step && i > t.decided && !(s.computed.out != 0 && feeds[s.computed.out] || s.exact.out != 0 && feeds[s.exact.out]) {
			continue
		}
		if feeds[s.computed.x], feeds[s.computed.y], feeds[s.exact.x], feeds[s.exact.y] = true, true, true, true; s.kind == inputStep {
			culprits[s.x] = true
		}
	}
	return culprits
}

// describeFailure says what the last evaluation of a region met. traced says that no cut could exclude it.
func (p *prover) describeFailure(r *region, traced bool) *Obstacle {
	var obstacle Obstacle
	if f := p.failure; f.fault == interval.None {
		obstacle = *r.tape.obstacle
	} else {
		s := &r.tape.steps[f.step]
		switch obstacle.Place = p.origins[s.node].stack(); {
		case f.fault == interval.Overflow:
			obstacle.Reason = "a value may overflow"
		case s.op == fp.Div:
			obstacle.Reason = "a divisor may be zero"
		case f.fault == interval.Pole:
			obstacle.Reason = s.op.String() + " may meet a pole"
		default:
			obstacle.Reason = s.op.String() + " may be given a value outside its domain"
		}
		if obstacle.Place == nil {
			obstacle.Reason += " in the condition"
		} else if f.exactly {
			obstacle.Reason += " in exact arithmetic"
		}
		if !traced {
			obstacle.Reason += ", or the budget ran out before that was excluded"
		}
	}
	if p.UnusedClauses != nil && p.failure.fault != interval.None { // which may well exclude the fault
		obstacle.Reason += ", since a proof cannot use " + strings.Join(p.UnusedClauses, " && ")
	} else if culprits := p.culprits(); traced && culprits != nil {
		obstacle.Near = map[int]float64{}
		for i, variable := range r.tape.variables {
			if culprits[i] {
				obstacle.Near[variable] = r.box[i].Lo
			}
		}
	}
	return &obstacle
}
