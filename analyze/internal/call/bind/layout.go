package bind

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A draft is a Plan in the making, laid out from what its binder knows so far.
type draft struct {
	*binder
	plan    Plan
	origins []origin // by input
	blocks  []block  // by buffer
	holes   []hole
	unread  []origin // the parts that were left out, by their whole paths
	err     *UnboundError
	marks   map[string]exec.Mark // of flags and integers in probes

	doubts     bool // something was laid out on a guess that a probe can test
	hasArrays  bool
	lostResult string // what a result is that cannot be read
}

// An origin says where an input comes from.
type origin struct {
	position int // of its parameter
	domain   domain
	path     string // without indices; empty for a float
}

func (o origin) isInteger() bool { return o.domain == signedIntegers || o.domain == unsignedIntegers }

// A block says what a probe should find out about a buffer.
type block struct {
	path string // the key to its usage; empty if there is nothing to find out
	open bool   // its size is whatever the function uses
	// chosen says that its size follows the array length asked for, rather than a type.
	chosen      bool
	holdsFloats bool
	touched     map[byteRange]bool // the binder's for its path, once a probe has needed them
	// refused lists the parts for which no value can be made up. They stay zero, and must not be touched.
	refused []span
}

type span struct {
	offset, size uint64
	path, what   string
}

// A hole is a pointer that is left null, which is sound if the function does not follow it.
type hole struct {
	place      Place
	path, what string
}

// A site is where a value is being laid out.
type site struct {
	area   Area
	index  int
	offset uint64
	pieces []piece // InParam

	// If sparse, only what overlaps the touched bytes is laid out. Their offsets count from base.
	sparse  bool
	touched []byteRange
	base    uint64
}

func (s site) at(offset uint64) site {
	s.offset += offset
	return s
}

func (s site) place(offset uint64) Place {
	offset += s.offset
	for _, piece := range slices.Backward(s.pieces) {
		if piece.offset <= offset {
			return Place{InParam, piece.param.Index, offset - piece.offset}
		}
	}
	return Place{s.area, s.index, offset}
}

// A walk holds what is inherited on the way down through a value.
type walk struct {
	path          string
	position      int
	input, output bool
	moves         bool // it is an output too, but of a span
	guard         *Guard
	followed      []*ir.SourceType // the pointees that lead here
}

func (w walk) to(label string) walk {
	w.path += label
	return w
}

func (b *binder) draft() *draft {
	d := &draft{binder: b}
	d.plan.Notes = slices.Clone(b.notes)
	if b.result != nil {
		at, w, result := site{area: InReturn}, walk{path: "ret", output: true}, b.result
		if param := b.resultPointer(); param != nil {
			at = d.newBuffer(max(result.size, b.layout.Size(param.StructRet)), block{path: w.path})
			d.fixAddress(Place{InParam, param.Index, 0}, at.index, 0)
		}
		d.lay(result, at, w)
	}
	for _, p := range b.params {
		at, w := site{area: InParam, pieces: p.pieces}, walk{path: p.name, position: p.position, input: true}
		if p.optional {
			passed := Input{Scalar: Scalar{Name: p.name + ".present", Type: int8Type, Place: Place{exec.IsPassed, p.pieces[0].param.Index, 0}}, High: 1}
			d.addInput(passed, w, booleans)
		}
		switch {
		case p.length != nil:
			target := d.newBuffer(0, block{})
			d.fixAddress(at.place(0), target.index, 0)
			d.fix(Place{InParam, p.length.Index, 0}, b.layout.Size(p.length.Typ), uint64(d.text(target, w)))
		case len(p.pieces) == 0:
			if _, holdsData := p.shape.nextData(0); holdsData {
				d.note("the optimiser has removed %s or made it a constant", p.name)
			}
		case p.indirect:
			d.pointer(&shape{kind: pointer, elem: p.shape, single: true, constant: true}, at, w)
		case p.shape.kind == inferred:
			for i, piece := range p.pieces {
				d.lay(b.fromIR(piece.param.Typ, 0), at.at(piece.offset), w.to("."+strconv.Itoa(i)))
			}
		default:
			d.lay(p.shape, at, w)
		}
	}
	for _, r := range b.relays {
		d.relay(r)
	}
	return d
}

// lay adds the scalars of a value to the plan.
func (d *draft) lay(s *shape, at site, w walk) {
	if d.err != nil || d.leavesOut(s, &at, w) {
		return
	}
	const mostObjects = 256
	if (s.kind == record || s.kind == inferred) && s.source != nil && len(d.plan.Objects) < mostObjects {
		d.plan.Objects = append(d.plan.Objects, Object{w.path, s.source, at.place(0), w.input, w.output, w.guard})
	}
	switch s.kind {
	case blank:
		if s.isText && w.input && d.request.Whole {
			d.note("%s is given an empty string", withoutIndices(w.path))
		} else if s.isText && w.input && at.area == InBuffer && s.size > 1 {
			d.inlineText(at, s.size, w)
		}
		if s.what != "" && w.input {
			d.note("%s is %s, and is left empty", w.path, s.what)
			if at.area == InBuffer {
				d.leaveBlank(Blank{Path: w.path, Place: at.place(0), Size: s.size})
			}
		}
		if s.inlineText > 0 && w.input && at.area == InBuffer {
			d.fixAddress(at.place(0), at.index, at.offset+s.inlineText)
		}
	case number:
		d.scalar(s, at.place(0), w)
	case record:
		for _, f := range s.fields {
			d.lay(f.shape, at.at(f.offset), w.to(f.label))
		}
	case array:
		d.array(s, at, w)
	case optional:
		d.scalar(integerShape(1, booleans), at.place(s.tagOffset), w.to(s.tag))
		w.guard = &Guard{Place: at.place(s.tagOffset), Size: 1, Value: uint64(s.present)}
		d.lay(s.elem, at, w)
	case variants:
		d.variants(s, at, w)
	case inferred:
		if at.area == InBuffer {
			d.doubts = true
			if s.what == "" {
				d.explainInferred(d.usage[d.blocks[at.index].path], w.path)
			}
			d.lay(d.infer(d.blocks[at.index].path, at.offset, s.size), at, w)
		}
	case pointer:
		if w.input {
			d.pointer(s, at, w)
		} else if s.what == "" && (d.followsResult || at.area == InSpan) {
			d.pointeeAfter(s, d.judged(), at, w)
		} else if s.what != callback && s.what != virtualTable {
			d.lostResult = resultPointer
		}
	case sequence:
		if w.input {
			d.sequence(s, at, w)
		} else if s.elem.holdsFloat() || s.elem.kind == refused {
			d.elementsAfter(s, d.judged(), at, w)
		}
	case refused:
		if !w.input {
			d.lostResult = s.what
		} else if at.area == InBuffer {
			d.blocks[at.index].refused = append(d.blocks[at.index].refused, span{at.offset, s.size, w.path, s.what})
			d.doubts = true
		} else {
			d.err = cannotMake(w.path, s.what)
		}
	}
}

const resultPointer = "a pointer"

func cannotMake(path, what string) *UnboundError {
	advice := "supplies it"
	if what == virtualTable {
		advice = "constructs it"
	}
	return unbound("%s is %s, for which no value can be made up; write a function that takes numbers, %s and "+
		"calls this one", path, what, advice)
}

func (d *draft) scalar(s *shape, place Place, w walk) {
	if len(d.plan.Inputs)+len(d.plan.Outputs) >= cmp.Or(d.most, maxScalars) {
		d.tooLarge(w.path)
		return
	}
	scalar := Scalar{Name: w.path, Type: s.typ, Place: place}
	scalar.Signed = s.domain == signedIntegers || s.domain == characters || s.domain == enumerators
	if w.input {
		input := Input{Scalar: scalar, Tentative: w.output || w.moves}
		input.Low, input.High = defaultRange(s)
		if d.followsResult && s.domain == signedIntegers && isLengthName(w.path) { // that of what it allocates
			input.Low = 1
		}
		if s.isLetter {
			if f := d.flagOf(w.path, false); f != nil {
				f.give(&input)
			}
		}
		low, high := input.Low, input.High
		d.applyRole(&input)
		input.Open = (s.domain == signedIntegers || s.domain == unsignedIntegers) && (input.Low == low && input.High == high || d.wide[withoutIndices(w.path)])
		d.addInput(input, w, s.domain)
	}
	if w.output {
		d.plan.Outputs = append(d.plan.Outputs, Output{Scalar: scalar, Guard: w.guard})
	}
}

func (d *draft) addInput(input Input, w walk, domain domain) {
	o := origin{position: w.position, domain: domain}
	if domain != floats {
		o.path = withoutIndices(input.Name)
	} else if input.Place.Area == InBuffer {
		d.blocks[input.Place.Index].holdsFloats = true
	}
	input.Position = w.position
	d.plan.Inputs, d.origins = append(d.plan.Inputs, input), append(d.origins, o)
}

func (d *draft) leaveBlank(blank Blank) {
	const most = 16
	if len(d.plan.Blanks) < most {
		d.plan.Blanks = append(d.plan.Blanks, blank)
	}
}

func (d *draft) tooLarge(path string) {
	root, _, _ := strings.Cut(path, "[")
	d.err = unbound("%s holds more than the %d numbers that can be searched; choose a smaller length, or write a "+
		"function that fills it from a few arguments and calls this one", root, maxScalars)
}

func (d *draft) array(s *shape, at site, w walk) {
	d.hasArrays = true
	total := uint64(1)
	for _, count := range s.counts {
		total = min(total, maxScalars+1) * uint64(min(max(count, 0), maxScalars+1))
	}
	if s.elem.kind == blank || s.elem.size == 0 {
		return
	} else if total > maxScalars {
		d.tooLarge(w.path)
		return
	}
	touched := at.folded(s.size, s.elem.size)
	for i := range total {
		label, rest := "", int64(i)
		for _, count := range slices.Backward(s.counts) {
			index := d.index(rest % count)
			if rest /= count; s.columnMajor {
				label += index
			} else {
				label = index + label
			}
		}
		element := at.at(i * s.elem.size)
		element.touched, element.base = touched, element.offset
		d.lay(s.elem, element, w.to(label))
	}
}

func (b *binder) firstIndex() int64 {
	if b.language == ir.Fortran {
		return 1
	}
	return 0
}

func (d *draft) newBuffer(size uint64, b block) site {
	d.plan.Buffers = append(d.plan.Buffers, size)
	d.plan.Overruns = append(d.plan.Overruns, "")
	d.blocks = append(d.blocks, b)
	root, _, _ := strings.Cut(b.path, "*")
	at := site{area: InBuffer, index: len(d.blocks) - 1, sparse: d.sparse && root != "" && !IsWithin(root, "ret")}
	if at.sparse {
		at.touched = slices.Collect(maps.Keys(d.touched[withoutIndices(b.path)]))
	}
	return at
}

func (d *draft) resize(buffer site, size uint64, w walk) {
	if size > maxBufferSize || len(d.blocks) > maxScalars {
		d.tooLarge(w.path)
	}
	d.plan.Buffers[buffer.index] = size
}

func (d *draft) fix(place Place, size, value uint64) {
	d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: place, Size: size, Value: value})
}

func (d *draft) fixAddress(place Place, buffer int, offset uint64) {
	d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: place, Size: d.layout.PointerSize, Value: offset, Address: true, Buffer: buffer})
}

func (d *draft) note(format string, args ...any) {
	const mostNotes = 8                                     // an array of structs would repeat each note
	if len(d.plan.Notes) == mostNotes && !d.request.Whole { // a proof must state them all
		return
	}
	if text := fmt.Sprintf(format, args...); !slices.Contains(d.plan.Notes, text) {
		d.plan.Notes = append(d.plan.Notes, text)
	}
}

func (d *draft) noteLength(path string, counts ...int64) {
	if strings.Contains(path, "[") || len(counts) == 1 && counts[0] == 1 {
		return
	}
	d.note("%s is given %s elements", path, dimensions(counts))
}

// check reports what keeps the finished draft from being used, and notes its remaining guesses.
func (d *draft) check() *UnboundError {
	if d.err != nil {
		return d.err
	}
	var failure *UnboundError
	lacks := func(path, what string) {
		failure = cmp.Or(failure, cannotMake(path, what))
		failure.Paths = append(failure.Paths, path)
	}
	for _, h := range d.holes {
		if d.followed[h.path] {
			lacks(h.path, h.what)
		} else if h.what != virtualTable {
			d.note("%s is %s, and is passed as null", h.path, h.what)
		}
	}
	for _, b := range d.blocks {
		for _, s := range b.refused {
			if d.usage[b.path].touches(s.offset, cmp.Or(s.size, maxBufferSize)) {
				lacks(s.path, s.what)
			}
		}
	}
	if failure != nil {
		return failure
	}
	if d.lostResult == "" {
		return nil
	}
	if !d.hasFloatOutput() {
		return unbound("its result is %s, whose content cannot be judged; write a function that calls this one and "+
			"returns a number from it", d.lostResult)
	}
	d.note("its result holds %s, whose content is not judged", d.lostResult)
	return nil
}

func (d *draft) hasFloatOutput() bool {
	return slices.ContainsFunc(d.plan.Outputs, func(output Output) bool { return output.Type.IsFloat() })
}

func (d *draft) hasFloatInput() bool {
	return slices.ContainsFunc(d.origins, func(o origin) bool { return o.domain == floats })
}
