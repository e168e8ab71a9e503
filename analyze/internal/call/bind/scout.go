package bind

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A probe guides the interpreter's scout through a function, to see which memory it uses. Floating-point inputs are
// unknown to it. Where they decide a branch it keeps to one side, and runs again until it has seen the others.
type probe struct {
	*draft
	outcome
	tracks
	steering
	inputs []exec.Operand
	steps  int64 // left

	natural bool // floats have their values, and decide their branches
	over    bool // the question is answered
	trial   *trial
	lookups *lookups

	// If set, these gather the floating-point operations that it comes to, and the callees that it enters.
	operations map[*ir.Instr]bool
	entered    map[*ir.Function]bool
	stopped    bool // the last run did not come to its end
}

// An outcome is what a probe saw.
type outcome struct {
	buffers  []*usage
	followed []string // the paths of null pointers that were dereferenced or called
}

// A setting gives values to some inputs that are not floats, by their paths without indices.
type setting map[string]value

type value struct {
	number  int64
	word    string // of a flag
	unknown bool   // the number only stands in for any
}

const (
	maxRuns      = 48
	maxCallDepth = 128
	baseSteps    = 20_000
	naturalSteps = 600_000
	studySteps   = 400_000 // for all the probes of a function, before they are rationed
)

// newProbe sets the inputs: those that s does not name by what other gives for their numbers.
func (d *draft) newProbe(s setting, other func(input int) value) *probe {
	d.prepare()
	p := &probe{draft: d}
	p.buffers = make([]*usage, len(d.blocks))
	for i, all := 0, make([]usage, len(d.blocks)); i < len(all); i++ {
		p.buffers[i] = &all[i]
	}
	p.set(s, other)
	return p
}

func (p *probe) set(s setting, other func(input int) value) {
	p.inputs, p.steering = slices.Grow(p.inputs[:0], len(p.plan.Inputs)), steering{patience: p.length + 1}
	for i, input := range p.plan.Inputs {
		operand := exec.Operand{Mark: exec.Unknown}
		if path := p.origins[i].path; path != "" {
			v, given := s[path]
			if !given {
				v = other(i)
			}
			operand = p.operand(i, v)
			if !v.unknown && p.roles[path].kind == length {
				p.patience = max(p.patience, int(min(v.number, declared.MaxScalars))+1)
			}
		} else if input.Low == input.High {
			operand.Bits = fp.FormatOf(input.Type).Encode(input.Low).Low
		}
		p.inputs = append(p.inputs, operand)
	}
	p.steps = min(p.ration(baseSteps)+100*int64(p.patience)*int64(p.patience), exec.MaxSteps)
}

// ration returns an allowance, or less of it the further the study has overrun.
func (b *binder) ration(whole int64) int64 {
	return max(whole/8, whole*studySteps/max(studySteps, b.spent))
}

func (d *draft) operand(i int, v value) exec.Operand {
	switch input := &d.plan.Inputs[i]; {
	case input.Flag != nil:
		if v.word == "" {
			v.word = input.Flag.word(input.Low)
		}
		spelled := input.Flag.spell(v.word)
		return exec.Operand{Bits: spelled.Bits, High: spelled.High, Mark: d.marks[d.origins[i].path]}
	case input.Place.Area == exec.IsPassed && v.unknown:
		return exec.Operand{Bits: 1}
	case v.unknown:
		return exec.Operand{Bits: uint64(int64(max(input.Low, min(float64(v.number), input.High)))), Mark: exec.Unknown}
	}
	return exec.Operand{Bits: uint64(v.number)}
}

// prepare readies the scout for this draft. Each hole gets a buffer, and each guessed size some room to spare.
func (d *draft) prepare() {
	if d.scout == nil {
		d.scout = d.owner.takeScout()
	}
	if d.prepared == d {
		return
	}
	d.prepared = d
	signature := d.plan.inputSignature()
	signature.Buffers, signature.Overruns = slices.Clone(signature.Buffers), nil
	for i, b := range d.blocks {
		if b.open && len(d.blocks) <= 64 {
			signature.Buffers[i] += 512
		}
	}
	for _, h := range d.holes {
		signature.Fixed = append(signature.Fixed, exec.Fixed{Cell: h.place.Cell(declared.PointerType), Address: true, Buffer: len(signature.Buffers)})
		signature.Buffers = append(signature.Buffers, 0)
	}
	d.scout.Prepare(d.Fn, signature, len(d.holes))

	const bits = 7 // inputs beyond these share them, and are told apart by their values
	d.marks = make(map[string]exec.Mark)
	for _, path := range append(d.flagPaths(), d.integers()...) {
		d.marks[path] = 1 << (len(d.marks) % bits)
	}
}

// markIntegers lets the guide see what each integer input flows into.
func (p *probe) markIntegers() {
	for i := range p.inputs {
		p.inputs[i].Mark |= p.marks[p.origins[i].path]
	}
}

// explore runs until each unknown branch has gone each way, and reports whether the steps sufficed.
func (p *probe) explore() bool {
	for first := p.runs; int64(p.runs-first) < p.ration(maxRuns) && p.steps > 0 && !p.over && (p.runs == first || p.planRun()); {
		p.run()
	}
	if p.steps <= 0 {
		for _, u := range p.buffers {
			u.unbounded = u.unbounded || u.indexed
		}
	}
	return p.steps > 0
}

func (p *probe) run() {
	p.runs++
	p.tracks.clear()
	steps, trap := p.scout.Run(p, p.inputs, p.steps)
	p.steps, p.stopped = p.steps-max(steps, 1), trap != nil
	p.spent += steps + int64(len(p.inputs)+8*len(p.buffers))
	p.touchDeclared()
	for _, u := range p.buffers {
		if p.steps <= 0 && u.growing > 16*p.patience*p.patience { // a loop ran away, and how far it came means nothing
			u.end, u.indexed, u.unbounded = 0, true, true
			maps.DeleteFunc(u.cells, func(offset uint64, _ *ir.Type) bool { return offset >= 64 })
		}
		u.growing = 0
	}
}

// runNaturally runs once on ordinary floats. An iteration then converges, and comes to the code behind it.
func (p *probe) runNaturally() {
	if p.endless {
		return
	}
	random := rand.New(rand.NewPCG(1, 1))
	for i, input := range p.plan.Inputs {
		if format := fp.FormatOf(input.Type); format != 0 {
			bits := format.Encode(format.Round(max(input.Low, min(math.Exp(float64(2*float64(random.Float64()))-1), input.High))))
			p.inputs[i].Bits, p.inputs[i].High = bits.Low, bits.High
		}
	}
	p.natural, p.steps = true, min(p.ration(naturalSteps)+100*int64(math.Pow(float64(min(p.patience, 100)), 3)), exec.MaxSteps)
	p.run()
	p.natural, p.endless = false, p.steps <= 0
}

// end stops the run, and the probe.
func (p *probe) end() {
	p.over = true
	exec.Abandon("the probe is over")
}

// Branch is part of exec.Guide, as are Compute, Relate, Access and Call.
func (p *probe) Branch(instr *ir.Instr, condition exec.Mark, side, sides int) int {
	if p.over { // a stand-in has swallowed the end
		p.end()
	}
	if condition&exec.Unknown != 0 && !p.natural {
		side = p.choose(instr, sides)
	}
	if p.trial != nil {
		p.trial.branches[instr] = true
	}
	return side
}

func (p *probe) Compute(site *exec.Site, operands exec.Mark) bool {
	if p.operations != nil {
		p.operations[site.Instr] = true
	}
	if operands&exec.Unknown == 0 || p.natural {
		return true
	}
	if p.trial != nil && site.Op != fp.FromInt && site.Op != fp.Compare { // a comparison may be one more check
		p.end()
	}
	return false
}

func (p *probe) Relate(instr *ir.Instr, x, y exec.Operand) {
	if (x.Mark|y.Mark)&^exec.Unknown != 0 && instr != nil {
		p.hearLetter(instr, x, y)
		if p.trial != nil {
			p.trial.compared(instr, x, y)
		}
	}
	if a, b := p.usageAt(p.scout.Locate(x.Bits)), p.usageAt(p.scout.Locate(y.Bits)); a != nil && b != nil && a != b {
		a.partner, b.partner = b, a
	}
}
