package ir_test

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
)

// The tests here take bitcode apart into records, change those, and write them out again. That reaches what no
// compiler writes, and goes deeper than flipping bits, most of which only break the framing.

// An entry is a record or, if it has children, a block.
type entry struct {
	block    uint64 // the id of the block that holds it
	code     uint64
	operands []uint64
	blob     []byte
	children []*entry
}

const (
	moduleBlock, constantsBlock, functionBlock, metadataBlock, typeBlock = 8, 11, 12, 15, 17
	indexOffsetRecord, indexRecord                                       = 38, 39
)

// takeApart returns the tree of a file, and a flat list of its records. It drops abbreviations and the index of
// the metadata, which would no longer be true.
func takeApart(data []byte) (top, records []*entry) {
	stream := bitstream.Stream{Data: data}
	var walk func(c bitstream.Cursor, block uint64) []*entry
	walk = func(c bitstream.Cursor, block uint64) []*entry {
		entries := []*entry{}
		for c.Remaining() > 0 {
			switch kind := c.Next(); {
			case kind == bitstream.End:
				return entries
			case kind == bitstream.Block && c.Code == 0:
				stream.ReadBlockInfo(c.Sub)
			case kind == bitstream.Block:
				entries = append(entries, &entry{code: c.Code, children: walk(stream.Enter(c.Sub), c.Code)})
			case block != metadataBlock || c.Code != indexOffsetRecord && c.Code != indexRecord:
				c.Blob = nil
				record := &entry{block: block, code: c.Code, operands: slices.Clone(c.Read())}
				record.blob, entries, records = c.Blob, append(entries, record), append(records, record)
			}
		}
		return entries
	}
	return walk(stream.TopLevel(4, len(data)), 0), records
}

type bitWriter struct {
	data []byte
	bits int
}

func (w *bitWriter) fixed(value uint64, width int) {
	for i := range width {
		if w.bits%8 == 0 {
			w.data = append(w.data, 0)
		}
		w.data[w.bits/8] |= byte(value>>i&1) << (w.bits % 8)
		w.bits++
	}
}

func (w *bitWriter) vbr(value uint64, width int) {
	for more := uint64(1) << (width - 1); value >= more; value >>= width - 1 {
		w.fixed(value|more, width)
	}
	w.fixed(value, width)
}

func (w *bitWriter) align() { w.fixed(0, -w.bits&31) }

func (w *bitWriter) entries(entries []*entry, width int) {
	const innerWidth = 5
	nextAbbrev := uint64(4)
	for _, e := range entries {
		switch {
		case e.children != nil:
			w.fixed(1, width)
			w.vbr(e.code, 8)
			w.vbr(innerWidth, 4)
			w.align()
			w.fixed(0, 32)
			start := len(w.data)
			w.entries(e.children, innerWidth)
			w.fixed(0, innerWidth)
			w.align()
			binary.LittleEndian.PutUint32(w.data[start-4:], uint32(len(w.data)-start)/4)
		case e.blob != nil: // needs an abbreviation, in which all the rest is literal
			w.fixed(2, width)
			w.vbr(uint64(len(e.operands))+2, 5)
			for _, literal := range append([]uint64{e.code}, e.operands...) {
				w.fixed(1, 1)
				w.vbr(literal, 8)
			}
			w.fixed(5<<1, 4)
			w.fixed(nextAbbrev, width)
			nextAbbrev++
			w.vbr(uint64(len(e.blob)), 6)
			w.align()
			w.data, w.bits = append(w.data, e.blob...), w.bits+8*len(e.blob)
			w.align()
		default:
			w.fixed(3, width)
			for _, number := range append([]uint64{e.code, uint64(len(e.operands))}, e.operands...) {
				w.vbr(number, 6)
			}
		}
	}
}

func putTogether(top []*entry) []byte {
	w := bitWriter{data: []byte("BC\xC0\xDE"), bits: 32}
	w.entries(top, 2)
	return w.data
}

func findRecord(records []*entry, block, code uint64) *entry {
	return records[slices.IndexFunc(records, func(e *entry) bool { return e.block == block && e.code == code })]
}

func TestNoIndexNoAbbreviationsAndUnknownParts(t *testing.T) {
	for _, sample := range bitcodeSamples(t) {
		top, records := takeApart(sample)
		var addUnknown func(entries []*entry) []*entry
		addUnknown = func(entries []*entry) []*entry {
			for _, e := range entries {
				if e.children != nil {
					e.children = addUnknown(e.children)
				}
			}
			return append(entries, &entry{code: 99, children: []*entry{{code: 1, operands: []uint64{2}}}})
		}
		const subprogramRecord = 21
		for _, e := range records {
			if e.block == moduleBlock && len(e.operands) > 12 && e.code > 6 || e.block == metadataBlock && e.code == subprogramRecord {
				e.operands = append(e.operands, 7, 7)
			}
		}
		requireSame(t, mustDump(t, mustRead(t, "in", putTogether(addUnknown(top)))), mustDump(t, mustRead(t, "in", sample)))
	}
}

func TestUnknownInstructionFailsOneFunction(t *testing.T) {
	top, records := takeApart(build(t, "llvm-as-22 testdata/rare.ll"))
	const fence = 36
	findRecord(records, functionBlock, fence).code = 200
	_, failures := dump(mustRead(t, "in", putTogether(top)))
	expect(t, failures, "[unsupported instruction of bitcode number 200]")
	if _, ok := errors.AsType[*ir.UnsupportedError](failures[0]); !ok {
		t.Errorf("got a %T", failures[0])
	}
}

func TestBadRecords(t *testing.T) {
	source := "@a = global { [1 x i8], i16 } { [1 x i8] undef, i16 1 }\ndefine void @f() { br label %b\nb: ret void }"
	sample := build(t, "llvm-as-22", writeTemp(t, "in.ll", []byte(source)))
	for _, test := range []struct {
		block, code uint64
		operands    []uint64
		want        string
	}{
		{typeBlock, 1, []uint64{1 << 40}, "types do not fit"},
		{typeBlock, 11, []uint64{1, 4}, "a type contains itself"},
		{typeBlock, 11, []uint64{1}, "too few operands"},
		{moduleBlock, 1, []uint64{3}, "format version 3"},
		{moduleBlock, 8, []uint64{1 << 63, 1 << 63}, "outside the string table"},
		{constantsBlock, 7, []uint64{4, 4}, "a constant contains itself"},
		{constantsBlock, 7, []uint64{900, 900}, "constant 900 is not defined"},
		{functionBlock, 1, []uint64{1 << 40}, "blocks do not fit"},
		{functionBlock, 1, []uint64{3}, "has no terminator"},
		{functionBlock, 11, []uint64{2}, `block 2 of "f" is not defined`},
	} {
		top, records := takeApart(sample)
		findRecord(records, test.block, test.code).operands = test.operands
		requireFormatError(t, firstFailure(putTogether(top)), "in: byte ", test.want)
	}
}

// mutate changes a few records of a file, as the seed says.
func mutate(sample []byte, seed uint64) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	top, records := takeApart(sample)
	for range 1 + random.IntN(3) {
		e, other := records[random.IntN(len(records))], records[random.IntN(len(records))]
		i := random.IntN(len(e.operands) + 1)
		switch choice := random.IntN(8); {
		case choice == 0:
			e.code = random.Uint64N(70)
		case choice == 1 || i == len(e.operands):
			e.operands = append(e.operands[:i], other.operands[:random.IntN(len(other.operands)+1)]...)
		case choice == 2:
			e.operands[i] = []uint64{0, 1<<31 - 1, 1<<32 - 1, 1 << 32, 1<<64 - 1}[random.IntN(5)]
		case choice == 3:
			e.operands[i] = random.Uint64N(64)
		default:
			e.operands[i] += random.Uint64N(9) - 4
		}
	}
	return putTogether(top)
}

func FuzzRecords(f *testing.F) {
	samples := bitcodeSamples(f)
	for seed := range uint64(300) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) { checkSurvives(t, mutate(samples[seed%uint64(len(samples))], seed)) })
}
