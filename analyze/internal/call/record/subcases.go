package record

import (
	"strconv"

	"github.com/mgde-ir/mgde-ir/exec"
)

// subcases steers doctest's SUBCASE: a test runs once for each innermost one.
type subcases struct {
	done    map[string]bool // by path
	path    []string        // of those that exist now
	entered []bool
	taken   bool // this run has been through one
	missed  int  // how many it passed by that are still to do
}

const (
	subcaseTest = "_ZNK7doctest6detail7SubcasecvbEv"
	subcaseEnd  = "_ZN7doctest6detail7SubcaseD"
)

// enter reports whether the run goes into the subcase at a site.
func (s *subcases) enter(site *exec.Site) bool {
	path := strconv.FormatUint(uint64(site.Key), 36)
	if len(s.path) > 0 {
		path = s.path[len(s.path)-1] + "/" + path
	}
	enters := !s.done[path] && !s.taken
	if !s.done[path] && s.taken {
		s.missed++
		for _, outer := range s.path {
			s.done[outer] = false
		}
	} else if enters {
		s.done[path] = true
	}
	s.path, s.entered = append(s.path, path), append(s.entered, enters)
	return enters
}

func (s *subcases) leave() {
	if last := len(s.path) - 1; last >= 0 {
		s.taken = s.taken || s.entered[last]
		s.path, s.entered = s.path[:last], s.entered[:last]
	}
}

// next reports whether another run is needed. One that stopped inside a subcase has not seen those that follow it.
func (s *subcases) next() bool {
	again := s.missed > 0 || len(s.path) > 0
	for i := 0; i < len(s.path)-1; i++ {
		s.done[s.path[i]] = false
	}
	*s = subcases{done: s.done}
	return again
}
