package analyze

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/cache/fingerprint"
	"github.com/mgde-ir/mgde-ir/analyze/internal/cache/store"
	"github.com/mgde-ir/mgde-ir/internal/crash"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Cache remembers each function's result by all that it depends on, wherever the code has moved in its files. A
// report is the same with and without one. The zero value is empty and lives in memory. It is safe for concurrent use.
type Cache struct {
	store store.Store

	mutex    sync.Mutex
	searches int
}

// OpenCache returns a Cache that lives in a folder, which it makes if need be. Several processes may share the folder.
func OpenCache(folder string) (*Cache, error) {
	c := new(Cache)
	if err := c.store.Open(folder); err != nil {
		return nil, err
	}
	return c, nil
}

// Close removes the entries of a folder that have long gone unused. Its error says that some result was not kept.
func (c *Cache) Close() error { return c.store.Close() }

// Get returns what Put has kept under a key, or nil.
func (c *Cache) Get(key [32]byte) []byte { return c.store.Get(key) }

// Put keeps something of the caller's beside the results, such as the bitcode of a source file. The key should be a
// cryptographic hash of all that it depends on.
func (c *Cache) Put(key [32]byte, data []byte) { c.store.Put(key, data) }

// Searches returns how many functions were searched because the cache did not hold them.
func (c *Cache) Searches() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.searches
}

// wholeRun spares a run on unchanged bytes the choice and binding of its functions, which are most of what is left
// once their results are cached. Only the latest report is kept for each name and set of options.
func (c *Cache) wholeRun(module *ir.Module, options Options, run func() (*Report, error)) (*Report, error) {
	if c == nil || !c.store.Lasts() {
		return run()
	}
	options.Rules = slices.Clone(options.Rules)
	var only []int
	for i := range options.Rules {
		only, options.Rules[i].Only = append(only, slices.Index(module.Functions, options.Rules[i].Only)), nil
	}
	options.Jobs, options.Cache, options.Progress = 0, nil, nil
	key, ok := fingerprint.Plain(module.Name, options, only)
	digest, report := module.Digest(), new(Report)
	if text, same := bytes.CutPrefix(c.store.Get(key), digest[:]); ok && same && json.Unmarshal(text, report) == nil {
		return report, nil
	}
	report, err := run()
	if ok && err == nil && !report.Interrupted && survivesJSON(report) {
		text, _ := json.Marshal(report)
		c.store.Put(key, append(digest[:], text...))
	}
	return report, err
}

// A cached result has each line number replaced by its rank among the lines of its key.
type cached struct {
	Function Function
	Entered  []string
	Callers  *fingerprint.Sum `json:",omitempty"` // set if they had a say in a finding's level
}

// A recall is one run's use of a Cache. A nil one finds and keeps nothing.
type recall struct {
	*Cache
	index  *fingerprint.Index
	missed []*fingerprint.Print // by job: the keys under which results are awaited
}

func (a *analysis) newRecall(jobs int) *recall {
	if a.options.Cache == nil {
		return nil
	}
	return &recall{a.options.Cache, fingerprint.NewIndex(a.module), make([]*fingerprint.Print, jobs)}
}

// find sets the result of job i, if the cache holds it.
func (r *recall) find(w *worker, i int, j *job, result *Function) bool {
	if r == nil {
		return false
	}
	// The options that apply to only some functions are in the job.
	options := w.options
	options.Functions, options.Arguments, options.Rules = nil, nil, nil
	options.Jobs, options.Shard, options.Cache, options.Progress = 0, nil, nil, nil
	var leads []string
	for i := 0; j.leader != nil && i < len(j.leader.findings); i++ {
		leads = append(leads, fmt.Sprint(j.leader.findings[i].Kind, j.leader.findings[i].arguments()))
	}
	if key, ok := r.print(func() []any { return []any{options, w.inputs(j), j.leader != nil, leads} }); ok {
		var entry cached
		if json.Unmarshal(r.store.Get(key.Sum), &entry) == nil && relocate(&entry.Function, lineOfRank(key.Lines)) {
			if entry.Callers == nil || r.sameCallers(w, j, *entry.Callers) {
				*result, j.entered = entry.Function, entry.Entered
				return true
			}
		}
		r.missed[i] = &key
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.searches++
	return false
}

// keep stores the result of job i, unless it came from the cache.
func (r *recall) keep(w *worker, i int, j *job, result *Function) {
	if r == nil || r.missed[i] == nil || !survivesJSON(result) || result.InternalError != "" {
		return
	}
	key := r.missed[i]
	r.missed[i] = nil
	entry := cached{Entered: j.entered}
	text, _ := json.Marshal(result) // it holds only strings and integers
	if json.Unmarshal(text, &entry.Function) != nil || !relocate(&entry.Function, rankOfLine(key.Lines)) {
		return
	}
	if slices.ContainsFunc(result.Findings, func(f Finding) bool { return f.IsWarning() || f.LevelReason == Caller }) {
		callers, ok := r.callers(w, j)
		if entry.Callers = &callers.Sum; !ok {
			return
		}
	}
	text, _ = json.Marshal(entry)
	r.store.Put(key.Sum, text)
}

// print gives no key after a fault of ours, so that the analysis meets it too and reports it for that function alone.
func (r *recall) print(values func() []any) (key fingerprint.Print, ok bool) {
	_ = crash.Guard(func() error {
		key, ok = r.index.Of(values()...)
		return nil
	})
	return key, ok
}

// inputs returns all that decides how a job's function is called and judged.
func (a *analysis) inputs(j *job) []any {
	plain := *j // a whole copy, so that a field which is added later counts
	plain.condition, plain.conditionRule, plain.resultRule, plain.used, plain.request.Ranges = nil, nil, nil, nil, nil
	plain.claims, plain.fault = nil, nil
	inputs := []any{plain, a.helpers(j), j.fault != nil}
	for _, fn := range append(a.helpers(j), j.function) { // findings in test code are dropped
		reached, _ := a.graph.Reach(fn)
		for i := 0; i < len(reached) && a.tests != nil; i++ {
			inputs = append(inputs, a.isTest(reached[i]))
		}
	}
	for _, c := range j.claims { // parsed expressions hold closures
		inputs = append(inputs, c.text, c.Spec, c.Callees)
	}
	if j.conditionRule != nil {
		inputs = append(inputs, j.conditionRule.Where)
	}
	return inputs
}

// callers covers all that callersRuleOut may run.
func (r *recall) callers(w *worker, j *job) (fingerprint.Print, bool) {
	return r.print(func() []any {
		entries := w.callers.entries(w.module, j.function)
		inputs := []any{len(entries) > maxEntries}
		for i := 0; i < len(entries) && len(entries) <= maxEntries; i++ {
			if caller, err := w.newJob(entries[i]); err == nil {
				inputs = append(inputs, w.inputs(caller))
			}
		}
		return inputs
	})
}

func (r *recall) sameCallers(w *worker, j *job, sum fingerprint.Sum) bool {
	callers, ok := r.callers(w, j)
	return ok && callers.Sum == sum
}
