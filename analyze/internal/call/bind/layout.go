package bind

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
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
	domain   declared.Domain
	path     string // without indices; empty for a float
}

func (o origin) isInteger() bool {
	return o.domain == declared.SignedIntegers || o.domain == declared.UnsignedIntegers
}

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
	pieces []declared.Piece // InParam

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
		if piece.Offset <= offset {
			return Place{InParam, piece.Param.Index, offset - piece.Offset}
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
	d.plan.Notes = slices.Clone(b.Notes)
	if b.Result != nil {
		at, w, result := site{area: InReturn}, walk{path: "ret", output: true}, b.Result
		if param := b.ResultPointer(); param != nil {
			at = d.newBuffer(max(result.Size, b.Layout.Size(param.StructRet)), block{path: w.path})
			d.fixAddress(Place{InParam, param.Index, 0}, at.index, 0)
		}
		d.lay(result, at, w)
	}
	for _, p := range b.Params {
		at, w := site{area: InParam, pieces: p.Pieces}, walk{path: p.Name, position: p.Position, input: true}
		if p.Optional {
			passed := Input{Scalar: Scalar{Name: p.Name + ".present", Type: declared.Int8Type, Place: Place{exec.IsPassed, p.Pieces[0].Param.Index, 0}}, High: 1}
			d.addInput(passed, w, declared.Booleans)
		}
		switch {
		case p.Length != nil:
			target := d.newBuffer(0, block{})
			d.fixAddress(at.place(0), target.index, 0)
			d.fix(Place{InParam, p.Length.Index, 0}, b.Layout.Size(p.Length.Typ), uint64(d.text(target, w)))
		case len(p.Pieces) == 0:
			if _, holdsData := p.Shape.NextData(0); holdsData {
				d.note("the optimiser has removed %s or made it a constant", p.Name)
			}
		case p.Indirect:
			d.pointer(&declared.Shape{Kind: declared.Pointer, Elem: p.Shape, Single: true, Constant: true}, at, w)
		case p.Shape.Kind == declared.Inferred:
			for i, piece := range p.Pieces {
				d.lay(b.FromIR(piece.Param.Typ, 0), at.at(piece.Offset), w.to("."+strconv.Itoa(i)))
			}
		default:
			d.lay(p.Shape, at, w)
		}
	}
	for _, r := range b.relays {
		d.relay(r)
	}
	return d
}

// lay adds the scalars of a value to the plan.
func (d *draft) lay(s *declared.Shape, at site, w walk) {
	if d.err != nil || d.leavesOut(s, &at, w) {
		return
	}
	const mostObjects = 256
	if (s.Kind == declared.Record || s.Kind == declared.Inferred) && s.Source != nil && len(d.plan.Objects) < mostObjects {
		d.plan.Objects = append(d.plan.Objects, Object{w.path, s.Source, at.place(0), w.input, w.output, w.guard})
	}
	switch s.Kind {
	case declared.Blank:
		if s.IsText && w.input && d.request.Whole {
			d.note("%s is given an empty string", withoutIndices(w.path))
		} else if s.IsText && w.input && at.area == InBuffer && s.Size > 1 {
			d.inlineText(at, s.Size, w)
		}
		if s.What != "" && w.input {
			d.note("%s is %s, and is left empty", w.path, s.What)
			if at.area == InBuffer {
				d.leaveBlank(Blank{Path: w.path, Place: at.place(0), Size: s.Size})
			}
		}
		if s.InlineText > 0 && w.input && at.area == InBuffer {
			d.fixAddress(at.place(0), at.index, at.offset+s.InlineText)
		}
	case declared.Number:
		d.scalar(s, at.place(0), w)
	case declared.Record:
		for _, f := range s.Fields {
			d.lay(f.Shape, at.at(f.Offset), w.to(f.Label))
		}
	case declared.Array:
		d.array(s, at, w)
	case declared.Optional:
		d.scalar(declared.IntegerShape(1, declared.Booleans), at.place(s.TagOffset), w.to(s.Tag))
		w.guard = &Guard{Place: at.place(s.TagOffset), Size: 1, Value: uint64(s.Present)}
		d.lay(s.Elem, at, w)
	case declared.Variants:
		d.variants(s, at, w)
	case declared.Inferred:
		if at.area == InBuffer {
			d.doubts = true
			if s.What == "" {
				d.explainInferred(d.usage[d.blocks[at.index].path], w.path)
			}
			d.lay(d.infer(d.blocks[at.index].path, at.offset, s.Size), at, w)
		}
	case declared.Pointer:
		if w.input {
			d.pointer(s, at, w)
		} else if s.What == "" && (d.followsResult || at.area == InSpan) {
			d.pointeeAfter(s, d.judged(), at, w)
		} else if s.What != declared.Callback && s.What != declared.VirtualTable {
			d.lostResult = resultPointer
		}
	case declared.Sequence:
		if w.input {
			d.sequence(s, at, w)
		} else if s.Elem.HoldsFloat() || s.Elem.Kind == declared.Refused {
			d.elementsAfter(s, d.judged(), at, w)
		}
	case declared.Refused:
		if !w.input {
			d.lostResult = s.What
		} else if at.area == InBuffer {
			d.blocks[at.index].refused = append(d.blocks[at.index].refused, span{at.offset, s.Size, w.path, s.What})
			d.doubts = true
		} else {
			d.err = cannotMake(w.path, s.What)
		}
	}
}

const resultPointer = "a pointer"

func cannotMake(path, what string) *UnboundError {
	advice := "supplies it"
	if what == declared.VirtualTable {
		advice = "constructs it"
	}
	return unbound("%s is %s, for which no value can be made up; write a function that takes numbers, %s and "+
		"calls this one", path, what, advice)
}

func (d *draft) scalar(s *declared.Shape, place Place, w walk) {
	if len(d.plan.Inputs)+len(d.plan.Outputs) >= cmp.Or(d.most, declared.MaxScalars) {
		d.tooLarge(w.path)
		return
	}
	scalar := Scalar{Name: w.path, Type: s.Typ, Place: place}
	scalar.Signed = s.Domain == declared.SignedIntegers || s.Domain == declared.Characters || s.Domain == declared.Enumerators
	if w.input {
		input := Input{Scalar: scalar, Tentative: w.output || w.moves}
		input.Low, input.High = defaultRange(s)
		if d.followsResult && s.Domain == declared.SignedIntegers && isLengthName(w.path) { // that of what it allocates
			input.Low = 1
		}
		if s.IsLetter {
			if f := d.flagOf(w.path, false); f != nil {
				f.give(&input)
			}
		}
		low, high := input.Low, input.High
		d.applyRole(&input)
		input.Open = (s.Domain == declared.SignedIntegers || s.Domain == declared.UnsignedIntegers) && (input.Low == low && input.High == high || d.wide[withoutIndices(w.path)])
		d.addInput(input, w, s.Domain)
	}
	if w.output {
		d.plan.Outputs = append(d.plan.Outputs, Output{Scalar: scalar, Guard: w.guard})
	}
}

func (d *draft) addInput(input Input, w walk, domain declared.Domain) {
	o := origin{position: w.position, domain: domain}
	if domain != declared.Floats {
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
		"function that fills it from a few arguments and calls this one", root, declared.MaxScalars)
}

func (d *draft) array(s *declared.Shape, at site, w walk) {
	d.hasArrays = true
	total := uint64(1)
	for _, count := range s.Counts {
		total = min(total, declared.MaxScalars+1) * uint64(min(max(count, 0), declared.MaxScalars+1))
	}
	if s.Elem.Kind == declared.Blank || s.Elem.Size == 0 {
		return
	} else if total > declared.MaxScalars {
		d.tooLarge(w.path)
		return
	}
	touched := at.folded(s.Size, s.Elem.Size)
	for i := range total {
		label, rest := "", int64(i)
		for _, count := range slices.Backward(s.Counts) {
			index := d.index(rest % count)
			if rest /= count; s.ColumnMajor {
				label += index
			} else {
				label = index + label
			}
		}
		element := at.at(i * s.Elem.Size)
		element.touched, element.base = touched, element.offset
		d.lay(s.Elem, element, w.to(label))
	}
}

func (b *binder) firstIndex() int64 {
	if b.Language == ir.Fortran {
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
	if size > declared.MaxBufferSize || len(d.blocks) > declared.MaxScalars {
		d.tooLarge(w.path)
	}
	d.plan.Buffers[buffer.index] = size
}

func (d *draft) fix(place Place, size, value uint64) {
	d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: place, Size: size, Value: value})
}

func (d *draft) fixAddress(place Place, buffer int, offset uint64) {
	d.plan.Fixed = append(d.plan.Fixed, Fixed{Place: place, Size: d.Layout.PointerSize, Value: offset, Address: true, Buffer: buffer})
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
		} else if h.what != declared.VirtualTable {
			d.note("%s is %s, and is passed as null", h.path, h.what)
		}
	}
	for _, b := range d.blocks {
		for _, s := range b.refused {
			if d.usage[b.path].touches(s.offset, cmp.Or(s.size, declared.MaxBufferSize)) {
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
	return slices.ContainsFunc(d.origins, func(o origin) bool { return o.domain == declared.Floats })
}
