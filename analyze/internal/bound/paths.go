// Package bound proves ceilings on a function's rounding error over ranges of its inputs.
//
// An explorer runs the function on tokens, once for each way through its branches, and records the operations as a
// graph. It does so for the machine's arithmetic and for real arithmetic, which may branch differently. Each pair of
// paths that one input may take becomes a tape. A tape states the error as the sum of each rounding times the
// result's slope there, and branch and bound maximises that over the ranges, in intervals that round outwards.
package bound

import (
	"context"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/where"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
	"github.com/mgde-ir/mgde-ir/ir"
)

// couplingBudget bounds the decisions that are compared to find the pairs of paths.
const couplingBudget = 200_000_000

// Options control a proof.
type Options struct {
	Accuracy Accuracy
	Effort   float64 // scales the budgets
	Module   *ir.Module
	// AnyFusion asks for a proof that holds whichever products the back end fuses, of those that it may.
	AnyFusion bool
}

// Paths are the ways through a function, from which each result can be bounded.
type Paths struct {
	Used           []bool      // by variable: the function computes with it
	UnusedClauses  []string    // of the condition: those that narrow no proof
	Rejections     []*Obstacle // where the function may abort or throw, in either arithmetic; such inputs have no error
	Absences       bool        // an output may exist in one arithmetic alone, and then has no error
	Runtime        []string    // functions that are taken to compute as their stand-ins do
	LibmOperations []fp.Op
	Fuses          bool // a product is fused into a sum, though the code does not ask for it

	*graph
	subject  *subject.Subject
	ranges   []interval.Interval
	accuracy Accuracy
	effort   float64
	couples  []couple
	obstacle *Obstacle
	slacks   map[ref]float64
	forms    *forms
	compared int64
}

// A couple is a path of the machine and one of real arithmetic that one input may take, or one path alone, which
// may end at an obstacle.
type couple struct {
	given           []decision
	implied         map[ref]interval.Interval
	computed, exact *path
}

// Explore finds the paths of a subject, which follows a plan and has a machine to itself.
func Explore(ctx context.Context, s *subject.Subject, plan *bind.Plan, options Options) *Paths {
	p := &Paths{graph: newGraph(), subject: s, accuracy: options.Accuracy, effort: options.Effort, slacks: map[ref]float64{}}
	for _, v := range s.Variables {
		p.ranges, p.Used = append(p.ranges, interval.Interval{Lo: v.Low, Hi: v.High}), append(p.Used, false)
	}
	e := &explorer{
		graph: p.graph, tokens: newTokens(), ctx: ctx, subject: s, plan: plan, ranges: p.ranges, accuracy: options.Accuracy,
		budget: int64(exploringBudget * options.Effort), enumerated: map[meaning]bool{}, used: p.Used,
		module: options.Module, vetted: map[*ir.Function]*vetting{},
		// Which outputs exist is read from memory after the run, unwatched.
		enumerateAll: plan.Spans != nil || slices.ContainsFunc(plan.Outputs, func(o bind.Output) bool { return o.Guard != nil }),
	}
	if options.AnyFusion {
		e.fusible = map[ref]bool{}
	}
	clauses, unused := s.InputClauses(isTest)
	p.UnusedClauses = unused
	for p.exploreAll(e, clauses); e.ending == restarted; {
		p.exploreAll(e, clauses)
	}
	if p.Fuses, p.Runtime = e.fuses, e.runtime; e.ending == surrendered {
		p.obstacle = e.obstacle
	}
	for _, n := range p.nodes {
		if usesLibm(n.op) && !slices.Contains(p.LibmOperations, n.op) {
			p.LibmOperations = append(p.LibmOperations, n.op)
		}
	}
	return p
}

// Refuse rules out every proof.
func (p *Paths) Refuse(reason string) { p.obstacle = &Obstacle{Reason: reason} }

func (p *Paths) exploreAll(e *explorer, clauses []*where.Term) {
	p.couples, p.Rejections, e.given, e.exactly = nil, nil, nil, false
	cases := e.explore(func(*path) {
		if !e.holds(&where.Term{Op: "&&", Args: clauses}) {
			e.discard()
		}
	})
	for _, c := range cases {
		if c.obstacle != nil {
			p.obstacle = c.obstacle
			return
		}
		var sides [2][]*path
		for i := range sides {
			e.given, e.exactly = c.decisions, i == 1
			if sides[i] = e.explore(e.call); e.ending != notEnded {
				return
			}
		}
		if p.couple(c.decisions, sides[0], sides[1]); p.obstacle != nil {
			return
		}
	}
}

func (p *Paths) couple(given []decision, computed, exact []*path) {
	implied := p.implied(given)
	for _, a := range computed {
		if a.isRejected() {
			p.noteRejection(a.obstacle)
			a.obstacle = nil
		}
		// A path was chosen as if all values were finite, so even one that gives nothing must be checked for faults.
		if a.results == nil || slices.Contains(a.results, 0) {
			p.couples = append(p.couples, couple{given, implied, a, nil})
		}
		for _, b := range exact {
			if a.results != nil && b.results != nil && p.compatible(a, b) {
				p.couples = append(p.couples, couple{given, implied, a, b})
				p.noteDifferences(a.results, b.results)
			}
		}
		if p.compared > int64(couplingBudget*p.effort) || len(p.couples) > maxKeptSteps {
			p.obstacle = &Obstacle{Reason: tooManyPaths, Place: a.lastPlace()}
			return
		}
	}
	for _, b := range exact {
		if b.isRejected() {
			p.noteRejection(b.obstacle)
		} else if b.obstacle != nil {
			p.couples = append(p.couples, couple{given, implied, nil, b})
		}
	}
}

func (p *Paths) noteRejection(o *Obstacle) {
	own := func(o *Obstacle) place.Key { return o.Place[o.Place.Own()].Key() }
	if len(o.Place) > 0 && !slices.ContainsFunc(p.Rejections, func(known *Obstacle) bool { return own(known) == own(o) }) {
		p.Rejections = append(p.Rejections, o)
	}
}

// noteDifferences looks at the results of two paths that one input may take. Where only one of them leaves an output as it
// was, the old value counts.
func (p *Paths) noteDifferences(computed, exact []ref) {
	for i := range computed {
		p.Absences = p.Absences || (computed[i] == 0) != (exact[i] == 0)
		for _, r := range [...]ref{computed[i], exact[i]} {
			if n := &p.nodes[r]; r != 0 && n.op == fp.Input && computed[i] != exact[i] {
				p.Used[n.bits] = true
			}
		}
	}
}

// compatible reports false if two paths need values of one node that lie further apart than its error.
func (p *Paths) compatible(computed, exact *path) bool {
	for i := range min(len(computed.decisions), len(exact.decisions)) {
		a, b := &computed.decisions[i], &exact.decisions[i]
		if p.compared++; a.node != b.node || a.within == b.within {
			continue
		}
		reach := a.within
		if slack := p.slack(a.node); slack != 0 {
			reach = span{Interval: reach.Add(interval.Within(slack))}
		}
		if reach.meet(b.within).isEmpty() {
			return false
		}
	}
	return true
}

// slack bounds a node's error over the whole range.
func (p *Paths) slack(r ref) float64 {
	slack, known := p.slacks[r]
	if !known {
		w, e := p.newWeaver(p.accuracy), evaluator{formats: p.variableFormats()}
		w.result, slack = w.pair(r, r), math.Inf(1)
		if e.evaluate(w.tape, p.wholeBox(w.tape), quickly) == bounded {
			slack = e.absolute()
		}
		p.slacks[r], p.compared = slack, p.compared+100*e.work
	}
	return slack
}

func (p *Paths) variableFormats() []fp.Format {
	formats := make([]fp.Format, len(p.ranges))
	for i := range formats {
		formats[i] = p.subject.Variables[i].Format
	}
	return formats
}
