package ir

import (
	"fmt"
	"math/bits"
	"strconv"
	"strings"
	"sync"
)

// A DataLayout says how a target lays types out in memory.
type DataLayout struct {
	BigEndian   bool
	PointerSize uint64 // in bytes

	rules *layoutRules // nil if the module states none: then every scalar is aligned to its size
}

type layoutRules struct {
	pointer, aggregate        uint64
	integers, floats, vectors map[uint64]uint64 // width in bits to alignment in bytes
	structs                   sync.Map          // *Type to *structLayout
}

type structLayout struct {
	size, align uint64
	offsets     []uint64
}

// hugeSize stands for every size that is too large to exist, so that sums of sizes do not wrap around.
const hugeSize = 1 << 62

// parseLayout reads a "target datalayout" string, passing over the parts that do not bear on memory.
func parseLayout(text string) (DataLayout, error) {
	layout := DataLayout{PointerSize: 8}
	if text == "" {
		return layout, nil
	}
	rules := &layoutRules{
		pointer: 8, aggregate: 1,
		integers: map[uint64]uint64{1: 1, 8: 1, 16: 2, 32: 4, 64: 4},
		floats:   map[uint64]uint64{}, vectors: map[uint64]uint64{},
	}
	layout.rules = rules
	for part := range strings.SplitSeq(text, "-") {
		if part == "E" || part == "e" {
			layout.BigEndian = part == "E"
		}
		if part == "" || !strings.Contains("pifva", part[:1]) {
			continue
		}
		fields := strings.Split(part[1:], ":")
		if part[0] == 'p' {
			if fields[0] != "" && fields[0] != "0" {
				continue // another address space
			}
			fields = fields[1:]
		}
		width, align, ok := parseAlignment(fields)
		if !ok || part[0] == 'p' && width != 16 && width != 32 && width != 64 {
			return layout, fmt.Errorf("the data layout has a part that cannot be used: %.40q", part)
		}
		switch part[0] {
		case 'p':
			layout.PointerSize, rules.pointer = width/8, align
		case 'i':
			rules.integers[width] = align
		case 'f':
			rules.floats[width] = align
		case 'v':
			rules.vectors[width] = align
		case 'a':
			rules.aggregate = align
		}
	}
	return layout, nil
}

func parseAlignment(fields []string) (width, align uint64, ok bool) {
	if len(fields) < 2 {
		return 0, 0, false
	}
	width, widthErr := strconv.ParseUint("0"+fields[0], 10, 24)
	align, alignErr := strconv.ParseUint(fields[1], 10, 16)
	return width, max(align/8, 1), widthErr == nil && alignErr == nil && align&(align-1) == 0
}

// Size returns the distance in bytes between array elements of type t.
func (l *DataLayout) Size(t *Type) uint64 {
	switch t.Kind {
	case Struct:
		return l.structLayout(t).size
	case Array:
		high, size := bits.Mul64(t.Len, l.Size(t.Elem))
		if high != 0 {
			return hugeSize
		}
		return min(size, hugeSize)
	}
	return roundUp((l.bits(t)+7)/8, l.Align(t))
}

// Align returns the ABI alignment of t in bytes.
func (l *DataLayout) Align(t *Type) uint64 {
	switch t.Kind {
	case Struct:
		return l.structLayout(t).align
	case Array:
		return l.Align(t.Elem)
	}
	width := l.bits(t)
	if l.rules != nil {
		var stated uint64
		switch {
		case t.Kind == Pointer:
			stated = l.rules.pointer
		case t.Kind == Integer:
			stated = l.rules.integerAlign(width)
		case t.Kind == Vector:
			stated = l.rules.vectors[width]
		case t.IsFloat():
			stated = l.rules.floats[width]
		}
		if stated != 0 {
			return stated
		}
	}
	return 1 << bits.Len64(max((width+7)/8, 1)-1)
}

// Offset returns the position in bytes of a field of the struct type t.
func (l *DataLayout) Offset(t *Type, field int) uint64 { return l.structLayout(t).offsets[field] }

// integerAlign returns the alignment of the narrowest stated integer that is wide enough, or else of the widest.
func (r *layoutRules) integerAlign(width uint64) uint64 {
	if align, ok := r.integers[width]; ok {
		return align
	}
	var wider, widest uint64
	for stated := range r.integers {
		widest = max(widest, stated)
		if stated > width && (wider == 0 || stated < wider) {
			wider = stated
		}
	}
	if wider == 0 {
		return r.integers[widest]
	}
	return r.integers[wider]
}

func (l *DataLayout) bits(t *Type) uint64 {
	switch t.Kind {
	case Pointer:
		return l.PointerSize * 8
	case Vector:
		return t.Len * l.bits(t.Elem)
	}
	return t.scalarBits()
}

func (l *DataLayout) structLayout(t *Type) *structLayout {
	if l.rules == nil {
		// Without a cache, each level of nesting would double the work.
		cached := DataLayout{PointerSize: l.PointerSize, rules: &layoutRules{}}
		return cached.structLayout(t)
	}
	if known, ok := l.rules.structs.Load(t); ok {
		return known.(*structLayout)
	}
	layout := &structLayout{align: 1, offsets: make([]uint64, len(t.Fields))}
	for i, field := range t.Fields {
		if !t.Packed {
			align := l.Align(field)
			layout.size, layout.align = roundUp(layout.size, align), max(layout.align, align)
		}
		layout.offsets[i] = layout.size
		layout.size = min(layout.size+l.Size(field), hugeSize)
	}
	if !t.Packed {
		layout.align = max(layout.align, l.rules.aggregate)
	}
	layout.size = roundUp(layout.size, layout.align)
	l.rules.structs.Store(t, layout)
	return layout
}

func roundUp(size, align uint64) uint64 { return (size + align - 1) &^ (align - 1) }
