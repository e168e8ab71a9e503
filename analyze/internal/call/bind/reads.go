package bind

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A function's inputs are what it reads, and its outputs what it writes, as far as probes see. The rest of the memory
// that its pointers reach stays zero.

const (
	// fewScalars is the size of a vector or a quaternion, whose parts are judged together and so are laid out together.
	fewScalars = 4
	// manyScalars is the size beyond which even the first probes get only what earlier ones have touched.
	manyScalars = 256
)

type byteRange struct{ offset, size uint64 }

// firstDraft lays out all that the types declare, if that is little.
func (b *binder) firstDraft() *draft {
	if b.request.Whole {
		return b.draft()
	}
	b.most = manyScalars
	d := b.draft()
	if b.most = 0; d.err != nil {
		b.sparse = true
		d = b.draft()
		d.doubts = true
	}
	return d
}

// noteTouch records, for all later drafts, that some bytes of a buffer are used.
func (p *probe) noteTouch(at exec.Pointer, size uint64) {
	if p.usageAt(at) == nil || at.Offset < 0 || size == 0 {
		return
	}
	b := &p.blocks[at.Buffer]
	if b.touched == nil {
		path := withoutIndices(b.path)
		if p.touched[path] == nil {
			p.touched[path] = map[byteRange]bool{}
		}
		b.touched = p.touched[path]
	}
	if len(b.touched) <= declared.MaxScalars {
		b.touched[byteRange{uint64(at.Offset), min(size, declared.MaxBufferSize)}] = true
	}
}

// findReads looks at length for the memory that the function uses, and returns a draft of that alone. A small draft
// stays whole unless every branch was followed both ways.
func (b *binder) findReads(d *draft) *draft {
	inParam := func(in Input) bool { return in.Place.Area != InBuffer }
	if b.request.Whole || d.err != nil || !b.sparse && len(slices.DeleteFunc(slices.Clone(d.plan.Inputs), inParam)) <= fewScalars {
		return d
	}
	if !b.sparse {
		if b.sparse = true; len(b.draft().unread) > 0 {
			b.sparse = d.exploreAll(nil)
		}
		return b.draft()
	}
	thorough := false
	for range 2 * maxPointerDepth {
		thorough = d.exploreAll(nil)
		if next := b.draft(); next.err != nil || next.isLike(d) {
			break
		}
		if d = b.fit(); d.err != nil {
			break
		}
	}
	if !thorough && len(d.unread) > 0 {
		b.Notes = append(b.Notes, "memory that it was not seen to use is left zero; to search a part of that, give it a range with --arg")
	}
	return b.draft()
}

func (d *draft) isLike(other *draft) bool {
	return slices.Equal(d.plan.Buffers, other.plan.Buffers) && len(d.plan.Inputs) == len(other.plan.Inputs) &&
		len(d.holes) == len(other.holes) && len(d.unread) == len(other.unread)
}

// exploreAll probes with more patience than others, under each setting and with all plain integers unknown. It reports
// whether each branch went each way. prepare, if set, readies the probe.
func (d *draft) exploreAll(prepare func(*probe)) (thorough bool) {
	const patience = 6
	value := func(i int) value {
		v := d.probeValue(i)
		v.unknown = v.unknown || d.roles == nil
		return v
	}
	p := d.newProbe(d.base, value)
	if thorough = true; prepare != nil {
		prepare(p)
	}
	for _, s := range d.allSettings() {
		p.set(s, value)
		p.steps *= patience
		sufficed := p.explore()
		for round := 1; round < patience && sufficed && p.planRun(); round++ {
			sufficed = p.explore()
		}
		if !sufficed || p.planRun() {
			thorough = false
			p.runNaturally()
		}
	}
	return thorough
}

// leavesOut reports whether a value is neither used nor named. Otherwise it keeps only the touches that concern it.
func (d *draft) leavesOut(s *declared.Shape, at *site, w walk) bool {
	if !at.sparse || s.Size == 0 || s.Kind == declared.Inferred {
		at.sparse = false
		return false
	}
	start := at.offset - at.base
	at.touched = slices.DeleteFunc(slices.Clone(at.touched), func(r byteRange) bool { return r.offset >= start+s.Size || r.offset+r.size <= start })
	if len(at.touched) == 0 && !d.isNamed(w.path) {
		d.unread = append(d.unread, origin{position: w.position, path: w.path})
		return true
	}
	isOther := func(f declared.Field) bool {
		return f.Shape.Kind != declared.Number || f.Shape.Domain != declared.Floats
	}
	isVector := s.Kind == declared.Record && len(s.Fields) <= fewScalars && !slices.ContainsFunc(s.Fields, isOther)
	at.sparse = !isVector && (s.Kind == declared.Record || s.Kind == declared.Array)
	return false
}

// folded returns the touches of any element of an array as those of each, since another index may lead there.
func (at site) folded(size, unit uint64) (touched []byteRange) {
	start, seen := at.offset-at.base, map[byteRange]bool{}
	for _, r := range at.touched {
		from := max(r.offset, start)
		part := byteRange{(from - start) % unit, min(r.offset+r.size, start+size) - from}
		if part.offset+part.size > unit {
			return []byteRange{{0, unit}}
		} else if !seen[part] {
			seen[part], touched = true, append(touched, part)
		}
	}
	return touched
}

// isNamed reports whether the user names what lies at a path, or a part of it.
func (d *draft) isNamed(path string) bool {
	return d.isRanged(path, slices.Concat(d.request.Named, d.request.Results)...)
}

// namesElement reports whether the request names the element that follows so many in an array.
func (d *draft) namesElement(array string, before int64) bool {
	if d.Language == ir.Fortran {
		before++
	}
	element := array + "[" + strconv.FormatInt(before, 10) + "]"
	return slices.ContainsFunc(d.request.Named, func(name string) bool { return IsWithin(name, element) })
}

// isRanged is isNamed for the names in ranges, and any others.
func (d *draft) isRanged(path string, names ...string) bool {
	for _, r := range d.request.Ranges {
		names = append(names, r.Name)
	}
	return slices.ContainsFunc(names, func(name string) bool {
		rest := strings.TrimLeft(name, "$0123456789")
		if rest == name {
			rest = ""
		}
		s := d.selector(strings.TrimPrefix(name[:len(name)-len(rest)], "$"))
		s.pattern += rest
		return IsWithin(withoutIndices(s.pattern), withoutIndices(path)) || IsWithin(withoutIndices(s.receiver+"."+s.pattern), withoutIndices(path))
	})
}

// markUnread marks the ranges that may be meant for what was left out.
func (d *draft) markUnread(used []bool) {
	for i, r := range d.request.Ranges {
		s := d.selector(r.Name)
		literal, _, _ := strings.Cut(strings.ReplaceAll(s.pattern, "?", "*"), "*")
		used[i] = used[i] || slices.ContainsFunc(d.unread, func(o origin) bool {
			selected, _ := s.selects(o.path, o.position)
			return selected || naming.IsGlob(s.pattern) && (strings.HasPrefix(literal, o.path) || strings.HasPrefix(o.path, literal))
		})
	}
}
