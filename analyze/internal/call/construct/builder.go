package construct

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A builder puts calls in front of a function's plan.
type builder struct {
	*Workshop
	function *ir.Function
	plan     bind.Plan
	params   int             // so far, of all steps
	added    []addedInput    // still without their prefixes
	spare    map[string]bool // the fields that no maker writes, which stay inputs if anything reads them
	last     []exec.Move     // into the function's own call

	makesObjects bool
}

type addedInput struct {
	bind.Input
	step int
}

// A home is where an object is made: in a buffer, or wherever the step numbered madeBy-1 allocates it.
type home struct {
	at     bind.Place
	size   uint64
	madeBy int
}

var addressType = &ir.Type{Kind: ir.Pointer}

func newBuilder(w *Workshop, fn *ir.Function, plan *bind.Plan) *builder {
	b := &builder{Workshop: w, function: fn, plan: *plan, params: len(fn.Params), spare: map[string]bool{}}
	p := &b.plan
	p.Inputs, p.Outputs, p.Fixed, p.Spans = slices.Clone(p.Inputs), slices.Clone(p.Outputs), slices.Clone(p.Fixed), slices.Clone(p.Spans)
	p.Buffers, p.Overruns, p.Notes = slices.Clone(p.Buffers), slices.Clone(p.Overruns), slices.Clone(p.Notes)
	p.Prototype, p.Objects = nil, nil
	return b
}

func (b *builder) newBuffer(size uint64, overrun string) int {
	b.plan.Buffers, b.plan.Overruns = append(b.plan.Buffers, size), append(b.plan.Overruns, overrun)
	return len(b.plan.Buffers) - 1
}

// make replaces an object's inputs by the calls of a recipe. It reports whether the object can be made where it lies.
func (b *builder) make(p *part, r recipe) bool {
	h := &home{at: p.Place, size: max(p.Type.SizeBits, r[0].self.Type.SizeBits) / 8}
	if p.Place.Area != exec.InBuffer {
		h.at = bind.Place{Area: exec.InBuffer, Index: b.newBuffer(h.size, "")}
	}
	b.plan.Buffers[h.at.Index] = max(b.plan.Buffers[h.at.Index], h.at.Offset+h.size)
	pointer := slices.IndexFunc(b.plan.Fixed, func(f bind.Fixed) bool { return f.Address && f.Buffer == h.at.Index && f.Value == h.at.Offset })
	if r[0].self.Place.Area == exec.InSpan {
		if pointer < 0 || h.at.Offset > 0 {
			return false
		}
		h.madeBy = len(b.plan.Steps) + 1
		b.redirect(h, b.plan.Fixed[pointer].Place)
	}
	b.makesObjects = true
	b.clear(p, r, h)
	for _, m := range r {
		b.call(m, h)
	}
	for i := range b.last {
		if b.last[i].After < 0 {
			b.last[i].After = len(b.plan.Steps) - 1
		}
	}
	return true
}

// redirect makes the function's pointer lead to an object on the heap, and finds its outputs there.
func (b *builder) redirect(h *home, pointer bind.Place) {
	b.last = append(b.last, exec.Move{From: h.address(), To: pointer.Cell(addressType), After: h.madeBy - 1})
	first := len(b.plan.Spans)
	for i := range b.plan.Outputs {
		if at := &b.plan.Outputs[i].Place; at.Area == exec.InBuffer && at.Index == h.at.Index {
			at.Area, at.Index = exec.InSpan, first
		}
	}
	b.plan.Spans = append(b.plan.Spans, bind.Span{Start: bind.Place{Area: exec.InReturn, Index: h.madeBy}})
}

func (h *home) address() exec.Cell {
	return exec.Cell{Area: exec.InReturn, Index: h.madeBy, Type: addressType}
}

func (h *home) holds(at bind.Place) bool {
	return at.Area == exec.InBuffer && at.Index == h.at.Index && at.Offset-h.at.Offset < h.size
}

// clear takes away what the plan made up for an object.
func (b *builder) clear(p *part, r recipe, h *home) {
	b.plan.Inputs = slices.DeleteFunc(b.plan.Inputs, func(in bind.Input) bool {
		if !bind.IsWithin(in.Name, p.Path) {
			return false
		}
		field := in.Name[len(p.Path):]
		isWritten := p.class.varying[field] || slices.ContainsFunc(r, func(m *maker) bool { return m.written[field] })
		if in.Type.IsFloat() && !isWritten && h.madeBy == 0 && (h.holds(in.Place) || in.Place.Area == exec.InParam) {
			b.spare[in.Name] = true
			return false
		}
		if offset, known := p.class.offsets[field]; known && in.Place.Area == exec.InParam {
			from := bind.Place{Area: exec.InBuffer, Index: h.at.Index, Offset: offset}
			b.last = append(b.last, exec.Move{From: from.Cell(in.Type), To: in.Place.Cell(in.Type), After: -1})
		}
		return true
	})
	b.plan.Outputs = slices.DeleteFunc(b.plan.Outputs, func(out bind.Output) bool {
		return bind.IsWithin(out.Name, p.Path) && out.Place.Area == exec.InBuffer && !h.holds(out.Place)
	})
	b.plan.Fixed = slices.DeleteFunc(b.plan.Fixed, func(f bind.Fixed) bool { return h.holds(f.Place) && f.Global == nil })
	b.plan.Notes = slices.DeleteFunc(b.plan.Notes, func(note string) bool { return strings.HasPrefix(note, p.Path+".") })
}

// call adds a step. The home is nil for one that sets globals.
func (b *builder) call(m *maker, h *home) {
	step, buffers := len(b.plan.Steps), len(b.plan.Buffers)
	for i, size := range m.plan.Buffers {
		b.newBuffer(size, m.plan.Overruns[i])
	}
	shift := func(at bind.Place) bind.Place {
		if at.Area == exec.InBuffer {
			at.Index += buffers
		} else {
			at.Index += b.params
		}
		return at
	}
	for _, input := range m.plan.Inputs {
		if h == nil || !bind.IsWithin(input.Name, m.self.Path) {
			input.Place, input.Tentative, input.Position = shift(input.Place), false, 0
			b.added = append(b.added, addedInput{input, step})
		}
	}
	for _, fixed := range m.plan.Fixed {
		isSelf := h != nil && m.self.Guard == nil && fixed.Address && m.self.Place.Area == exec.InBuffer && fixed.Buffer == m.self.Place.Index
		switch fixed.Place = shift(fixed.Place); {
		case isSelf && h.madeBy > 0:
			b.plan.Moves = append(b.plan.Moves, exec.Move{From: h.address(), To: fixed.Place.Cell(addressType), After: h.madeBy - 1, Before: step})
			continue
		case isSelf:
			fixed.Buffer, fixed.Value = h.at.Index, h.at.Offset+fixed.Value
		case fixed.Address:
			fixed.Buffer += buffers
		}
		b.plan.Fixed = append(b.plan.Fixed, fixed)
	}
	made := exec.Step{Function: m.function}
	if h != nil {
		made.Fails = b.takeResult(m, h, func(at bind.Place) bind.Place {
			if at.Area == exec.InReturn {
				return bind.Place{Area: exec.InReturn, Index: step + 1, Offset: at.Offset}
			}
			return shift(at)
		})
	}
	b.plan.Steps, b.params = append(b.plan.Steps, made), b.params+len(m.function.Params)
}

// takeResult moves an object that the next step returns to its home, and returns the sign that it has made none.
func (b *builder) takeResult(m *maker, h *home, shift func(bind.Place) bind.Place) *exec.Sign {
	step, self, size := len(b.plan.Steps), m.self.Place, m.self.Type.SizeBits/8
	var parts []exec.Cell
	if self.Area == exec.InReturn {
		parts = b.program.Scalars(m.function.Signature.Elem)
	} else if self.Area == exec.InBuffer && m.self.Guard != nil {
		for offset, unit := uint64(0), min(8, size&-size); offset < size; offset += unit {
			parts = append(parts, exec.Cell{Offset: self.Offset + offset, Type: &ir.Type{Kind: ir.Integer, Bits: 8 * int(unit)}})
		}
	}
	for _, part := range parts {
		if within := part.Offset - self.Offset; within < size {
			from, to := shift(bind.Place{Area: self.Area, Index: self.Index, Offset: part.Offset}), h.at
			to.Offset += within
			b.plan.Moves = append(b.plan.Moves, exec.Move{From: from.Cell(part.Type), To: to.Cell(part.Type), After: step, Before: step + 1})
		}
	}
	if h.madeBy == step+1 {
		return &exec.Sign{Cell: h.address()}
	} else if m.self.Guard == nil {
		return nil
	}
	guard := *m.self.Guard
	guard.Place = shift(guard.Place)
	return &exec.Sign{Cell: guard.Cell(), Value: guard.Value, Negated: !guard.Negated}
}

// finish returns the scenario, or nil if no trial run of it ends.
func (b *builder) finish(machine *exec.Machine, name string) *subject.Scenario {
	p := &b.plan
	var names []string
	for i, count := 0, 1; i < len(p.Steps); i, count = i+count, 1 {
		for i+count < len(p.Steps) && p.Steps[i+count].Function == p.Steps[i].Function {
			count++
		}
		if names = append(names, naming.Function(p.Steps[i].Function)); count > 1 {
			names[len(names)-1] += " " + strconv.Itoa(count) + " times"
		}
	}
	for _, move := range b.last {
		move.Before = len(p.Steps)
		p.Moves = append(p.Moves, move)
	}
	p.Steps = append(p.Steps, exec.Step{Function: b.function})
	prefixes := subject.StepPrefixes(p.Steps)
	for _, input := range b.added {
		input.Name = prefixes[input.step] + input.Name
		p.Inputs = append(p.Inputs, input.Input)
	}
	used, finished := subject.New(machine, b.function, p, nil).Used()
	if !finished {
		return nil
	}
	inputs := p.Inputs
	p.Inputs = nil
	for i, input := range inputs {
		if used[i] || !b.spare[input.Name] {
			p.Inputs = append(p.Inputs, input)
		}
	}
	if !slices.ContainsFunc(p.Inputs, func(in bind.Input) bool { return in.Low != in.High || in.Stated }) && b.makesObjects {
		return nil // one object says nothing of the others
	}
	return &subject.Scenario{Name: name, Text: "after " + strings.Join(names, ", "), Plan: p}
}
