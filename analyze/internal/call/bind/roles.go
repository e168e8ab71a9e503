package bind

import (
	"slices"
	"sort"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A role says what an integer input has to do with memory, and so which values keep the function inside it.
type role struct {
	kind roleKind
	low  int64 // the least index
	// descends marks an index, such as the start of a range, whose least value reaches furthest.
	descends bool
	high     int64 // if not 0, the most that an array of fixed size allows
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
	const most = 24
	var paths []string
	for _, o := range d.origins {
		if o.isInteger() && len(paths) < most && !slices.Contains(paths, o.path) {
			paths = append(paths, o.path)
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
		b.usage, b.followed, b.ends = make(map[string]*usage), make(map[string]bool), make(map[string]string)
		b.needed = make(map[string]bool)
	}
	for round := 0; round < maxPointerDepth+2 || b.sparse && round < 3*maxPointerDepth; round++ {
		if d.err != nil {
			break
		}
		if b.roles != nil {
			// A fault in the ranges is reported when they are applied to the last draft.
			_ = d.applyRanges(make([]bool, len(b.request.Ranges)))
		}
		outcome := d.survey()
		clear(b.followed)
		for _, path := range outcome.followed {
			b.followed[path], b.needed[path] = true, true
		}
		for i, block := range d.blocks {
			if block.path != "" {
				b.usage[block.path] = outcome.buffers[i].after(b.usage[block.path])
			}
			// A pointer that is only ever compared with an earlier one is the end of that one's array.
			seen := outcome.buffers[i]
			if start := slices.Index(outcome.buffers[:i], seen.partner); start >= 0 && seen.end == 0 && block.open &&
				d.blocks[start].open {
				b.ends[block.path] = d.blocks[start].path
			}
		}
		before := d
		if d = b.draft(); d.isLike(before) {
			break
		}
	}
	return d
}

// survey probes the memory that the function uses under each setting.
func (d *draft) survey() outcome {
	p := d.newProbe(d.base, d.probeValue)
	if d.roles == nil {
		p.explore()
		return p.outcome
	}
	for _, s := range d.allSettings() {
		p.set(s, d.probeValue)
		if !p.explore() && d.Language == ir.Fortran || d.checked {
			p.runNaturally()
		}
	}
	return p.outcome
}

// allSettings returns those that probes of the memory try, and one in which the optional arguments are absent.
func (d *draft) allSettings() []setting {
	settings, absent := slices.Clip(d.settings), setting(nil)
	if settings == nil {
		settings = []setting{d.base}
	}
	for i, input := range d.plan.Inputs {
		if input.Place.Area == exec.IsPassed && input.Low == 0 {
			absent = absent.with(d.origins[i].path, value{})
		}
	}
	if absent != nil {
		settings = append(settings, merged(settings[0], absent))
	}
	return settings
}

// probeValue returns the value of an integer input in a probe: the one that reaches furthest into memory.
func (d *draft) probeValue(i int) value {
	input, o := &d.plan.Inputs[i], d.origins[i]
	r := d.roles[o.path]
	switch {
	case d.roles == nil || input.Low != input.High && r.kind == plain:
		return value{number: defaultLength, unknown: d.roles != nil || !o.isInteger()}
	case r.kind == index && r.descends:
		return value{number: int64(input.Low)}
	}
	return value{number: int64(input.High)}
}

// findFlags finds a setting that passes the function's checks, and the words of its flags.
func (b *binder) findFlags(d *draft) *draft {
	if d.err != nil {
		return d
	}
	computes, flags := false, len(d.flagPaths()) > 0
	if d.hasFloatInput() && (flags || len(d.integers()) > 0) {
		if b.base, computes = d.meetChecks(nil, func(string) bool { return true }); len(b.base) > 0 {
			d = b.refine(d)
		}
	}
	if !flags || d.err != nil {
		return d
	}
	d.findWords(computes)
	return b.draft()
}

// fit makes the integers and the sizes of the buffers agree with each other, and with the user's ranges.
func (b *binder) fit() *draft {
	b.accepted = nil
	d := b.draft()
	if d.err != nil {
		return d
	}
	_ = d.applyRanges(make([]bool, len(b.request.Ranges)))
	if d.fitIntegers(); len(b.accepted) > 0 {
		d = b.draft()
	}
	return b.refine(d)
}

// findRoles varies each integer in turn and watches what becomes of the addresses that the function uses.
func (b *binder) findRoles(d *draft) *draft {
	b.roles, b.settings = make(map[string]role), []setting{nil}
	if d.err != nil {
		return d
	}
	anyOpen, escaped := false, false
	for _, block := range d.blocks {
		seen := b.usage[block.path]
		anyOpen = anyOpen || block.open || seen != nil && seen.indexed
		escaped = escaped || block.open && seen != nil && seen.escaped
	}
	// Checks and pivots hide what a size does to the addresses, but LAPACK's names can be trusted.
	hidden := d.isLikeLAPACK() && (len(b.base) > 0 || slices.Contains(d.integers(), "lda"))
	for _, path := range d.integers() {
		name := strings.ToLower(path[strings.LastIndex(path, ".")+1:])
		place := d.plan.Inputs[d.inputAt(path)].Place
		switch {
		case !anyOpen && !d.hasArrays:
		case place.Area == InBuffer && b.usage[d.blocks[place.Index].path].isOnlyWritten():
		case (escaped || hidden) && isLengthName(name):
			b.roles[path] = role{kind: length}
		case hidden && isStrideName(name):
			b.roles[path] = role{kind: stride}
		default:
			b.roles[path] = d.roleOf(path, name, false)
		}
		if b.roles[path].kind == plain && d.isDeclaredExtent(path) {
			b.roles[path] = role{kind: length}
		}
	}
	// A length may count only in a mode that another integer chooses.
	hasRole := func(path string) bool { return b.roles[path].kind != plain }
	if plain := slices.DeleteFunc(d.integers(), hasRole); len(plain) > 1 && anyOpen && !b.request.Whole {
		for _, path := range plain {
			if name := strings.ToLower(path[strings.LastIndex(path, ".")+1:]); isLengthName(name) {
				b.roles[path] = d.roleOf(path, name, true)
			}
		}
	}
	return d
}

// roleOf holds the other integers at one value or, if inAnyMode, leaves the plain ones unknown.
func (d *draft) roleOf(path, name string, inAnyMode bool) role {
	with := func(number int64) footprint {
		p := d.newProbe(d.base.with(path, value{number: number}), func(i int) value {
			if kind := d.roles[d.origins[i].path].kind; kind == index || kind == stride {
				return value{number: 1}
			}
			return value{number: defaultLength, unknown: !d.origins[i].isInteger() || inAnyMode && d.roles[d.origins[i].path].kind == plain}
		})
		p.explore()
		return d.footprint(p.outcome)
	}
	two, five := with(2), with(5)
	if two.places == five.places && two.total == five.total {
		return role{}
	}
	three, four := with(3), with(4)
	r := role{descends: two.reach > four.reach}
	switch {
	case isStrideName(name):
		return role{kind: stride}
	case two.places > three.places && three.places > four.places,
		two.accesses == three.accesses && two.total != three.total && !isLengthName(name):
		if r.kind, r.low = index, d.firstIndex(); with(r.low).strays {
			r.low++
		}
	case three.places < four.places && (two.places < three.places || four.places < five.places),
		isLengthName(name) && (two.places != five.places || two.reach != five.reach):
		r.kind = length
	default:
		return role{}
	}
	wanted := max(d.request.ArrayLength, defaultLength)
	if four.strays || wanted > defaultLength && with(int64(wanted)).strays {
		r.high = int64(sort.Search(wanted, func(below int) bool { return with(int64(below + 1)).strays }))
	}
	return r
}

func (d *draft) applyRole(input *Input) {
	if len(d.roles)+len(d.tables)+len(d.wide) == 0 || input.Type.Kind != ir.Integer {
		return
	}
	path := withoutIndices(input.Name)
	r := d.roles[path]
	if values, narrowed := d.valuesOf(path); narrowed {
		input.Low, input.High, input.Tentative = float64(values.low), float64(values.high), false
		return
	}
	switch r.kind {
	case plain:
		if _, most := limits(input.Scalar); d.wide[path] {
			input.High = min(most, wideInteger)
		}
		return
	case length:
		_, most := limits(input.Scalar)
		input.Low = min(float64(d.length), most)
		if r.high > 0 {
			input.Low = min(input.Low, float64(r.high))
		}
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

// valuesOf returns the values that the function's checks and tables leave to an integer.
func (b *binder) valuesOf(path string) (values interval, narrowed bool) {
	if t, bounded := b.tables[path]; bounded {
		return t.interval, true
	}
	values, narrowed = b.accepted[path]
	return values, narrowed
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
	if len(name) <= 3 && strings.HasPrefix(name, "n") || len(name) <= 5 && strings.HasPrefix(name, "ld") || name == "m" ||
		strings.HasPrefix(name, "l") && strings.HasSuffix(name, "work") {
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

// isDeclaredExtent reports whether an array's declared length grows with an integer.
func (b *binder) isDeclaredExtent(path string) bool {
	for _, extents := range b.Extents {
		for _, extent := range extents {
			with := func(value int64) int64 {
				n, _ := b.Extent(extent, func(name string) (int64, bool) {
					if name == path {
						return value, true
					}
					return defaultLength, true
				}, 0)
				return n
			}
			if with(2*defaultLength) > with(defaultLength) {
				return true
			}
		}
	}
	return false
}
