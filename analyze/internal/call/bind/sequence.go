package bind

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// sequence gives a container its elements.
func (d *draft) sequence(s *shape, at site, w walk) {
	if s.elem.kind == refused {
		d.err = cannotMake("each element of "+w.path, s.elem.what)
		return
	}
	whole := arrayShape(s.elem, filled(s.counts, int64(d.length))...)
	whole.columnMajor = s.columnMajor
	elements := d.newBuffer(0, block{path: elementsKey(w.path), chosen: true}).at(s.margin)
	d.resize(elements, s.margin+whole.size, w)
	for _, h := range s.handles {
		switch place := at.place(h.offset); h.holds {
		case firstAddress:
			d.fixAddress(place, elements.index, s.margin)
		case endAddress:
			d.fixAddress(place, elements.index, s.margin+whole.size)
		case byteStride:
			d.fix(place, d.layout.PointerSize, arrayShape(s.elem, whole.counts[:h.value]...).size)
		case literal:
			d.fix(place, h.size, h.value)
		default:
			d.fix(place, d.layout.PointerSize, uint64(d.length))
		}
	}
	if len(s.counts) > 0 {
		d.noteLength(w.path, whole.counts...)
		d.explainOverrun(elements, w.path, whole.size/max(s.elem.size, 1))
	}
	if !s.owned {
		w.output, w.moves = !s.constant, false
	}
	// The function may move the elements that it owns, so they are looked for anew after each run.
	given := w
	given.output = w.output && !(s.owned && at.area == InBuffer && len(s.counts) <= 2)
	given.moves = w.moves || w.output && !given.output
	d.lay(whole, elements, given)
	if w.output && !given.output {
		count := int64(d.length)
		if d.doubts = true; d.usage[d.blocks[at.index].path].changes(at.offset, s.size) {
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
func (d *draft) elementsAfter(s *shape, count int64, at site, w walk) {
	if len(s.counts) > 2 {
		d.lostResult = "an array of more than two dimensions"
		return
	}
	span := Span{Unit: s.elem.size}
	for _, h := range slices.Backward(s.handles) {
		switch place := at.place(h.offset); h.holds {
		case firstAddress:
			span.Start = place
		case endAddress:
			span.End = &place
		case extent:
			span.Length = &place
		case outerExtent:
			span.Lines = &place
		}
	}
	if len(s.counts) == 2 {
		count = int64(d.length)
	}
	counts := filled(s.counts, count)
	if !strings.Contains(w.path, "[") && s.elem.holdsFloat() && len(counts) > 0 && (count > int64(d.length) || at.area != InBuffer || w.position == 0) {
		d.note("at most %s elements of %s are judged", dimensions(counts), w.path)
	}
	if len(counts) < 2 {
		d.lay(arrayShape(s.elem, counts...), d.newSpan(span), w)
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
			if s.columnMajor {
				label = d.index(i) + d.index(line)
			}
			d.lay(s.elem, elements.at(uint64(i)*s.elem.size), w.to(label))
		}
	}
}

// pointeeAfter makes outputs of what a pointer leads to after the call: of one struct, or of the first numbers.
func (d *draft) pointeeAfter(s *shape, count int64, at site, w walk) {
	if len(w.followed) >= maxPointerDepth || s.source != nil && slices.Contains(w.followed, s.source) {
		return
	}
	elem := d.pointee(s)
	w.followed, w.input, w.output = append(slices.Clip(w.followed), s.source), false, true
	if !s.single && (elem.kind == number || elem.kind == pointer) {
		if elem.kind == number && elem.domain != floats {
			return
		}
		if elem = arrayShape(elem, count); !strings.Contains(w.path, "[") {
			d.note("at most %d elements of %s are judged", count, w.path)
		}
	}
	d.lay(elem, d.newSpan(Span{Start: at.place(0)}), w)
}

func (d *draft) newSpan(span Span) site {
	if d.plan.Spans = append(d.plan.Spans, span); len(d.plan.Spans) > maxScalars {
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
