package bind

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/declared"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/ir"
)

const (
	otherWord = "?" // stands for whatever a flag is not compared with
	maxWords  = 24
	textRoom  = 256 // bytes behind a string
)

// flagOf returns the values of a character or a string, or nil if it is no flag. Until that is settled all are.
func (d *draft) flagOf(path string, isString bool) *Flag {
	f := &Flag{words: d.words[withoutIndices(path)]}
	if d.Language == ir.Fortran {
		f.pad = ' '
	}
	switch {
	case d.heard != nil:
		f.words, f.wide, d.doubts = []string{otherWord}, isString, true
	case len(f.words) == 0:
		return nil
	default:
		f.wide = slices.ContainsFunc(f.words, func(word string) bool { return len(word) != 1 })
	}
	return f
}

func (f *Flag) give(input *Input) {
	input.Flag, input.Tentative, input.Low, input.High = f, false, f.number(0), f.number(len(f.words)-1)
}

// text lays out a string, and returns its length. It is empty unless it is a flag, or the user gives it.
func (d *draft) text(target site, w walk) (length int) {
	d.resize(target, textRoom, w)
	f := d.flagOf(w.path, true)
	if word, given := d.givenWord(w, f); given {
		if f = (&Flag{words: []string{word}, wide: true}); d.Language == ir.Fortran {
			f.pad = ' '
		}
	}
	if f == nil || !w.input {
		d.note("%s is given an empty string", w.path)
		d.leaveBlank(Blank{Path: w.path, Place: target.place(0), Size: textRoom, IsString: true})
		return 0
	}
	input := Input{Scalar: Scalar{Name: w.path, Type: declared.Int8Type, Place: target.place(0)}}
	if f.give(&input); f.wide {
		input.Type = integerType(maxWord)
	}
	d.addInput(input, w, declared.Characters)
	for at := uint64(input.Type.Bits / 8); f.pad != 0 && at < 2*maxWord; at += min(at, 8) {
		d.fix(target.place(at), min(at, 8), uint64(f.pad)*0x0101010101010101)
	}
	if d.heard != nil {
		return maxWord
	}
	return len(slices.MaxFunc(f.words, func(a, b string) int { return cmp.Compare(len(a), len(b)) }))
}

// inlineText lays out an array of characters in a struct, which is empty unless it is a flag.
func (d *draft) inlineText(at site, size uint64, w walk) {
	f := d.flagOf(w.path, true)
	if word, given := d.givenWord(w, f); given && uint64(len(word)) < size {
		f = &Flag{words: []string{word}, wide: true}
	}
	if f == nil || strings.Contains(w.path, "[") {
		d.leaveBlank(Blank{Path: w.path, Place: at.place(0), Size: size, IsString: true})
		return
	}
	input := Input{Scalar: Scalar{Name: w.path, Type: declared.Int8Type, Place: at.place(0)}}
	if f.give(&input); f.wide {
		input.Type = integerType(min(maxWord, uint64(1)<<(bits.Len64(size)-1)))
	}
	d.addInput(input, w, declared.Characters)
}

// givenWord returns the text that the user pins a string to, unless the flag has that value anyway.
func (d *draft) givenWord(w walk, f *Flag) (word string, given bool) {
	for _, r := range slices.Backward(d.request.Ranges) {
		if _, exactly := d.selector(r.Name).selects(w.path, w.position); !exactly {
			continue
		}
		if f != nil {
			_, known := f.Parse(r.Low)
			if _, err := parseNumber(r.Low, 64); known || err == nil && !f.wide {
				break
			}
		}
		word, _ = unquote(r.Low)
		return word, r.Low == r.High
	}
	return "", false
}

func (d *draft) flagPaths() (paths []string) {
	const most = 14
	for i, input := range d.plan.Inputs {
		if path := d.origins[i].path; input.Flag != nil && len(paths) < most && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// hear notes a word as a value of the flag whose first character has become seen.
func (p *probe) hear(seen exec.Operand, word string) {
	const caseBit = 'a' - 'A'
	if p.heard == nil || word == "" || len(word) > maxWord || strings.ContainsFunc(word, func(c rune) bool { return c < ' ' || c > '~' || c == '\'' }) {
		return
	}
	for i, input := range p.plan.Inputs {
		if input.Flag == nil || p.inputs[i].Mark&seen.Mark == 0 || (p.inputs[i].Bits&0xff^seen.Bits)&^caseBit != 0 {
			continue
		}
		if path := p.origins[i].path; len(word) <= input.Type.Bits/8 && len(p.heard[path]) < maxWords && !slices.Contains(p.heard[path], word) {
			p.heard[path] = append(p.heard[path], word)
		}
	}
}

func (p *probe) hearLetter(comparison *ir.Instr, x, y exec.Operand) {
	if x.Mark == 0 {
		x, y = y, x
	}
	if (comparison.Op == ir.Switch || comparison.Pred == ir.IntEQ || comparison.Pred == ir.IntNE) && y.Mark == 0 && y.Bits > ' ' && y.Bits <= '~' {
		p.hear(x, string(rune(y.Bits)))
	}
}

func comparesText(symbol string) bool {
	switch symbol {
	case "strcmp", "strncmp", "strcasecmp", "_stricmp", "memcmp", "bcmp", "_FortranACharacterCompareScalar1":
		return true
	}
	return false
}

// hearWord looks at a call that compares two strings, and returns the mark of its result.
func (p *probe) hearWord(symbol string, args []exec.Operand) (mark exec.Mark) {
	first := [2]exec.Operand{p.scout.Load(args[0].Bits, 1), p.scout.Load(args[1].Bits, 1)}
	for i, other := range [2]int{1, 0} {
		length := uint64(maxWord + 1)
		if len(args) > 2 {
			length = min(length, args[min(2+other, len(args)-1)].Bits)
		}
		p.noteTouch(p.scout.Locate(args[i].Bits), 1)
		if at := p.scout.Locate(args[i].Bits); len(args) > 2 && symbol != "strncmp" {
			p.touchBytes(at, int64(args[min(2+i, len(args)-1)].Bits), p.isKnown(args[i]))
		}
		if mark |= first[i].Mark; first[i].Mark == 0 || first[other].Mark != 0 || p.heard == nil {
			continue
		}
		var word []byte
		for at := range length {
			c := p.scout.Load(args[other].Bits+at, 1)
			if c.Bits == 0 || c.Mark != 0 {
				break
			}
			word = append(word, byte(c.Bits))
		}
		p.hear(first[i], strings.TrimRight(string(word), " "))
	}
	return mark
}

// findWords settles which characters and strings are flags. It keeps the words with which the function can compute,
// or all if it never does.
func (d *draft) findWords(computes bool) {
	paths, tried := d.flagPaths(), make(map[[2]string]bool)
	words := make(map[string][]string)
	// A flag that no check rejects may be read only behind another's value.
	unchecked := len(paths) > 1 && slices.ContainsFunc(paths, func(path string) bool { return d.base[path].word == "" })
	for known := -1; known < len(tried); {
		known = len(tried)
		for _, path := range paths {
			for _, word := range append(slices.Clone(d.heard[path]), otherWord) {
				if len(d.heard[path]) == 0 || tried[[2]string{path, word}] {
					continue
				}
				tried[[2]string{path, word}] = true
				s, works := d.base.with(path, value{word: word}), false
				if computes {
					s, works = d.meetChecks(s, func(other string) bool { return other != path })
				}
				if works || !computes {
					if words[path] = append(words[path], word); unchecked {
						d.newProbe(s, d.probeValue).explore()
					}
				}
			}
		}
	}
	for _, list := range words {
		slices.Sort(list)
	}
	d.words, d.heard = words, nil
}

// wordSettings returns choices of the flags' words in which each occurs, the others mostly being as in base.
func (d *draft) wordSettings() []setting {
	const mixtures = 4
	first, choices := setting{}, make(map[string][]string)
	paths := d.flagPaths()
	for i, input := range d.plan.Inputs {
		path := d.origins[i].path
		if input.Flag == nil || choices[path] != nil {
			continue
		}
		choices[path] = []string{input.Flag.word(input.Low)}
		for n, word := range input.Flag.words {
			if x := input.Flag.number(n); input.Low < x && x <= input.High {
				choices[path] = append(choices[path], word)
			}
		}
		first[path] = value{word: choices[path][max(0, slices.Index(choices[path], d.base[path].word))]}
	}
	settings := []setting{first}
	add := func(s setting) {
		if !slices.ContainsFunc(settings, func(other setting) bool { return maps.Equal(s, other) }) {
			settings = append(settings, s)
		}
	}
	for _, path := range paths {
		for _, word := range choices[path] {
			add(first.with(path, value{word: word}))
		}
	}
	for n := range mixtures {
		mixed := maps.Clone(first)
		for _, path := range paths {
			mixed[path] = value{word: choices[path][n%len(choices[path])]}
		}
		add(mixed)
	}
	return settings
}
