package search

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
)

// Streams returns how many independent searches share a function's budget, so that threads can share its work.
// The number depends on the function and the effort alone.
func Streams(s *subject.Subject, options Options) int {
	const maxStreams, worthSharing = 64, 10_000
	streams := 2
	if options.Paper {
		streams = 1
	} else if len(s.Variables) <= 1 {
		x := make([]float64, len(s.Variables))
		for i := range x {
			x[i] = s.Variables[i].Clamp(0.7)
		}
		limit := s.Call.MaxSteps
		s.Call.MaxSteps = worthSharing
		if s.Trace(x); s.Call.Steps() < worthSharing {
			streams = 1
		}
		s.Call.MaxSteps = limit
	}
	return int(min(maxStreams, float64(streams)*math.Ceil(options.Effort)))
}

// Merge joins the outcomes of all streams, in order, and ranks the groups: first what is promising, then what
// looks avoidable, then what looks ordinary.
func Merge(outcomes []*Outcome) *Outcome {
	all := outcomes[0]
	for _, o := range outcomes[1:] {
		all.absorb(o)
	}
	rank := func(g *Group) float64 {
		rank := g.Candidates[0].merit
		if g.Promising {
			rank += 200
		}
		if g.Avoidable {
			rank += 100
		}
		return rank
	}
	slices.SortStableFunc(all.Groups, func(a, b *Group) int { return cmp.Compare(rank(b), rank(a)) })
	return all
}

func (all *Outcome) absorb(o *Outcome) {
	for _, group := range o.Groups {
		i := slices.IndexFunc(all.Groups, func(known *Group) bool { return known.signature == group.signature })
		if i < 0 {
			all.Groups = append(all.Groups, group)
			continue
		}
		for _, candidate := range group.Candidates {
			all.Groups[i].offer(candidate)
		}
	}
	for _, stop := range o.Stops {
		if known := all.stop(&stop.Trap); known != nil {
			known.Count += stop.Count
		} else {
			all.Stops = append(all.Stops, stop)
		}
	}
	all.Starved = all.Starved || o.Starved
	all.Landmarks.absorb(&o.Landmarks)
	maps.Copy(all.Reached, o.Reached)
	maps.Copy(all.Entered, o.Entered)
	all.Sensitive = append(all.Sensitive, o.Sensitive...)
	all.Runs, all.Valid, all.Unmet, all.Untried = all.Runs+o.Runs, all.Valid+o.Valid, all.Unmet+o.Unmet, min(all.Untried, o.Untried)
	if all.CutShort == nil {
		all.CutShort, all.CutAt = o.CutShort, o.CutAt
	}
}
