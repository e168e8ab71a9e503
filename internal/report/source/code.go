package source

import "github.com/mgde-ir/mgde-ir/analyze"

// Code is a scanned text, for a program that edits it.
type Code struct {
	Text   string // with a line feed for a bare carriage return
	Tokens []Token
	file   *file
}

// A Token is a word or a sign. Its Text is in lower case in Fortran, and empty where a statement of Fortran ends or a
// directive begins.
type Token struct {
	Text                        string
	Start, End                  int
	IsName, IsLiteral, IsBinary bool
	Partner                     int // of a bracket, but for the braces of a block; else the token's own index
}

// Code returns loc's file, or nil.
func (f *Files) Code(loc analyze.Location) *Code {
	if file := f.open(loc, ""); file != nil {
		return file.code()
	}
	return nil
}

// Like scans another text in the same language.
func (c *Code) Like(text string) *Code { return newFile(c.file.path, []byte(text)).code() }

func (f *file) code() *Code {
	f.scan()
	c := &Code{Text: f.text, Tokens: make([]Token, len(f.tokens)), file: f}
	for i, t := range f.tokens {
		c.Tokens[i] = Token{t.text, t.start, t.end(), t.role == name, t.role == literal, t.role == binary, i}
		if opening := f.at(t.partner); t.role != opener && opening.role == opener && opening.partner == i {
			c.Tokens[i].Partner, c.Tokens[t.partner].Partner = t.partner, i
		}
	}
	return c
}

func (c *Code) IsRust() bool      { return c.file.language == rust }
func (c *Code) IsFortran() bool   { return c.file.language.isFortran() }
func (c *Code) IsFixedForm() bool { return c.file.language == fixedFortran }

// Offset returns where a position lies in the text, or its end.
func (c *Code) Offset(p Position) int {
	if !c.file.hasLine(p.Line) {
		return len(c.Text)
	}
	return min(c.file.lineStarts[p.Line-1]+max(p.Column-1, 0), len(c.Text))
}

// From returns the index of the first token that starts at or after an offset.
func (c *Code) From(offset int) int { return c.file.tokenFrom(offset) }

// Expression returns the tokens of the expression whose operator, or whose function, is token i.
func (c *Code) Expression(i int) (first, last int, ok bool) {
	n, ok := c.file.nodeAt(i)
	return n.first, n.last, ok && n.whole
}

// Precedence returns how tightly the binary operator at i binds.
func (c *Code) Precedence(i int) int { return c.file.precedence(c.Tokens[i].Text) }

// CommentsIn returns the comments that start between two offsets.
func (c *Code) CommentsIn(start, end int) (comments []string) {
	for _, e := range c.file.comments {
		if start <= e.start && e.start < end {
			comments = append(comments, c.Text[e.start:e.end])
		}
	}
	return comments
}
