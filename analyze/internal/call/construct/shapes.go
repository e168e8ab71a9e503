package construct

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// shapeWords are those by which a name or a type tells its shape.
var shapeWords = map[string][]string{
	subject.Unit:     strings.Fields("unit normal normalized normalised dir direction axis versor n"),
	subject.Rotation: strings.Fields("rot rotation rotate orientation attitude dcm so"),
	subject.Sorted:   strings.Fields("sorted ascending increasing knots breaks breakpoints"),
}

// Shapes returns those that the inputs of a scenario have: by their names, by what their constructors make, or since
// the function refuses all others. What the user or a test has given values is left as it is.
func (w *Workshop) Shapes(machine func() *exec.Machine, fn *ir.Function, scenario *subject.Scenario, named []string) (shapes []subject.Shape) {
	plan, names := scenario.Plan, []string(nil)
	isNamed := func(name string) bool {
		return slices.ContainsFunc(named, func(path string) bool { return bind.IsWithin(name, path) })
	}
	for _, input := range plan.Inputs {
		if input.Type.IsFloat() {
			names = append(names, input.Name)
		}
	}
	var open []subject.Shape
	for _, shape := range subject.PossibleShapes(names) {
		if slices.ContainsFunc(plan.Inputs, func(in bind.Input) bool {
			return slices.Contains(shape.Parts, in.Name) && (in.Stated || in.Low == in.High || isNamed(in.Name))
		}) || overlaps(shapes, shape) || !fitsStarts(shape, scenario.Starts) {
			continue
		}
		if shape.Why = w.whyShaped(machine, plan, shape); shape.Why != "" {
			shapes = append(shapes, shape)
		} else {
			open = append(open, shape)
		}
	}
	if open == nil || len(scenario.Starts) > 0 {
		return shapes
	}
	return asserted(subject.New(machine(), fn, plan, nil), shapes, open)
}

func overlaps(shapes []subject.Shape, shape subject.Shape) bool {
	return slices.ContainsFunc(shapes, func(other subject.Shape) bool {
		return slices.Contains(other.Parts, shape.Parts[0]) || slices.Contains(shape.Parts, other.Parts[0])
	})
}

func fitsStarts(shape subject.Shape, starts []map[string]float64) bool {
	return !slices.ContainsFunc(starts, func(start map[string]float64) bool {
		var values []float64
		for _, name := range shape.Parts {
			values = append(values, start[name])
		}
		return !shape.Fits(values, fp.Float)
	})
}

func (w *Workshop) whyShaped(machine func() *exec.Machine, plan *bind.Plan, shape subject.Shape) string {
	tells := func(name string) bool {
		words := naming.Words(name)
		return slices.ContainsFunc(words, func(word string) bool {
			// A lone letter says so only as the whole name.
			return slices.Contains(shapeWords[shape.Kind], word) && (len(word) > 1 || len(name) == 1)
		})
	}
	label := shape.Path[strings.LastIndexAny(shape.Path, ".:")+1:]
	if tells(label) && !strings.Contains(label, "[") {
		return "by its name"
	}
	for _, o := range plan.Objects {
		field, within := strings.CutPrefix(shape.Path, o.Path)
		if !within || !o.Input || !bind.IsWithin(shape.Path, o.Path) {
			continue
		}
		typeName, _, _ := strings.Cut(o.Type.Name, "<")
		if (field == "" || len(o.Type.Members()) == 1) && tells(typeName) {
			return "by its type's name"
		}
		if (shape.Kind != subject.Unit || !isCoordinates(o.Type)) && slices.Contains(w.madeShapes(machine, o.Type), shape.Kind+field) {
			return "as the constructors of " + cmp.Or(typeName, "its type") + " make it"
		}
	}
	return ""
}

// madeShapes returns the kind and the field of each shape that all the makers of a type give it, whatever their arguments.
func (w *Workshop) madeShapes(machine func() *exec.Machine, t *ir.SourceType) []string {
	const maxStudied, tries = 8, 4
	key := keyOf(t)
	known, _ := w.shapes.LoadOrStore(key, sync.OnceValue(func() (shapes []string) {
		holds := map[string]bool{}
		makers := slices.Concat(slices.DeleteFunc(slices.Clone(w.signatures().makers[key]), func(fn *ir.Function) bool { return !isOrigin(fn) }), w.signatures().factories[key])
		for _, fn := range makers[:min(len(makers), maxStudied)] {
			m := w.study(machine(), fn, key)
			if m == nil || m.builds || len(m.varying) == 0 {
				continue
			}
			s := subject.New(machine(), fn, m.plan, nil)
			s.Call.MaxSteps = trialSteps
			for x := range s.Trials(tries) {
				if s.Run(x) == nil {
					m.noteShapes(s, holds)
				}
			}
		}
		for shape, always := range holds {
			if always {
				shapes = append(shapes, shape)
			}
		}
		return shapes
	}))
	return known.(func() []string)()
}

// noteShapes notes which shapes the fields that a maker computes had after its last run.
func (m *maker) noteShapes(s *subject.Subject, holds map[string]bool) {
	var names []string
	values := map[string]float64{}
	for i, result := range s.Results {
		if value, exists := s.Float(i); exists && bind.IsWithin(result.Name, m.self.Path) {
			names, values[result.Name] = append(names, result.Name), value
		}
	}
	for _, shape := range subject.PossibleShapes(names) {
		isVaried := func(name string) bool { return m.varying[name[len(m.self.Path):]] }
		if field, within := strings.CutPrefix(shape.Path, m.self.Path); within && shape.Kind != subject.Sorted && slices.ContainsFunc(shape.Parts, isVaried) {
			always, seen := holds[shape.Kind+field]
			holds[shape.Kind+field] = (always || !seen) && fitsStarts(shape, []map[string]float64{values})
		}
	}
}

// asserted adds the shapes without which a function stops itself on every trial.
func asserted(s *subject.Subject, known, open []subject.Shape) []subject.Shape {
	const tries = 6
	s.Call.MaxSteps = trialSteps
	stops := func(shapes []subject.Shape) bool {
		s.Shapes = nil
		for _, shape := range slices.Concat(known, shapes) {
			s.Assume(shape)
		}
		for x := range s.Trials(tries) {
			if trap := s.Run(s.Shaped(x)); trap == nil || trap.Kind != exec.Rejected {
				return false
			}
		}
		return true
	}
	if !stops(nil) {
		return known
	}
	for _, kind := range [...]string{subject.Rotation, subject.Unit, subject.Sorted} {
		needed := slices.DeleteFunc(slices.Clone(open), func(shape subject.Shape) bool { return shape.Kind != kind || overlaps(known, shape) })
		if len(needed) == 0 || stops(needed) {
			continue
		}
		for i := len(needed) - 1; i >= 0; i-- {
			if needed[i].Why = "since the code refuses others"; !stops(slices.Delete(slices.Clone(needed), i, i+1)) {
				needed = slices.Delete(needed, i, i+1)
			}
		}
		return append(known, needed...)
	}
	return known
}
