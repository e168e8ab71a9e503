package subject

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Scenario is one way to call a function. The plain one, from its signature alone, has no name.
type Scenario struct {
	Name   string // for eval
	Text   string // as in analyze.Scenario
	Plan   *bind.Plan
	Starts []map[string]float64 // by the names of inputs
	Shapes []Shape              // that its inputs are assumed to have
	Share  float64              // if not 0, it gets so much of the function's budget on top, rather than a part of it
	Length int64                // the steps of a recorded call
}

// StartAt sets Starts. What lies outside a variable's range is brought into it.
func (s *Subject) StartAt(starts []map[string]float64) {
	for _, start := range starts {
		x := make([]float64, len(s.Variables))
		for i := range x {
			x[i] = s.Variables[i].Clamp(start[s.Variables[i].Name])
		}
		if !slices.ContainsFunc(s.Starts, func(known []float64) bool { return slices.Equal(known, x) }) {
			s.Starts = append(s.Starts, x)
		}
	}
}

// StepPrefixes returns what goes before the names of each earlier call's inputs, such as "add#2:".
func StepPrefixes(steps []exec.Step) []string {
	prefixes, counts := make([]string, len(steps)), map[string]int{}
	for i, step := range steps[:len(steps)-1] {
		name := ShortName(step.Function)
		if counts[name]++; counts[name] > 1 {
			name += "#" + strconv.Itoa(counts[name])
		}
		prefixes[i] = name + ":"
	}
	return prefixes
}

// ShortName returns a function's name without scopes, and with nothing that would confuse a path.
func ShortName(fn *ir.Function) string {
	name, _, _ := strings.Cut(naming.Function(fn), "(")
	if sub := fn.Subprogram(); sub != nil && sub.Name != "" {
		name = sub.Name
	}
	isOdd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }
	if i := strings.LastIndex(name, "::"); i >= 0 && !strings.Contains(name, "<") {
		name = name[i+2:]
	}
	if i := strings.IndexFunc(name, isOdd); i > 0 {
		name = name[:i]
	}
	return name
}
