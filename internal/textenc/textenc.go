// Package textenc turns text, as editors and shells save it, into UTF-8.
package textenc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode returns data as UTF-8 with no byte-order mark. It reads UTF-8, and UTF-16 of either byte order, each with
// or without a mark. Line ends are left alone, and so are stray bytes in 8-bit text, such as a comment in a legacy
// code page. The result may share memory with data.
func Decode(data []byte) ([]byte, error) {
	switch {
	case bytes.HasPrefix(data, []byte("\xFF\xFE\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xFE\xFF")):
		return nil, errors.New("the text is in UTF-32; save it as UTF-8")
	case bytes.HasPrefix(data, []byte("\xFF\xFE")):
		return fromUTF16(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xFE\xFF")):
		return fromUTF16(data, binary.BigEndian)
	}
	if order := guessUTF16(data); order != nil {
		return fromUTF16(data, order)
	}
	return trimMarks(data), nil
}

// trimMarks removes every leading mark: a tool that keeps the old one as text adds a second.
func trimMarks(text []byte) []byte {
	for bytes.HasPrefix(text, []byte("\uFEFF")) {
		text = text[len("\uFEFF"):]
	}
	return text
}

// guessUTF16 returns the byte order of unmarked UTF-16, or nil. 8-bit text has no zero bytes, whereas in UTF-16
// each ASCII character has one, always on the same side.
func guessUTF16(data []byte) binary.ByteOrder {
	sample := data[:min(len(data), 4096)]
	var little, big int
	for i := 0; i+1 < len(sample); i += 2 {
		switch first, second := sample[i], sample[i+1]; {
		case first == 0 && second == 0:
			return nil
		case second == 0 && isASCIIText(first):
			little++
		case first == 0 && isASCIIText(second):
			big++
		}
	}
	enough := len(sample) / 16 // an eighth of the characters
	switch {
	case little > enough && little > 4*big:
		return binary.LittleEndian
	case big > enough && big > 4*little:
		return binary.BigEndian
	}
	return nil
}

func isASCIIText(b byte) bool { return ' ' <= b && b <= '~' || '\t' <= b && b <= '\r' }

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	if len(data)%2 != 0 {
		return nil, fmt.Errorf("the UTF-16 text is cut short in the middle of a character, at byte %d", len(data)-1)
	}
	text := make([]byte, 0, len(data)/2)
	for i := 0; i < len(data); i += 2 {
		r := rune(order.Uint16(data[i:]))
		if utf16.IsSurrogate(r) {
			var second rune
			if i+2 < len(data) {
				second = rune(order.Uint16(data[i+2:]))
			}
			if r = utf16.DecodeRune(r, second); r == utf8.RuneError {
				return nil, fmt.Errorf("the UTF-16 text has half of a character at byte %d", i)
			}
			i += 2
		}
		text = utf8.AppendRune(text, r)
	}
	return trimMarks(text), nil
}

// EncodeLike returns UTF-8 text in the encoding, and with the marks, of some data that Decode has read.
func EncodeLike(data, text []byte) []byte {
	old, _ := Decode(data)
	if bytes.HasSuffix(data, old) {
		return slices.Concat(data[:len(data)-len(old)], text)
	}
	encoded, order := slices.Clone(data[:len(data)-2*len(utf16.Encode(bytes.Runes(old)))]), guessUTF16(data)
	if bytes.HasPrefix(data, []byte("\xFF\xFE")) {
		order = binary.LittleEndian
	} else if bytes.HasPrefix(data, []byte("\xFE\xFF")) {
		order = binary.BigEndian
	}
	encoded, _ = binary.Append(encoded, order, utf16.Encode(bytes.Runes(text))) // it fails only for other types
	return encoded
}
