package bound

import (
	"context"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/interval"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	maxPaths = 4096
	// exploringBudget counts the interpreter's steps, and operationCost more for each operation.
	exploringBudget = 100_000_000
	operationCost   = 30
)

// An ending is why the explorer itself ended a run.
type ending uint8

const (
	notEnded    ending = iota
	refused            // the path goes on in a way that is not covered
	discarded          // no input takes it
	restarted          // an integer needs real bits, so all paths must be found again
	surrendered        // there are too many paths, or they are too long
)

// An explorer finds the paths through a function, by running it on tokens once for each.
type explorer struct {
	*graph
	tokens
	ctx      context.Context
	subject  *subject.Subject
	plan     *bind.Plan
	ranges   []interval.Interval // by variable
	accuracy Accuracy
	budget   int64
	module   *ir.Module
	vetted   map[*ir.Function]*vetting
	runtime  []string // the functions of the runtime whose arithmetic it has followed

	// Where the compiler chooses what to fuse, fusible holds the products that it may.
	fusible map[ref]bool

	// The integers whose values are followed one by one: by site if converted, by node if inputs.
	enumerated   map[meaning]bool
	enumerateAll bool
	used         []bool // by variable
	fuses        bool   // it met a product that the compiler chose to fuse
	work         int64
	runs         int
	enclosures   []enclosure

	// The state of one search for paths.
	exactly bool       // it follows real arithmetic, not the machine's
	given   []decision // by the user's condition
	pending []fork
	forks   map[*exec.Site]int

	// The state of one run.
	script, decisions []decision
	limits            map[ref]span
	signSplits        int
	choices           uint64 // of the back end, so far
	site              *exec.Site
	ending            ending
	obstacle          *Obstacle
}

// A fork is a path that is still to be run.
type fork struct {
	before []decision
	choice decision
}

func (e *explorer) origin() origin {
	if e.site == nil {
		return origin{}
	}
	return origin{e.site, e.subject.Call.Callers()}
}

func (e *explorer) end(how ending) {
	e.ending = how
	exec.Abandon("")
}

func (e *explorer) discard()    { e.end(discarded) }
func (e *explorer) startAgain() { e.end(restarted) }

func (e *explorer) refuse(reason string) {
	e.obstacle = &Obstacle{Reason: reason, Place: e.origin().stack()}
	e.end(refused)
}

func (e *explorer) giveUp(reason string, at origin) {
	e.obstacle = &Obstacle{Reason: reason, Place: at.stack()}
	e.end(surrendered)
}

const tooManyPaths = "too many paths, from branches or from a loop whose count the ranges do not fix"

func (e *explorer) postpone(choice decision) {
	e.pending = append(e.pending, fork{slices.Clip(e.decisions), choice})
	if e.forks[e.site]++; e.forks[e.site] > maxPaths {
		e.giveUp(tooManyPaths, e.origin())
	}
}

// use notes that the code computes with a node.
func (e *explorer) use(r ref) ref {
	if n := &e.nodes[r]; n.op == fp.Input {
		e.used[n.bits] = true
	}
	return r
}

func (e *explorer) isIntegerInput(r ref) bool {
	return e.nodes[r].op == fp.Input && e.subject.Variables[e.nodes[r].bits].Format == 0
}

func (e *explorer) input(variable int) ref {
	format := e.subject.Variables[variable].Format
	if format == 0 && e.ranges[variable].Most() <= 1<<53 {
		format = fp.Double
	} else if format != fp.Float && format != fp.Double {
		e.use(e.inputNode(variable, format))
		e.refuse("only floats, doubles and integers up to 2^53 are covered, so pin " + e.subject.Variables[variable].Name)
	}
	return e.inputNode(variable, format)
}

func (e *explorer) inputNode(variable int, format fp.Format) ref {
	n, _ := e.intern(node{op: fp.Input, format: format, bits: uint64(variable)})
	return n
}

// explore returns every path of a body. It stops early if e.ending says so.
func (e *explorer) explore(body func(*path)) (paths []*path) {
	e.pending, e.forks = nil, map[*exec.Site]int{}
	for e.script = nil; ; {
		p := &path{}
		e.run(func() { body(p) })
		switch p.decisions = e.decisions; e.ending {
		case restarted, surrendered:
			return nil
		case refused:
			p.obstacle = e.obstacle
			fallthrough
		case notEnded:
			paths = append(paths, p)
		}
		if len(e.pending) == 0 {
			e.ending = notEnded
			return paths
		}
		if len(paths)+len(e.pending) > maxPaths || e.work > e.budget || e.ctx.Err() != nil {
			e.ending, e.obstacle = surrendered, &Obstacle{Reason: tooManyPaths, Place: e.busiestFork()}
			return nil
		}
		next := e.pending[len(e.pending)-1]
		e.pending, e.script = e.pending[:len(e.pending)-1], append(next.before, next.choice)
	}
}

func (e *explorer) busiestFork() place.Stack {
	var busiest *exec.Site
	for _, f := range e.pending {
		if busiest == nil || e.forks[f.choice.site] > e.forks[busiest] {
			busiest = f.choice.site
		}
	}
	return origin{site: busiest}.stack()
}

func (e *explorer) run(body func()) {
	defer func() {
		if problem := recover(); problem != nil && e.ending == notEnded {
			panic(problem)
		}
	}()
	e.runs++
	e.work += int64(operationCost * (1 + len(e.given) + len(e.script)))
	e.decisions, e.limits, e.signSplits, e.choices, e.site, e.ending = nil, map[ref]span{}, 0, 0, nil, notEnded
	for _, d := range e.given {
		if !e.exactly || e.isExact(d.node) {
			e.narrow(d.node, d.within)
		}
	}
	body()
}

// call runs the function. A path on which it aborts or throws has no results.
func (e *explorer) call(p *path) {
	s := e.subject
	point, nodes := make([]float64, len(s.Variables)), make([]ref, len(s.Variables))
	for i, v := range s.Variables {
		point[i], nodes[i] = v.Low, e.input(i)
		width := e.plan.Inputs[v.Input].Type.Bits
		if v.Format == 0 && (width != 32 && width != 64 || e.enumerateAll || e.enumerated[meaning{node: nodes[i]}]) {
			point[i], nodes[i] = float64(e.enumerate(e.use(nodes[i]))), 0
		}
	}
	inputs := slices.Clone(s.Arguments(point))
	for i, v := range s.Variables {
		if input := &e.plan.Inputs[v.Input]; nodes[i] != 0 && v.Format == 0 {
			inputs[v.Input] = e.valueOf(meaning{node: nodes[i], width: uint8(input.Type.Bits), signed: input.Signed})
		} else if nodes[i] != 0 {
			inputs[v.Input] = e.valueOf(asFloat(nodes[i], v.Format))
		}
	}
	trap := s.RunWith(e, inputs)
	e.work += s.Call.Steps()
	e.site = nil
	if trap != nil && e.ending == notEnded {
		stop := *trap
		p.obstacle = &Obstacle{Trap: &stop, Place: place.Of(s.Call.Callers(), trap.Function, trap.Instr)}
		if p.isRejected() && isCaught(trap, s.Call.Callers()) {
			p.obstacle.Trap, p.obstacle.Reason = nil, "an exception is thrown here and may be caught, and handlers are not covered"
		}
	}
	if trap == nil {
		results := make([]ref, len(s.Results))
		for i := range results {
			results[i] = e.result(i)
		}
		p.results = results
	}
}

func (e *explorer) result(i int) ref {
	v, exists := e.subject.Value(i)
	format := e.subject.Results[i].Format
	if !exists {
		return 0
	} else if format != fp.Float && format != fp.Double {
		return e.constant(math.NaN())
	}
	r := e.nodeOf(v, format)
	if n := &e.nodes[r]; n.op == fp.Input && e.subject.Variables[n.bits].Name != e.subject.Results[i].Name {
		e.use(r) // it is not just left as it was
	}
	return r
}

func (p *path) isRejected() bool {
	return p.obstacle != nil && p.obstacle.Trap != nil && p.obstacle.Trap.Kind == exec.Rejected
}
