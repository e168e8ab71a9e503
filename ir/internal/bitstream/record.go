package bitstream

// An abbrev is the layout of a record: its code, then its operands.
type abbrev []field

type field struct {
	encoding encoding
	width    uint8
	value    uint64 // of a literal
}

type encoding uint8

const (
	literal encoding = iota
	fixed
	variable
	array // of the field that follows
	char6
	blob
)

const (
	maxAbbrevFields = 256
	char6Alphabet   = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._"
)

func (c *Cursor) readAbbrev() abbrev {
	count := c.vbr(5)
	if count == 0 || count > maxAbbrevFields {
		c.Fail("an abbreviation has %d fields", count)
	}
	layout := make(abbrev, count)
	for i := range layout {
		layout[i] = c.readField()
	}
	for i, f := range layout {
		after := layout[i+1:]
		switch {
		case f.encoding == array && (i == 0 || len(after) != 1 || after[0].width == 0),
			f.encoding == blob && (i == 0 || len(after) != 0):
			c.Fail("an abbreviation has a misplaced array or blob")
		}
	}
	return layout
}

func (c *Cursor) readField() field {
	if c.fixed(1) == 1 {
		return field{encoding: literal, value: c.vbr(8)}
	}
	switch kind := encoding(c.fixed(3)); kind {
	case fixed, variable:
		width := c.vbr(5)
		if width == 0 {
			return field{encoding: literal}
		}
		if width <= 32 && (kind == fixed || width > 1) {
			return field{encoding: kind, width: uint8(width)}
		}
	case char6:
		return field{encoding: kind, width: 6}
	case array, blob:
		return field{encoding: kind}
	}
	c.Fail("an abbreviation has a field of no known encoding")
	return field{}
}

// ReadBlockInfo takes in the abbreviations that a BLOCKINFO block declares for other blocks.
func (s *Stream) ReadBlockInfo(b Span) {
	const setBlockID = 1
	if s.abbrevs == nil {
		s.abbrevs = map[uint32][]abbrev{}
	}
	c := s.Enter(b)
	var target uint32
	for {
		if c.Remaining() >= uint64(c.width) && c.peek(c.pos)&(1<<c.width-1) == defineAbbrev {
			c.pos += uint64(c.width)
			s.abbrevs[target] = append(s.abbrevs[target], c.readAbbrev())
			continue
		}
		switch c.Next() {
		case End:
			return
		case Record:
			if operands := c.Read(); c.Code == setBlockID && len(operands) > 0 {
				target = uint32(operands[0])
			}
		}
	}
}

func (c *Cursor) scalar(f field) uint64 {
	switch f.encoding {
	case fixed:
		return c.fixed(f.width)
	case variable:
		if f.width == 6 {
			return c.vbr6()
		}
		return c.vbr(f.width)
	case char6:
		return uint64(char6Alphabet[c.fixed(6)])
	}
	return f.value
}

// count reads the length of a list whose items take at least width bits each.
func (c *Cursor) count(width uint8) int {
	n := c.vbr6()
	if n > MaxOperands || c.pos+n*uint64(width) > c.end {
		c.failCount(n, width)
	}
	return int(n)
}

func (c *Cursor) failCount(n uint64, width uint8) {
	if n > c.Remaining()/uint64(width) {
		c.Fail("a record of %d operands does not fit in its block", n)
	}
	c.Fail("a record has %d operands; the limit is %d", n, MaxOperands)
}

// Read returns the operands of the current record. They are valid until the next call.
func (c *Cursor) Read() []uint64 {
	c.pending = false
	var operands []uint64
	if c.layout == 0 {
		operands = c.buffer(0, c.count(6))
		c.readVBR6(operands)
	} else {
		operands = c.readAbbreviated(c.abbrevs[c.layout-firstAbbrev][1:])
	}
	if c.pos > c.end {
		c.Fail("a block ends in the middle of a record")
	}
	return operands
}

// ReadInto is Read with a buffer that short-lived cursors share.
func (c *Cursor) ReadInto(buffer *[]uint64) []uint64 {
	c.operands = *buffer
	operands := c.Read()
	*buffer, c.operands = c.operands, nil
	return operands
}

// buffer returns room for n operands, of which the first few are kept from before.
func (c *Cursor) buffer(keep, n int) []uint64 {
	if n > len(c.operands) {
		grown := make([]uint64, max(n, 2*len(c.operands), 16))
		copy(grown, c.operands[:keep])
		c.operands = grown
	}
	return c.operands[:n]
}

func (c *Cursor) readAbbreviated(layout abbrev) []uint64 {
	operands := c.buffer(0, len(layout))
	for i, f := range layout {
		switch {
		case f.encoding == fixed:
			operands[i] = c.fixed(f.width)
		case f.encoding == variable && f.width == 6:
			operands[i] = c.vbr6()
		case f.encoding == array:
			item := layout[i+1]
			operands = c.buffer(i, i+c.count(item.width))
			if item.encoding == variable && item.width == 6 {
				c.readVBR6(operands[i:])
				return operands
			}
			for ; i < len(operands); i++ {
				operands[i] = c.scalar(item)
			}
			return operands
		case f.encoding == blob:
			c.readBlob()
			return operands[:i]
		default:
			operands[i] = c.scalar(f)
		}
	}
	return operands
}

func (c *Cursor) readBlob() {
	length := c.vbr6()
	c.align()
	if length > c.Remaining()/8 || c.pos > c.end {
		c.Fail("a blob of %d bytes does not fit in its block", length)
	}
	c.Blob = c.data[c.pos/8:][:length:length]
	c.pos += length * 8
	c.align()
}

func (c *Cursor) skipOperands() {
	c.pending = false
	if c.layout == 0 {
		c.skipVBR6(c.count(6))
		return
	}
	layout := c.abbrevs[c.layout-firstAbbrev][1:]
	for i, f := range layout {
		switch f.encoding {
		case array:
			item := layout[i+1]
			n := c.count(item.width)
			if item.encoding != variable {
				c.pos += uint64(n) * uint64(item.width)
				return
			}
			for range n {
				c.scalar(item)
			}
			return
		case blob:
			c.readBlob()
		default:
			c.scalar(f)
		}
	}
}
