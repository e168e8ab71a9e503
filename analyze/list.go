package analyze

import (
	"context"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/choose"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/record"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/symbolic"
)

// Choose returns the functions that Run would analyse with these globs as Options.Functions, sorted by symbol. A glob
// that matches no definition is an error.
func Choose(module *ir.Module, globs ...string) ([]*ir.Function, error) {
	chosen, _, err := choose.Functions(bind.New(module, exec.NewProgram(module, exec.FuseAsTarget)), choose.Request{Globs: globs, IsTest: record.TestCode(module, nil)})
	return chosen, err
}

// List describes the chosen functions without searching them.
func List(module *ir.Module, options Options) ([]Listing, error) {
	a, err := newAnalysis(context.Background(), module, options, searching)
	if err != nil {
		return nil, err
	}
	machine := a.program.NewMachine()
	listings := make([]Listing, len(a.jobs))
	for i, j := range a.jobs {
		l := &listings[i]
		l.Symbol, l.Name, l.Reason = j.function.Symbol, naming.Function(j.function), j.unbound
		l.Location, _ = functionExtent(j.function)
		if j.plan != nil {
			s := j.bind(machine).subject(machine)
			if l.Parameters, l.Results = parameters(s), resultNames(s); len(l.Results) == 0 {
				l.Reason = noResult(j)
			}
		}
		for _, instruction := range a.graph.Survey(j.function) {
			l.Operations = append(l.Operations, a.operation(instruction))
		}
	}
	return listings, nil
}

func (a *analysis) operation(i symbolic.Instruction) Operation {
	o := Operation{
		Operation: symbolic.Operation(i.Instr), Expression: a.namer.Expression(i.Function, i.Instr),
		Location: ownLocation(place.Of(nil, i.Function, i.Instr)),
	}
	switch {
	case !i.Varies:
		o.Harmless = "no argument flows into it"
	case !i.Matters:
		o.Harmless = "it reaches no result"
	default:
		for _, form := range symbolic.Forms(fp.Of(i.Instr)) {
			o.Equations = append(o.Equations, a.namer.Describe(i.Function, i.Instr, form))
		}
	}
	return o
}
