// Package lexer splits LLVM's textual IR into tokens. Bad input is reported by panicking with an *Error, which the
// caller recovers once, at the edge of its own API.
package lexer

import (
	"fmt"
	"strconv"
	"strings"
)

// An Error says where and how the text is wrong.
type Error struct {
	Line, Column int
	Cause        string
}

// Kind classifies a token.
type Kind uint8

const (
	EOF    Kind = iota
	Word        // define, i32, DW_TAG_member, ...
	Number      // -1, 1.0e+00, 0xK3FFF8000000000000000
	String      // Text lacks the quotes, and still has its escapes
	Label       // entry:, 12:, "a b":, line:
	Local       // %x
	Global      // @x
	Meta        // !12, !dbg; also the bare ! before a tuple or string
	Hash        // #0, #dbg_value
	Other       // $comdat, ^0
	Punct       // one of ()[]{}<>,=*|:
)

// A Token is a piece of text. A name's Text lacks its sigil, and is the same however the name was quoted.
type Token struct {
	Kind    Kind
	NewLine bool // it is the first on its line
	Offset  int
	Text    string
}

// A Lexer holds the current token. Assignment copies it, which is the way to look ahead.
type Lexer struct {
	Token
	// LastNode is the highest !N that has been seen or skipped, and LastNodeOffset is where.
	LastNode, LastNodeOffset int

	source string
	end    int // of the current token
}

// New returns a lexer whose current token is the first at or after offset.
func New(source string, offset int) Lexer {
	l := Lexer{source: source, end: offset, LastNode: -1}
	l.Next()
	return l
}

// Fail reports a fault at the current token.
func (l *Lexer) Fail(format string, args ...any) { l.FailAt(l.Offset, format, args...) }

// FailAt reports a fault at a byte offset.
func (l *Lexer) FailAt(offset int, format string, args ...any) {
	before := l.source[:offset]
	panic(&Error{strings.Count(before, "\n") + 1, offset - strings.LastIndexByte(before, '\n'), fmt.Sprintf(format, args...)})
}

// Unexpected reports that the current token is not what the grammar calls for.
func (l *Lexer) Unexpected(wanted string) {
	if l.Kind == EOF {
		l.Fail("the file is cut short: expected %s", wanted)
	}
	l.Fail("expected %s, found %.40q", wanted, l.source[l.Offset:l.end])
}

// Is reports whether the current token is this keyword or punctuation.
func (l *Lexer) Is(text string) bool { return (l.Kind == Punct || l.Kind == Word) && l.Text == text }

// Accept moves past this keyword or punctuation, if it is the current token.
func (l *Lexer) Accept(text string) bool {
	if !l.Is(text) {
		return false
	}
	l.Next()
	return true
}

// Expect moves past this keyword or punctuation, which must be the current token.
func (l *Lexer) Expect(text string) {
	if !l.Accept(text) {
		l.Unexpected(strconv.Quote(text))
	}
}

// Take moves past a token, which must be of this kind, and returns its text.
func (l *Lexer) Take(kind Kind, wanted string) string {
	if l.Kind != kind {
		l.Unexpected(wanted)
	}
	text := l.Text
	l.Next()
	return text
}

// Peek returns the token after the current one.
func (l *Lexer) Peek() Token {
	ahead := *l
	ahead.Next()
	return ahead.Token
}

// Unindented reports whether the current token is in the first column.
func (l *Lexer) Unindented() bool { return l.Offset == 0 || l.source[l.Offset-1] == '\n' }

func isDigit(c byte) bool { return c-'0' < 10 }

func isNameByte(c byte) bool {
	return c|0x20-'a' < 26 || isDigit(c) || c == '_' || c == '.' || c == '-' || c == '$'
}

// IsNumbered reports whether a name's Text is a number, as that of a value with no name is.
func IsNumbered(name string) bool {
	for i := range len(name) {
		if !isDigit(name[i]) {
			return false
		}
	}
	return name != ""
}

// Next moves to the next token.
func (l *Lexer) Next() {
	l.skipSpace()
	s, start := l.source, l.end
	l.Offset = start
	if start == len(s) {
		l.Kind, l.Text = EOF, ""
		return
	}
	switch c := s[start]; c {
	case '%':
		l.name(Local)
	case '@':
		l.name(Global)
	case '$', '^':
		l.name(Other)
	case '#':
		l.name(Hash)
	case '!':
		l.end = start + 1
		for l.end < len(s) && (isNameByte(s[l.end]) || s[l.end] == '\\') {
			l.end++
		}
		l.Kind, l.Text = Meta, s[start+1:l.end]
		l.noteNode(start)
	case '"':
		l.end = l.stringEnd(start)
		if l.Kind, l.Text = String, s[start+1:l.end-1]; l.acceptColon() {
			l.Kind, l.Text = Label, quotedName(l.Text)
		}
	case '(', ')', '[', ']', '{', '}', '<', '>', ',', '=', '*', '|', ':':
		l.Kind, l.Text, l.end = Punct, s[start:start+1], start+1
	default:
		if !isNameByte(c) && c != '+' {
			l.Fail("unexpected character %.1q", s[start:])
		}
		l.Kind = Word
		if isDigit(c) || c == '-' || c == '+' {
			l.Kind = Number
		}
		for l.end++; l.end < len(s) && (isNameByte(s[l.end]) || s[l.end] == '+' && l.Kind == Number); {
			l.end++
		}
		if l.Text = s[start:l.end]; l.acceptColon() {
			l.Kind = Label
		}
	}
}

func (l *Lexer) acceptColon() bool {
	found := l.end < len(l.source) && l.source[l.end] == ':'
	if found {
		l.end++
	}
	return found
}

func (l *Lexer) skipSpace() {
	l.NewLine = false
	for s := l.source; l.end < len(s); {
		switch s[l.end] {
		case '\n', '\r':
			l.NewLine = true
			l.end++
		case ' ', '\t', '\f', '\v', '\x1a': // the last is the end-of-file mark of DOS tools
			l.end++
		case ';', '/':
			l.end = l.commentEnd(l.end)
		default:
			return
		}
	}
}

func (l *Lexer) commentEnd(start int) int {
	rest := l.source[start:]
	if rest[0] == ';' {
		if length := strings.IndexAny(rest, "\r\n"); length >= 0 {
			return start + length
		}
		return len(l.source)
	}
	if !strings.HasPrefix(rest, "/*") {
		l.FailAt(start, `unexpected character "/"`)
	}
	length := strings.Index(rest[2:], "*/")
	if length < 0 {
		l.FailAt(start, "the file is cut short: this comment is never closed")
	}
	return start + length + 4
}

func (l *Lexer) stringEnd(start int) int {
	length := strings.IndexByte(l.source[start+1:], '"')
	if length < 0 {
		l.FailAt(start, "the file is cut short: this string is never closed")
	}
	return start + length + 2
}

func (l *Lexer) name(kind Kind) {
	s, start := l.source, l.Offset+1
	l.Kind, l.end = kind, start
	if start < len(s) && s[start] == '"' {
		l.end = l.stringEnd(start)
		l.Text = quotedName(s[start+1 : l.end-1])
		return
	}
	for l.end < len(s) && isNameByte(s[l.end]) {
		l.end++
	}
	if l.Text = s[start:l.end]; l.Text == "" {
		l.Fail("expected a name after %q", s[l.Offset:start])
	}
}

// quotedName keeps the quotes around a number, since %"1" is not %1.
func quotedName(text string) string {
	if text = Unescape(text); IsNumbered(text) {
		return `"` + text + `"`
	}
	return text
}

// Name returns what LLVM calls the value whose token has this Text: "" if it is only numbered.
func Name(text string) string {
	if IsNumbered(text) {
		return ""
	}
	if n := len(text); n > 2 && text[0] == '"' && text[n-1] == '"' && IsNumbered(text[1:n-1]) {
		return text[1 : n-1]
	}
	return text
}

// Unescape replaces \\ and \XX by the bytes that they stand for.
func Unescape(text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	plain := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' && strings.HasPrefix(text[i+1:], `\`) {
			i++
		} else if c == '\\' && i+2 < len(text) {
			if value, err := strconv.ParseUint(text[i+1:i+3], 16, 8); err == nil {
				c, i = byte(value), i+2
			}
		}
		plain = append(plain, c)
	}
	return string(plain)
}

func (l *Lexer) noteNode(bang int) {
	number, end := 0, bang+1
	for ; end < len(l.source) && isDigit(l.source[end]) && number < 1<<27; end++ {
		number = number*10 + int(l.source[end]-'0')
	}
	if end > bang+1 && number > l.LastNode {
		l.LastNode, l.LastNodeOffset = number, bang
	}
}

// matters marks the bytes at which Skip has something to do.
var matters = [256]bool{
	'(': true, ')': true, '[': true, ']': true, '{': true, '}': true, '"': true, ';': true, '/': true, '!': true,
}

// Skip moves past the current token or, if that opens a bracket, past all up to the one that closes it.
func (l *Lexer) Skip() {
	if l.Kind != Punct || l.Text != "(" && l.Text != "[" && l.Text != "{" {
		l.Next()
		return
	}
	s, depth := l.source, 0
	for i := l.Offset; i < len(s); i++ {
		if !matters[s[i]] {
			continue
		}
		switch s[i] {
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			if depth--; depth == 0 {
				l.end = i + 1
				l.Next()
				return
			}
		case '"':
			i = l.stringEnd(i) - 1
		case ';', '/':
			i = l.commentEnd(i) - 1
		case '!':
			l.noteNode(i)
		}
	}
	l.Fail("the file is cut short or damaged: this %q is never closed", l.Text)
}
