package record

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// madeTag, with a format added, marks the floats that a survey's run computes. The upper half of a wide one has madeTag alone.
const madeTag = 1<<32 - 256

// A survey runs a script once to find out which words are floats, since memory has no types: those of the test's
// choices that arithmetic reads, and those of the last call's writes that arithmetic made.
type survey struct {
	*script
	machine *exec.Machine
	step    int
	depth   int
	written extents

	inputs   map[uint32]number     // by their first word
	copies   map[uint32]bind.Place // where the last call finds the choices of earlier steps
	outputs  []number
	length   int64 // in steps
	digest   uint64
	returned uint64 // the address that it returns, if any
}

// A number is a float and where it lies.
type number struct {
	at     bind.Place
	format fp.Format
	value  float64
}

// survey returns nil if the run does not finish.
func (s *script) survey(machine *exec.Machine) *survey {
	v := &survey{script: s, machine: machine, step: -1, inputs: map[uint32]number{}, copies: map[uint32]bind.Place{}}
	call := machine.Prepare(s.last().function, exec.Signature{Steps: s.steps, Moves: s.moves})
	if call.Observe(v, nil, nil) != nil {
		return nil
	}
	v.length = call.Steps()
	for i := range s.steps {
		for n := range s.steps[i].Args {
			s.steps[i].Args[n].Tag = 0
		}
	}
	return v
}

func (s *script) last() *call { return s.calls[len(s.calls)-1] }

func (v *survey) isLast() bool { return v.step == len(v.calls)-1 }

func (v *survey) Inspect(exec.Value)         {}
func (v *survey) Allocate(uint64, *ir.Instr) {}

func (v *survey) Access(address, size uint64, write bool) {
	const maxExtents = 1 << 16
	if write && v.depth > 0 && v.isLast() {
		if v.written.add(address, size); len(v.written) > maxExtents {
			v.written.compact()
			v.written = v.written[:min(len(v.written), maxExtents/2)]
		}
	}
}

func (v *survey) Apply(_ *exec.Site, operation exec.Operation, x, y, z exec.Value) exec.Value {
	if format := cmp.Or(operation.From, operation.Format); operation.Op != fp.FromInt {
		v.use(x, format)
		v.use(y, format)
		v.use(z, format)
	}
	result := exec.Native(operation, x, y, z)
	if size := operation.Format.Bytes(); operation.Op != fp.Compare && operation.Op != fp.ToInt && size >= word {
		if result.Tag = madeTag + uint64(operation.Format); size > word {
			result.Tag |= madeTag << 32
		}
	}
	return result
}

func (v *survey) use(x exec.Value, format fp.Format) {
	first := uint32(x.Tag)
	if first == 0 || first > v.words || format.Bytes() < word || format.Bytes() > word && uint32(x.Tag>>32) != first+1 {
		return
	}
	if _, known := v.inputs[first]; !known {
		v.inputs[first] = number{v.choiceOf(first).place(first), format, format.Decode(x.Float())}
	}
}

func (v *survey) Enter(_ *exec.Site, fn *ir.Function, args []exec.Value) {
	if v.depth++; v.depth > 1 {
		return
	}
	v.step++
	for _, c := range v.choices {
		if base, _, tags := v.machine.Object(c.at.Offset); c.step == v.step && c.at.Area == exec.InMemory && tags != nil {
			for i := range c.count {
				binary.LittleEndian.PutUint32(tags[c.at.Offset-base+uint64(i)*word:], c.first+i)
			}
		}
	}
	if !v.isLast() {
		return
	}
	found := func(tag uint32, at bind.Place) {
		if _, known := v.copies[tag]; tag > 0 && tag <= v.words && !known && v.choiceOf(tag).step < v.step {
			v.copies[tag] = at
		}
	}
	for i, cell := range v.scalars(fn) {
		at := bind.Place{Area: exec.InParam, Index: cell.Index, Offset: cell.Offset}
		if found(uint32(args[i].Tag), at); cell.Type.IsFloat() {
			v.use(args[i], fp.FormatOf(cell.Type)) // also if this path has no use for it
		}
		at.Offset += word
		found(uint32(args[i].Tag>>32), at)
	}
	for _, o := range v.last().objects {
		_, _, tags := v.machine.Object(o.address)
		for offset := uint64(0); offset < uint64(len(tags)) && v.step > 0; offset += word {
			found(tagAt(tags, offset), bind.Place{Area: exec.InMemory, Offset: o.address + offset})
		}
	}
}

func (v *survey) Leave(results []exec.Value) {
	if v.depth--; v.depth > 0 || !v.isLast() {
		return
	}
	c := v.last()
	if v.digest = digest(v.machine, results, c.written); c.function.Signature.Elem.Kind == ir.Pointer {
		v.returned = results[0].Bits
	}
	for i, cell := range v.program.Scalars(c.function.Signature.Elem) {
		at, result := bind.Place{Area: exec.InReturn, Offset: cell.Offset}, results[i]
		if format := fp.FormatOf(cell.Type); format != 0 {
			v.outputs = append(v.outputs, number{at, format, format.Decode(result.Float())})
			continue
		}
		v.findOutput(at, uint32(result.Tag), result)
		at.Offset += word
		v.findOutput(at, uint32(result.Tag>>32), exec.Value{Bits: result.Bits >> 32})
	}
	// What the function keeps in globals is judged only if it hands nothing back.
	v.written.compact()
	v.findOutputs(func(base uint64) bool {
		o := c.object(base)
		return o != nil && o.root >= 0 || slices.Contains(c.allocations, base)
	})
	if len(v.outputs) == 0 {
		v.findOutputs(func(base uint64) bool { return c.object(base) != nil || v.program.Symbol(base) != nil })
	}
}

func (v *survey) findOutputs(wanted func(base uint64) bool) {
	for _, e := range v.written {
		base, data, tags := v.machine.Object(e.start)
		if !wanted(base) {
			continue
		}
		for at := e.start - base; at < min(e.end-base, uint64(len(data))); at += word {
			value := exec.Value{Bits: load(data[at:], 8), High: load(data[min(at+8, uint64(len(data))):], 8)}
			v.findOutput(bind.Place{Area: exec.InMemory, Offset: base + at}, tagAt(tags, at), value)
		}
	}
}

func (v *survey) findOutput(at bind.Place, tag uint32, value exec.Value) {
	if format := fp.Format(tag - madeTag); tag > madeTag && format <= fp.Quad && len(v.outputs) < maxNumbers {
		if format.Bytes() == word {
			value = exec.Value{Bits: uint64(uint32(value.Bits))}
		}
		v.outputs = append(v.outputs, number{at, format, format.Decode(value.Float())})
	}
}
