package analyze

import (
	"fmt"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/fingerprint"
	"github.com/mgde-ir/mgde-ir/internal/search"
	"github.com/mgde-ir/mgde-ir/internal/subject"
)

// maxCached bounds the searches that a Cache remembers. When it is full it starts afresh.
const maxCached = 2048

// A Cache remembers searches by the code that they ran, wherever it has moved in the source. The zero value is
// empty, and it is safe for concurrent use.
type Cache struct {
	mutex    sync.Mutex
	memories map[cacheKey]*memory
	searches int
}

type cacheKey = fingerprint.Sum

// A memory is an outcome that refers to no module: its operations are known by their keys, which stay the same.
type memory struct {
	outcome
}

// Searches returns how many functions were searched because the cache did not hold them.
func (c *Cache) Searches() int {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.searches
}

// lookup returns the key of a task, and its outcome if that is known. A nil cache gives neither.
func (c *Cache) lookup(a *analysis, t *task) (*cacheKey, *memory) {
	if c == nil {
		return nil, nil
	}
	o := &a.options
	settings := fmt.Sprint(o.Method, o.Seed, o.Effort, o.FMA, o.All, t.threshold, t.result.Parameters, t.result.Results, t.result.Where, t.plan.Fixed)
	key := fingerprint.Function(a.module, t.function, settings)
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.memories[key] == nil {
		c.searches++
	}
	return &key, c.memories[key]
}

func (c *Cache) store(key cacheKey, o *outcome) {
	m := &memory{*o}
	m.Reached, m.Stops = nil, nil
	for _, stop := range o.Stops {
		m.Stops = append(m.Stops, search.Stop{Trap: exec.Trap{Kind: stop.Trap.Kind, Cause: stop.Trap.Cause}, Point: stop.Point, Count: stop.Count})
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(c.memories) == maxCached || c.memories == nil {
		c.memories = map[cacheKey]*memory{}
	}
	c.memories[key] = m
}

// restore returns the outcome for the function as it now stands. Running again finds where its runs stop.
func (m *memory) restore(s *subject.Subject) *outcome {
	o := m.outcome
	o.Stops = slices.Clone(o.Stops)
	for i := range o.Stops {
		if stop := &o.Stops[i]; stop.Trap.Kind != exec.StepLimit {
			if trap := s.Run(stop.Point); trap != nil {
				stop.Trap, stop.Callers = *trap, s.Call.Callers()
			}
		}
	}
	return &o
}
