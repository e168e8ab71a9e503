package textenc

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func encode(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for _, text := range []string{"", "x", "a = 1\r\nb = 2\n", "# 数値計算の一覧\nnaïve = \"𝛑\"\n"} {
		for _, mark := range []string{"", "\uFEFF", "\uFEFF\uFEFF"} {
			for name, data := range map[string][]byte{
				"UTF-8":    []byte(mark + text),
				"UTF-16LE": encode(mark+text, binary.LittleEndian),
				"UTF-16BE": encode(mark+text, binary.BigEndian),
			} {
				if got, err := Decode(data); err != nil || string(got) != text {
					t.Errorf("%s of %q: got %q, %v", name, mark+text, got, err)
				}
			}
		}
	}
}

func TestOtherBytesAreLeftAlone(t *testing.T) {
	for _, text := range []string{"caf\xe9 = 1\n", "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00"} {
		if got, err := Decode([]byte(text)); err != nil || string(got) != text {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	for data, want := range map[string]string{
		"\xFF\xFEa\x00b":                "cut short in the middle of a character, at byte 4",
		"\xFF\xFEa\x00\x00\xD8":         "half of a character at byte 4",
		"\xFE\xFF\xDC\x00\x00a":         "half of a character at byte 2",
		"\xFF\xFE\x00\x00a\x00\x00\x00": "UTF-32",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}
