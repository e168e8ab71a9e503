package bind

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
)

// sequence gives a container its elements.
func (d *draft) sequence(s *declared.Shape, at site, w walk) {
	if s.Elem.Kind == declared.Refused {
		d.err = cannotMake("each element of "+w.path, s.Elem.What)
		return
	}
	whole := declared.ArrayShape(s.Elem, filled(s.Counts, int64(d.length))...)
	whole.ColumnMajor = s.ColumnMajor
	elements := d.newBuffer(0, block{path: elementsKey(w.path), chosen: true}).at(s.Margin)
	d.resize(elements, s.Margin+whole.Size, w)
	for _, h := range s.Handles {
		switch place := at.place(h.Offset); h.Holds {
		case declared.FirstAddress:
			d.fixAddress(place, elements.index, s.Margin)
		case declared.EndAddress:
			d.fixAddress(place, elements.index, s.Margin+whole.Size)
		case declared.ByteStride:
			d.fix(place, d.Layout.PointerSize, declared.ArrayShape(s.Elem, whole.Counts[:h.Value]...).Size)
		case declared.Literal:
			d.fix(place, h.Size, h.Value)
		default:
			d.fix(place, d.Layout.PointerSize, uint64(d.length))
		}
	}
	if len(s.Counts) > 0 {
		d.noteLength(w.path, whole.Counts...)
		d.explainOverrun(elements, w.path, whole.Size/max(s.Elem.Size, 1))
	}
	if !s.Owned {
		w.output, w.moves = !s.Constant, false
	}
	// The function may move the elements that it owns, so they are looked for anew after each run.
	given := w
	given.output = w.output && !(s.Owned && at.area == InBuffer && len(s.Counts) <= 2)
	given.moves = w.moves || w.output && !given.output
	d.lay(whole, elements, given)
	if w.output && !given.output {
		count := int64(d.length)
		if d.doubts = true; d.usage[d.blocks[at.index].path].changes(at.offset, s.Size) {
			count = d.judged()
		}
		w.input = false
		d.elementsAfter(s, count, at, w)
	}
}

// elementsKey is the key to the usage of the elements of the container at path.
func elementsKey(path string) string { return path + "[]" }

// filled returns counts with length in place of the free ones.
func filled(counts []int64, length int64) []int64 {
	counts = slices.Clone(counts)
	for i, count := range counts {
		if count < 0 {
			counts[i] = length
		}
	}
	return counts
}

// judged is how many elements are judged where the function decides their number: enough for a few to be appended.
func (d *draft) judged() int64 { return int64(d.length) + defaultLength }

// elementsAfter makes outputs of the first elements that a container holds after the call.
func (d *draft) elementsAfter(s *declared.Shape, count int64, at site, w walk) {
	if len(s.Counts) > 2 {
		d.lostResult = "an array of more than two dimensions"
		return
	}
	span := Span{Unit: s.Elem.Size}
	for _, h := range slices.Backward(s.Handles) {
		switch place := at.place(h.Offset); h.Holds {
		case declared.FirstAddress:
			span.Start = place
		case declared.EndAddress:
			span.End = &place
		case declared.Extent:
			span.Length = &place
		case declared.OuterExtent:
			span.Lines = &place
		}
	}
	if len(s.Counts) == 2 {
		count = int64(d.length)
	}
	counts := filled(s.Counts, count)
	if !strings.Contains(w.path, "[") && s.Elem.HoldsFloat() && len(counts) > 0 && (count > int64(d.length) || at.area != InBuffer || w.position == 0) {
		d.note("at most %s elements of %s are judged", dimensions(counts), w.path)
	}
	if len(counts) < 2 {
		d.lay(declared.ArrayShape(s.Elem, counts...), d.newSpan(span), w)
		return
	}
	if span.Length == nil {
		span.Unit *= uint64(counts[1])
	}
	for line := int64(0); line < counts[0] && d.err == nil; line++ {
		span.Line = uint64(line)
		elements := d.newSpan(span)
		for i := int64(0); i < counts[1] && d.err == nil; i++ {
			label := d.index(line) + d.index(i)
			if s.ColumnMajor {
				label = d.index(i) + d.index(line)
			}
			d.lay(s.Elem, elements.at(uint64(i)*s.Elem.Size), w.to(label))
		}
	}
}

// pointeeAfter makes outputs of what a pointer leads to after the call: of one struct, or of the first numbers.
func (d *draft) pointeeAfter(s *declared.Shape, count int64, at site, w walk) {
	if len(w.followed) >= maxPointerDepth || s.Source != nil && slices.Contains(w.followed, s.Source) {
		return
	}
	elem := d.Pointee(s)
	w.followed, w.input, w.output = append(slices.Clip(w.followed), s.Source), false, true
	if !s.Single && (elem.Kind == declared.Number || elem.Kind == declared.Pointer) {
		if elem.Kind == declared.Number && elem.Domain != declared.Floats {
			return
		}
		if elem = declared.ArrayShape(elem, count); !strings.Contains(w.path, "[") {
			d.note("at most %d elements of %s are judged", count, w.path)
		}
	}
	d.lay(elem, d.newSpan(Span{Start: at.place(0)}), w)
}

func (d *draft) newSpan(span Span) site {
	if d.plan.Spans = append(d.plan.Spans, span); len(d.plan.Spans) > declared.MaxScalars {
		d.tooLarge("its result")
	}
	return site{area: InSpan, index: len(d.plan.Spans) - 1}
}

func (d *draft) index(i int64) string { return "[" + strconv.FormatInt(i+d.firstIndex(), 10) + "]" }

// explainOverrun words the trap for leaving an array whose length was ours to choose.
func (d *draft) explainOverrun(buffer site, path string, count uint64) {
	d.plan.Overruns[buffer.index] = fmt.Sprintf("it indexes %s outside the %d elements that it is given, a number that --array-length raises", path, count)
}

func dimensions(counts []int64) string {
	words := make([]string, len(counts))
	for i, count := range counts {
		words[i] = strconv.FormatInt(count, 10)
	}
	return strings.Join(words, " by ")
}

// variants lays out every variant of an output, but only the largest of an input, since they overlap.
func (d *draft) variants(s *declared.Shape, at site, w walk) {
	given := 0
	for i, f := range s.Fields {
		if best := s.Fields[given].Shape; f.Shape.HoldsFloat() && (!best.HoldsFloat() || len(f.Shape.Fields) > len(best.Fields)) {
			given = i
		}
	}
	for i, f := range s.Fields {
		when, inner := s.When[i], w.to(f.Label)
		if inner.input = w.input && i == given; inner.input && s.What != "" {
			d.note("%s is given the variant %s; its others are not searched", w.path, when.Name)
		}
		if when.Size > 0 {
			inner.guard = &Guard{at.place(when.Offset), when.Size, when.Value, when.Negated}
			if inner.input && !when.Negated {
				d.fix(at.place(when.Offset), when.Size, when.Value)
			}
		}
		if inner.input || inner.output && (when.Size > 0 || s.What == "") {
			d.lay(f.Shape, at, inner)
		}
	}
}
