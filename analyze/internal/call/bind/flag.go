package bind

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec"
)

// A Flag holds the values of an input that is a letter or a short word. The number of a letter is its code, and that
// of a word its position.
type Flag struct {
	words []string // sorted
	wide  bool     // the input is maxWord bytes, rather than one character
	pad   byte     // follows a word
}

const maxWord = 16

func (f *Flag) number(position int) float64 {
	if f.wide {
		return float64(position)
	}
	return float64(f.words[position][0])
}

func (f *Flag) word(x float64) string {
	if f.wide {
		return f.words[int(max(0, min(x, float64(len(f.words)-1))))]
	}
	return string([]byte{byte(x)})
}

// between returns the flag with the letters from low to high, and those two. Words keep their positions.
func (f *Flag) between(low, high float64) *Flag {
	if f.wide {
		return f
	}
	words := slices.DeleteFunc(slices.Clone(f.words), func(word string) bool { return word < f.word(low) || word > f.word(high) })
	words = append(words, f.word(low), f.word(high))
	slices.Sort(words)
	return &Flag{words: slices.Compact(words), pad: f.pad}
}

// Nearest returns the value that is nearest to x.
func (f *Flag) Nearest(x float64) float64 {
	nearest := f.number(0)
	for i := range f.words {
		if math.Abs(f.number(i)-x) < math.Abs(nearest-x) {
			nearest = f.number(i)
		}
	}
	return nearest
}

// Value returns the bytes that x stands for.
func (f *Flag) Value(x float64) exec.Value {
	if !f.wide {
		return exec.Value{Bits: uint64(int64(x))}
	}
	return f.spell(f.word(x))
}

func (f *Flag) spell(word string) exec.Value {
	if !f.wide {
		return exec.Value{Bits: uint64(word[0])}
	}
	var bytes [maxWord]byte
	for i := copy(bytes[:], word); i < len(bytes); i++ {
		bytes[i] = f.pad
	}
	return exec.Value{Bits: binary.LittleEndian.Uint64(bytes[:]), High: binary.LittleEndian.Uint64(bytes[8:])}
}

// Text writes x in quotation marks.
func (f *Flag) Text(x float64) string {
	if !f.wide && (x < ' ' || x > '~') {
		return strconv.Itoa(int(x))
	}
	return "'" + f.word(x) + "'"
}

// Parse reads what Text writes. A shell may have taken the quotation marks, but then a digit that is not among the
// letters is left to be read as a number.
func (f *Flag) Parse(text string) (x float64, ok bool) {
	word, quoted := unquote(text)
	if i := slices.Index(f.words, word); i >= 0 {
		return f.number(i), true
	}
	if f.wide || len(word) != 1 || !quoted && '0' <= word[0] && word[0] <= '9' {
		return 0, false
	}
	return float64(word[0]), true
}

// String lists the values.
func (f *Flag) String() string {
	texts := make([]string, len(f.words))
	for i := range texts {
		texts[i] = f.Text(f.number(i))
	}
	if last := len(texts) - 1; last > 0 {
		return strings.Join(texts[:last], ", ") + " or " + texts[last]
	}
	return texts[0]
}

func unquote(text string) (word string, quoted bool) {
	if last := len(text) - 1; last > 0 && text[0] == text[last] && (text[0] == '\'' || text[0] == '"') {
		return text[1:last], true
	}
	return text, false
}
