package bind

import (
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A role says what an integer input has to do with memory, and so which values keep the function inside it.
type role struct {
	kind      roleKind
	low, high int64 // of an index; a high of 0 means the last element
}

type roleKind uint8

const (
	plain roleKind = iota
	length
	stride
	index
)

// needsProbe reports whether the draft rests on guesses, or has integers that may index its arrays.
func (d *draft) needsProbe() bool {
	return d.err == nil && (d.doubts || d.hasArrays && len(d.plan.Buffers) > 0 && len(d.integers()) > 0)
}

// integers returns the paths, without indices, of the inputs that could be lengths or indices.
func (d *draft) integers() []string {
	const most = 12
	var paths []string
	for i, input := range d.plan.Inputs {
		if domain := d.origins[i].domain; domain == signedIntegers || domain == unsignedIntegers {
			if path := withoutIndices(input.Name); len(paths) < most && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return paths
}

func withoutIndices(path string) string {
	for {
		before, rest, found := strings.Cut(path, "[")
		if !found {
			return path
		}
		_, after, _ := strings.Cut(rest, "]")
		path = before + after
	}
}

// refine probes and lays out anew until the probe sees nothing that the draft lacks.
func (b *binder) refine(d *draft) *draft {
	if b.usage == nil {
		b.usage, b.followed = make(map[string]*usage), make(map[string]bool)
	}
	for range maxPointerDepth + 2 {
		if d.err != nil {
			break
		}
		if b.roles != nil {
			// A fault in the ranges is reported when they are applied to the last draft.
			_ = d.applyRanges(make([]bool, len(b.request.Ranges)))
		}
		outcome := d.probe(d.probeValue)
		clear(b.followed)
		for _, path := range outcome.followed {
			b.followed[path] = true
		}
		for i, block := range d.blocks {
			if block.path != "" {
				b.usage[block.path] = outcome.buffers[i].after(b.usage[block.path])
			}
		}
		before := d
		d = b.draft()
		if slices.Equal(d.plan.Buffers, before.plan.Buffers) && len(d.plan.Inputs) == len(before.plan.Inputs) {
			break
		}
	}
	return d
}

// probeValue returns the value of an integer input in a probe: the one that reaches furthest into memory.
func (d *draft) probeValue(i int) (value int64, known bool) {
	input := d.plan.Inputs[i]
	if domain := d.origins[i].domain; d.roles == nil {
		return defaultLength, domain == signedIntegers || domain == unsignedIntegers
	}
	return int64(input.High), input.Low == input.High || d.roles[withoutIndices(input.Name)].kind != plain
}

// findRoles varies each integer in turn and watches what becomes of the addresses that the function uses.
func (b *binder) findRoles(d *draft) {
	b.roles = make(map[string]role)
	if d.err != nil {
		return
	}
	indexed, escaped := false, false
	for _, block := range d.blocks {
		if seen := b.usage[block.path]; seen != nil {
			indexed = indexed || seen.indexed
			escaped = escaped || block.open && seen.escaped
		}
	}
	for _, path := range d.integers() {
		name := strings.ToLower(path[strings.LastIndex(path, ".")+1:])
		if escaped && isLengthName(name) {
			b.roles[path] = role{kind: length}
		} else if indexed || d.hasArrays {
			b.roles[path] = d.roleOf(path, name)
		}
	}
}

func (d *draft) roleOf(path, name string) role {
	with := func(value int64) footprint {
		return d.footprint(d.probe(func(i int) (int64, bool) {
			other, domain := withoutIndices(d.plan.Inputs[i].Name), d.origins[i].domain
			switch kind := d.roles[other].kind; {
			case other == path:
				return value, true
			case kind == index || kind == stride:
				return 1, true
			}
			return defaultLength, domain == signedIntegers || domain == unsignedIntegers
		}))
	}
	two, three, four := with(2), with(3), with(4)
	moves := two.places != three.places || three.places != four.places || two.total != three.total
	switch {
	case !moves:
		return role{}
	case isStrideName(name):
		return role{kind: stride}
	case two.places < three.places && three.places < four.places,
		isLengthName(name) && (two.places != four.places || two.reach != four.reach):
		return role{kind: length}
	case two.places > three.places, two.accesses == three.accesses && two.total != three.total:
		r := role{kind: index, low: d.firstIndex()}
		if with(r.low).strays {
			r.low++
		}
		if three.strays {
			r.high = 2
		}
		return r
	}
	return role{}
}

func (d *draft) applyRole(input *Input) {
	if len(d.roles) == 0 || input.Type.Kind != ir.Integer {
		return
	}
	switch r := d.roles[withoutIndices(input.Name)]; r.kind {
	case plain:
		return
	case length:
		_, most := limits(input.Scalar)
		input.Low = min(float64(d.length), most)
		input.High = input.Low
	case stride:
		input.Low, input.High = 1, 1
	case index:
		input.Low, input.High = float64(r.low), float64(max(r.low, int64(d.length)-1+d.firstIndex()))
		if r.high > 0 {
			input.High = min(input.High, float64(r.high))
		}
	}
	input.Tentative = false
}

func (b *binder) hasLength() bool {
	for _, r := range b.roles {
		if r.kind == length {
			return true
		}
	}
	return false
}

func isLengthName(name string) bool {
	name = strings.ToLower(name)
	if len(name) <= 3 && (strings.HasPrefix(name, "n") || strings.HasPrefix(name, "ld")) || name == "m" {
		return true
	}
	for _, word := range [...]string{"len", "size", "count", "num", "dim", "rows", "cols", "npts", "n_"} {
		if strings.HasPrefix(name, word) || strings.HasSuffix(name, word) {
			return true
		}
	}
	return false
}

func isStrideName(name string) bool {
	return strings.Contains(name, "stride") || strings.HasPrefix(name, "inc") || name == "step"
}
