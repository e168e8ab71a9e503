// Package bitstream reads LLVM's bitstream container: nested blocks of records, each a code and a list of numbers.
// It knows nothing of what the records mean. Damage is reported by panicking with an *Error, which the caller
// recovers once, at the edge of its own API.
package bitstream

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

const (
	// MaxOperands is the length of the longest record that is read.
	MaxOperands = 1 << 25
	// MinSize is how many bytes a stream must have before anything is read from it.
	MinSize = 8
)

// An Error says where and how a stream is damaged.
type Error struct {
	Offset uint64 // in bytes
	Cause  string
}

// Kind says what Next has found.
type Kind uint8

const (
	End Kind = iota
	Block
	Record
)

// The abbreviation ids that every block has.
const (
	endBlock = iota
	enterBlock
	defineAbbrev
	unabbreviated
	firstAbbrev
)

// A Span is the place of a block's content, which can be entered at any later time.
type Span struct {
	start, end uint64 // in bits
	id         uint32
	width      uint8
}

// Exists reports whether s came from a stream, and is not the zero Span.
func (s Span) Exists() bool { return s.end != 0 }

// A Stream is a file's bytes, with the abbreviations that it declares for each kind of block.
type Stream struct {
	Data    []byte
	abbrevs map[uint32][]abbrev
}

// A Cursor walks through one block. Use Fork, not assignment, to get a second one.
type Cursor struct {
	Code uint64 // of the current record, or the id of the current sub-block
	Sub  Span   // the current sub-block
	Blob []byte // of the record last read

	data     []byte
	pos, end uint64 // in bits
	mark     uint64 // where the current entry starts
	width    uint8
	pending  bool   // the current record's operands are still ahead
	layout   uint32 // their abbreviation's id; 0 if they have none
	abbrevs  []abbrev
	operands []uint64 // a buffer
}

// TopLevel returns a cursor over the outermost blocks that lie between two byte offsets.
func (s *Stream) TopLevel(start, end int) Cursor {
	return Cursor{data: s.Data, pos: uint64(start) * 8, end: uint64(end) * 8, width: 2}
}

// Enter returns a cursor at the start of a block.
func (s *Stream) Enter(b Span) Cursor {
	shared := s.abbrevs[b.id]
	return Cursor{
		data: s.Data, pos: b.start, mark: b.start, end: b.end, width: b.width,
		abbrevs: shared[:len(shared):len(shared)],
	}
}

// Fork returns an independent cursor in the same block, at a position that Mark or Position gave.
func (c *Cursor) Fork(position uint64) Cursor {
	fork := Cursor{data: c.data, end: c.end, width: c.width, abbrevs: c.abbrevs[:len(c.abbrevs):len(c.abbrevs)]}
	fork.Seek(position)
	return fork
}

// Seek moves to a bit position in the block.
func (c *Cursor) Seek(position uint64) {
	if position > c.end {
		c.Fail("an offset points outside its block")
	}
	c.pos, c.mark, c.pending = position, position, false
}

// Mark returns the bit position of the current entry.
func (c *Cursor) Mark() uint64 { return c.mark }

// Position returns the bit position of what has not been read yet.
func (c *Cursor) Position() uint64 { return c.pos }

// Remaining returns how many bits of the block have not been read yet.
func (c *Cursor) Remaining() uint64 { return c.end - min(c.pos, c.end) }

// Fail reports damage at the current entry.
func (c *Cursor) Fail(format string, args ...any) {
	panic(&Error{c.mark / 8, fmt.Sprintf(format, args...)})
}

// Next moves to the next record or sub-block, passing over what was not read of the current one.
func (c *Cursor) Next() Kind {
	if c.pending {
		c.skipOperands()
	}
	for {
		c.mark = c.pos
		if c.pos+uint64(c.width) > c.end {
			c.Fail("a block ends in the middle of a record")
		}
		word := c.peek(c.pos)
		c.pos += uint64(c.width)
		switch id := word & (1<<(c.width&63) - 1); id {
		case endBlock:
			return End
		case enterBlock:
			c.readBlockHeader()
			return Block
		case defineAbbrev:
			c.abbrevs = append(c.abbrevs, c.readAbbrev())
		case unabbreviated:
			code, length := shortVBR6(word >> (c.width & 63))
			if length > shortBits {
				code, length = c.vbr(6), 0
			}
			c.Code, c.pos, c.layout, c.pending = code, c.pos+length, 0, true
			return Record
		default:
			if id-firstAbbrev >= uint64(len(c.abbrevs)) {
				c.Fail("abbreviation %d is not defined", id)
			}
			layout := c.abbrevs[id-firstAbbrev]
			if c.Code = layout[0].value; layout[0].encoding != literal {
				c.Code = c.scalar(layout[0])
			}
			c.layout, c.pending = uint32(id), true
			return Record
		}
	}
}

// NextRecord moves to the next record, passing over sub-blocks. It returns false at the end of the block.
func (c *Cursor) NextRecord() bool {
	for {
		if kind := c.Next(); kind != Block {
			return kind == Record
		}
	}
}

func (c *Cursor) readBlockHeader() {
	id, width := c.vbr(8), c.vbr(4)
	c.align()
	length := c.fixed(32) * 32
	if c.pos+length > c.end {
		c.Fail("the file is cut short or damaged: a block needs %d more bytes than there are", (c.pos+length-c.end)/8)
	}
	if width < 2 || width > 32 || id > 1<<31 {
		c.Fail("a block's header is damaged")
	}
	c.Code, c.Sub = id, Span{c.pos, c.pos + length, uint32(id), uint8(width)}
	c.pos += length
}

// FindLast finds a sub-block that follows the records of a block without reading those records. It searches
// backwards for a header whose length leads, through further sub-blocks only, exactly to the end of the block.
func (s *Stream) FindLast(parent Span, id uint8) (Span, bool) {
	c := s.Enter(parent)
	header := enterBlock | uint64(id)<<parent.width
	headerBits := uint64(parent.width) + 8 + 4
	for at := parent.end; at >= parent.start+64; {
		at -= 32
		length := uint64(binary.LittleEndian.Uint32(s.Data[at/8:])) * 32
		if length == 0 || at+32+length >= parent.end {
			continue
		}
		for padding := uint64(0); padding < 32 && parent.start+headerBits+padding <= at; padding++ {
			start := at - padding - headerBits
			word := c.peek(start)
			width := word >> (headerBits - 4) & 15
			if word&(1<<(headerBits-4)-1) == header && width >= 2 && width < 8 && c.onlyBlocksFrom(at+32+length) {
				return Span{at + 32, at + 32 + length, uint32(id), uint8(width)}, true
			}
			if c.peek(at-padding-1)&1 != 0 {
				break
			}
		}
	}
	return Span{}, false
}

// onlyBlocksFrom reports whether nothing but whole sub-blocks lies between an aligned position and the block's end.
func (c *Cursor) onlyBlocksFrom(position uint64) bool {
	for position+32 < c.end && c.peek(position)&(1<<c.width-1) == enterBlock {
		position += 64 + uint64(uint32(c.peek(position+32)))*32
	}
	return position+32 == c.end && uint32(c.peek(position)) == endBlock
}

// wordBits is how many bits one load is sure to give.
const wordBits = 57

// peek returns at least wordBits bits from a position. Beyond the data they are zero.
func (c *Cursor) peek(position uint64) uint64 {
	at := min(position>>3, uint64(len(c.data)-MinSize))
	return binary.LittleEndian.Uint64(c.data[at:at+8]) >> (position - at*8)
}

func (c *Cursor) align() { c.pos = (c.pos + 31) &^ 31 }

func (c *Cursor) fixed(width uint8) uint64 {
	value := c.peek(c.pos) & (1<<(width&63) - 1)
	c.pos += uint64(width)
	return value
}

func (c *Cursor) vbr(width uint8) uint64 {
	more := uint64(1) << ((width - 1) & 63)
	var value uint64
	for shift := uint8(0); shift < 64; shift += width - 1 {
		chunk := c.fixed(width)
		value |= (chunk &^ more) << shift
		if chunk&more == 0 {
			return value
		}
	}
	c.Fail("a number is longer than 64 bits")
	return 0
}

// moreBits has the continuation bit of each of nine 6-bit chunks.
const moreBits = 0o404040404040404040

// shortVBR6 decodes a number of up to four chunks, with no branch that depends on how many there are. The length
// that it returns is above shortBits if there are more, and then the value is wrong.
func shortVBR6(word uint64) (value, length uint64) {
	last := uint64(bits.TrailingZeros64(^word&moreBits | 1<<63))
	word &= 1<<(last&63) - 1
	return word&31 | word>>1&(31<<5) | word>>2&(31<<10) | word>>3&(31<<15), last + 1
}

const shortBits = 24

func (c *Cursor) vbr6() uint64 {
	value, length := shortVBR6(c.peek(c.pos))
	if length > shortBits {
		return c.vbr(6)
	}
	c.pos += length
	return value
}

// readVBR6 fills values, taking several from each word that it loads.
func (c *Cursor) readVBR6(values []uint64) {
	for i := 0; i < len(values); {
		word, used := c.peek(c.pos), uint64(0)
		for ; i < len(values); i++ {
			value, length := shortVBR6(word)
			if length > shortBits || used+length > wordBits {
				break
			}
			values[i], word, used = value, word>>(length&63), used+length
		}
		if c.pos += used; used == 0 {
			values[i] = c.vbr(6)
			i++
		}
	}
}

// skipVBR6 passes over n numbers by counting their last chunks.
func (c *Cursor) skipVBR6(n int) {
	for n > 0 && c.pos <= c.end {
		ends := ^c.peek(c.pos) & moreBits
		if count := bits.OnesCount64(ends); count < n {
			n -= count
			c.pos += 54
			continue
		}
		for ; n > 1; n-- {
			ends &= ends - 1
		}
		c.pos += uint64(bits.TrailingZeros64(ends)) + 1
		return
	}
}

// Lengths decodes a blob of count 6-bit variable-length numbers, and returns their running sums, starting with 0.
// It returns nil if the blob is too short or the sum exceeds limit.
func Lengths(blob []byte, count uint64, limit uint32) []uint32 {
	c := Cursor{data: append(blob[:len(blob):len(blob)], make([]byte, MinSize)...), end: uint64(len(blob)) * 8}
	if count > c.end/6 {
		return nil
	}
	sums := make([]uint32, count+1)
	for i := range count {
		length := c.vbr6()
		if length > uint64(limit-sums[i]) {
			return nil
		}
		sums[i+1] = sums[i] + uint32(length)
	}
	return sums
}
