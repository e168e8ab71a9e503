package analyze

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/confirm"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

var errInterrupted = errors.New("the run was interrupted")

// A task is the analysis of one function in one scenario, which may pass between workers.
type task struct {
	*job
	effort  float64 // its share of the function's
	binding *binding
	reached map[*ir.Instr]bool
	result  Function
	entered map[*ir.Function]bool
	fault   atomic.Pointer[crash.Error]
	failure error // of a comparison
	deliver func(Function, error)
}

func (t *task) end(failure error) { t.deliver(t.result, failure) }

// analyse begins a function. Whichever worker ends its last scenario calls deliver.
func (w *worker) analyse(ctx context.Context, j *job, deliver func(Function, error)) {
	tasks, failures := make([]*task, max(1, len(j.scenarios))), make([]error, max(1, len(j.scenarios)))
	var left atomic.Int64
	left.Store(int64(len(tasks)))
	shares := max(1, len(slices.DeleteFunc(slices.Clone(j.scenarios), func(s *subject.Scenario) bool { return s.Share > 0 })))
	for i := range tasks {
		tasks[i] = &task{job: j, effort: w.options.Effort / float64(shares), deliver: func(result Function, failure error) {
			if tasks[i].result, failures[i] = result, failure; left.Add(-1) == 0 {
				deliver(w.merge(j, tasks), cmp.Or(failures...))
			}
		}}
		if len(j.scenarios) > 0 {
			tasks[i].job, tasks[i].effort = j.as(j.scenarios[i]), max(tasks[i].effort, w.options.Effort*leastShare(j.scenarios[i]))
			if j.scenarios[i].Share > 0 {
				tasks[i].effort = w.options.Effort * j.scenarios[i].Share
			}
		}
	}
	for _, t := range tasks[1:] {
		w.share(func(w *worker) { w.begin(ctx, t) })
	}
	w.begin(ctx, tasks[0])
}

// begin starts a task. Whichever worker ends its last search confirms it.
func (w *worker) begin(ctx context.Context, t *task) {
	j := t.job
	if t.result = describeFunction(j.function); ctx.Err() != nil {
		t.result.Reason = "the run was interrupted before its turn"
		t.end(errInterrupted)
		return
	}
	if j.old != nil {
		w.guarded(t, func() { w.contrast(ctx, t) })
		t.end(t.failure)
		return
	}
	var s *subject.Subject
	var outcomes []*search.Outcome
	options := w.searchOptions(t)
	w.guarded(t, func() {
		if s = w.prepare(t); s != nil {
			if j.leader != nil {
				t.effort *= followerShare
				options.Effort, options.Leads = t.effort, j.leads(s)
			}
			outcomes = make([]*search.Outcome, search.Streams(s, options))
		}
	})
	if outcomes == nil {
		t.end(nil)
		return
	}
	options.Effort /= float64(len(outcomes))
	var left atomic.Int64
	left.Store(int64(len(outcomes)))
	stream := func(w *worker, s *subject.Subject, i int) {
		outcomes[i] = search.NewOutcome()
		w.guarded(t, func() { outcomes[i] = search.Run(ctx, s, options, i) })
		if left.Add(-1) == 0 {
			w.finish(ctx, t, s, search.Merge(outcomes))
		}
	}
	for i := 1; i < len(outcomes); i++ {
		w.share(func(w *worker) { stream(w, t.binding.subject(w.ownMachine()), i) })
	}
	stream(w, s, 0)
}

func (w *worker) searchOptions(t *task) search.Options {
	return search.Options{
		Seed: w.options.Seed, Threshold: t.threshold, Effort: t.effort, Paper: w.options.Method == PaperMethod, All: w.options.All,
	}
}

// confirm judges a search's candidates. Silence must be earned: while nothing is unstable and the runs were too long
// for a fair search, it searches again from other starts, and adds that to the outcome.
func (w *worker) confirm(ctx context.Context, t *task, s *subject.Subject, found *search.Outcome) (witnesses []*confirm.Witness, left int) {
	const maxRounds, firstStream = 3, 1 << 10
	options, latest := w.searchOptions(t), found
	options.Effort, options.Again = options.Effort/2, true
	for round := 1; ; round++ {
		more, unjudged := w.judge.Candidates(ctx, latest.Groups, t.effort)
		witnesses, left = append(witnesses, more...), left+unjudged
		unstable := slices.ContainsFunc(more, func(w *confirm.Witness) bool { return w.Kind == confirm.Unstable })
		again := latest.Starved && (latest.Untried > 0 || round == 1)
		if t.leader != nil { // which may be unstable in another result, and have stopped looking
			again, options.Effort = t.leader.has(Unstable), t.effort/followerShare/2
		}
		if unstable || round == maxRounds || !again || latest.Valid == 0 || ctx.Err() != nil {
			return witnesses, left
		}
		stream := firstStream + 2*round
		latest = search.Merge([]*search.Outcome{search.Run(ctx, s, options, stream), search.Run(ctx, s, options, stream+1)})
		coverage := *latest
		coverage.Groups, coverage.Landmarks = nil, search.Landmarks{}
		search.Merge([]*search.Outcome{found, &coverage})
	}
}

// prepare describes how the function is called. It returns nil, and leaves the reason, if it cannot be searched.
func (w *worker) prepare(t *task) *subject.Subject {
	_, t.result.Operations.Total = w.graph.Reach(t.function)
	if t.plan == nil {
		t.result.Reason = t.unbound
		return nil
	}
	if t.binding == nil {
		t.binding = t.bind(w.ownMachine())
	}
	s := t.binding.subject(w.ownMachine())
	t.result.Prototype, t.result.Parameters, t.result.Results = prototype(t.plan), parameters(s), resultNames(s)
	t.result.Where, t.result.Notes = t.binding.condition.String(), append(t.result.Notes, t.plan.Notes...)
	t.result.Notes = append(t.result.Notes, deviceNotes(w.module, t.function)...)
	for _, shape := range s.Shapes {
		if shape.Why != "" {
			t.result.Assumed = append(t.result.Assumed, shape.String()+", "+shape.Why)
		}
	}
	if t.threshold != w.threshold {
		t.result.Threshold = fp.Double.Text(t.threshold)
	}
	if !hasSomethingToJudge(t, s) {
		t.result.Reason = noResult(t.job)
		return nil
	}
	return s
}

// finish confirms what the search found.
func (w *worker) finish(ctx context.Context, t *task, s *subject.Subject, found *search.Outcome) {
	var failure error
	w.guarded(t, func() {
		judge := &w.judge
		judge.Begin(s, w.namer, t.threshold)
		judge.Reference.Context = ctx
		witnesses, left := w.confirm(ctx, t, s, found)
		interrupted, outcome := ctx.Err() != nil, summarise(w.ownReach(t, found))
		witnesses = append(witnesses, judge.Sensitive(outcome.Sensitive)...)
		t.result.Findings = w.findings(judge, witnesses)
		t.reached, t.entered, t.result.Findings = outcome.Reached, outcome.Entered, w.review(t, s)
		failure = w.conclude(t, outcome, judge, left)
		w.checkIntent(ctx, t, s, outcome)
		if interrupted {
			t.result.Status, t.result.Reason, failure = Incomplete, "the run was interrupted during its search", errInterrupted
		}
	})
	if slices.ContainsFunc(found.Stops, func(s search.Stop) bool { return s.Trap.Kind == exec.Exhausted }) {
		w.machine = nil // it has grown to a limit, and the next function may grow it in another way
	}
	t.end(failure)
}
