package fingerprint

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// An encoder writes one part as bytes that no other part shares.
type encoder struct {
	*Index
	bytes   []byte
	nodes   []any
	numbers map[any]int // of what has an identity, by first mention, since compilers number private symbols by position
	lines   []mention
	opaque  bool
}

type mention struct {
	file string
	line int
}

func (x *Index) encoder() *encoder { return &encoder{Index: x, numbers: map[any]int{}} }

func (e *encoder) ints(values ...int) {
	for _, v := range values {
		e.bytes = binary.AppendUvarint(e.bytes, uint64(v))
	}
}

func (e *encoder) flags(values ...bool) {
	bits := 0
	for i, set := range values {
		if set {
			bits |= 1 << i
		}
	}
	e.ints(bits)
}

func (e *encoder) texts(texts ...string) {
	for _, text := range texts {
		e.ints(len(text))
		e.bytes = append(e.bytes, text...)
	}
}

// identity writes a thing's number, and reports whether this is its first mention.
func (e *encoder) identity(thing any) (first bool) {
	number, known := e.numbers[thing]
	if !known {
		number = len(e.numbers)
		e.numbers[thing] = number
	}
	e.ints(number)
	return !known
}

func (e *encoder) node(node any) {
	if e.identity(node) {
		e.nodes = append(e.nodes, node)
	}
}

// line writes a file, and leaves the line for finish.
func (e *encoder) line(file ir.File, line int) {
	if e.flags(line > 0); e.identity(file) {
		e.texts(file.Name, file.Directory)
	}
	if line > 0 {
		e.lines = append(e.lines, mention{file.Name, line})
	}
}

// ranks writes the position of each line among all.
func (e *encoder) ranks(lines, all []int) {
	for _, line := range lines {
		rank, _ := slices.BinarySearch(all, line)
		e.ints(rank)
	}
}

func (e *encoder) finish() *part {
	p := &part{nodes: e.nodes}
	for _, m := range e.lines {
		i := slices.IndexFunc(p.files, func(f fileLines) bool { return f.name == m.file })
		if i < 0 {
			i, p.files = len(p.files), append(p.files, fileLines{name: m.file})
		}
		p.files[i].lines = append(p.files[i].lines, m.line)
	}
	for i := range p.files {
		mentioned := p.files[i].lines
		p.files[i].lines = slices.Compact(slices.Sorted(slices.Values(mentioned)))
		e.ranks(mentioned, p.files[i].lines)
	}
	p.sum = sha256.Sum256(e.bytes)
	return p
}

// any writes a Go value field by field, so that a field which is added later cannot be forgotten.
func (e *encoder) any(value any) { e.reflected(reflect.ValueOf(value)) }

func (e *encoder) reflected(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		e.flags(v.Bool())
	case kind == reflect.String:
		e.texts(v.String())
	case v.CanInt():
		e.ints(int(v.Int()))
	case v.CanUint():
		e.ints(int(v.Uint()))
	case v.CanFloat():
		e.ints(int(math.Float64bits(v.Float())))
	case kind == reflect.Slice || kind == reflect.Array:
		e.ints(v.Len())
		for i := range v.Len() {
			e.reflected(v.Index(i))
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			e.reflected(v.Field(i))
		}
	case v.IsZero():
		e.flags(false)
	case kind == reflect.Map && v.Type().Key().Kind() == reflect.String:
		e.ints(1, v.Len())
		for _, key := range slices.SortedFunc(v.Seq(), func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) }) {
			e.texts(key.String())
			e.reflected(v.MapIndex(key))
		}
	case kind == reflect.Interface:
		e.flags(true)
		e.texts(v.Elem().Type().String())
		e.reflected(v.Elem())
	case kind == reflect.Pointer:
		e.flags(true)
		e.pointee(v)
	default:
		e.opaque = true
	}
}

func (e *encoder) pointee(v reflect.Value) {
	// Made anew, since reflect keeps what it reached through an unexported field from being used.
	switch p := reflect.NewAt(v.Type().Elem(), v.UnsafePointer()).Interface().(type) {
	case *ir.Function:
		e.node(p.Definition())
	case *ir.Global:
		e.node(p.Definition())
	case *ir.SourceType:
		e.node(p)
	case *ir.Type:
		e.shape(p)
	case *ir.Module, *ir.Instr, *ir.Body, *ir.Subprogram, *ir.Variable, *ir.Location:
		e.opaque = true
	default:
		if e.identity(p) {
			e.reflected(v.Elem())
		}
	}
}
