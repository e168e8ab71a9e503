// Package experimenttest sets up a Lab as the analysis does, for the tests of the checks that rest on one.
package experimenttest

import (
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/level"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/experiment"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search"
	"github.com/mgde-ir/mgde-ir/analyze/internal/search/climb"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// New searches a subject, and returns a Lab with the landmarks of that search.
func New(t testing.TB, module *ir.Module, s *subject.Subject, seed uint64) (*experiment.Lab, *search.Outcome) {
	const threshold = 1e-3
	outcome := search.Run(t.Context(), s, search.Options{Seed: seed, Threshold: threshold, Effort: 1}, 0)
	evaluator := &reference.Evaluator{Context: t.Context()}
	t.Cleanup(evaluator.Close)
	return &experiment.Lab{
		Runner: climb.NewRunner(t.Context(), s, level.NewScale(s), seed, 0),
		Namer:  symbolic.NewNamer(module), Reference: evaluator, Landmarks: &outcome.Landmarks, Threshold: threshold,
	}, outcome
}
