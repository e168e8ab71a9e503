package record

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/mgde-ir/mgde-ir/exec"
)

const (
	maxKept      = 12       // calls of one function
	maxKeptBytes = 8 << 20  // of their memory
	maxSpent     = 64 << 20 // bytes of snapshots of one function, after which it gets no more
)

// A sample is a bounded, varied choice among the calls of one function.
type sample struct {
	calls    []*call
	direct   bool // test code called it; calls by the project's own code then no longer count
	tooLarge bool
	count    int
	seen     map[*exec.Site]int
	spent    int
}

// considers reports whether a call is worth a snapshot: the first few at each site, then eight in each doubling.
func (s *sample) considers(site *exec.Site, direct bool) bool {
	if direct && !s.direct {
		*s = sample{direct: true, seen: map[*exec.Site]int{}}
	} else if !direct && s.direct {
		return false
	}
	s.count++
	n := s.seen[site]
	s.seen[site]++
	return s.spent < maxSpent && n&(1<<max(0, bits.Len(uint(n))-4)-1) == 0
}

// offer keeps the calls that between them reach most operations, and then some that lie far apart in the tests.
func (s *sample) offer(c *call) {
	if c.within != nil && s.direct {
		return
	}
	s.calls = append(s.calls, c)
	size := 0
	for _, kept := range s.calls {
		size += kept.size
	}
	if len(s.calls) <= maxKept && (size <= maxKeptBytes || len(s.calls) == 1) {
		return
	}
	worst, least := 0, math.Inf(1)
	for i, kept := range s.calls {
		var others reach
		merit := 1.0
		for _, other := range s.calls {
			if other != kept {
				others.join(&other.reach)
				if other.site == kept.site {
					merit = min(merit, 1-float64(min(other.number, kept.number))/float64(max(other.number, kept.number)))
				}
			}
		}
		if !kept.blind {
			merit++
		}
		// Of calls that reach the same, a shorter one is searched faster.
		if merit += float64(4*float64(kept.reach.beyond(&others))) - float64(math.Log2(float64(kept.operations+1))/4); merit <= least {
			worst, least = i, merit
		}
	}
	s.calls = slices.Delete(s.calls, worst, worst+1)
}

// ranked returns the calls so that each adds most, for its length, to the reach of those before it, and how many add anything.
func (s *sample) ranked() (calls []*call, novel int) {
	var reached reach
	for left := slices.Clone(s.calls); len(left) > 0; {
		gain := func(c *call) float64 { return float64(c.reach.beyond(&reached)) / float64(c.operations+1) }
		best := slices.MaxFunc(left, func(a, b *call) int { return cmp.Compare(gain(a), gain(b)) })
		if best.reach.beyond(&reached) > 0 {
			novel++
		}
		reached.join(&best.reach)
		calls, left = append(calls, best), slices.DeleteFunc(left, func(c *call) bool { return c == best })
	}
	return calls, novel
}

// A reach is a set of floating-point operations, by a hash.
type reach [64]uint64

func (r *reach) add(key uint32) {
	key = key * 0x9e3779b1 >> 20
	r[key/64] |= 1 << (key % 64)
}

func (r *reach) join(other *reach) {
	for i := range r {
		r[i] |= other[i]
	}
}

func (r *reach) beyond(other *reach) (count int) {
	for i := range r {
		count += bits.OnesCount64(r[i] &^ other[i])
	}
	return count
}
