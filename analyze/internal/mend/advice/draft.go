package advice

import (
	"slices"
	"strconv"

	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/place"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/formula"
	"github.com/mgde-ir/mgde-ir/analyze/internal/mend/lift"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// A Part is a node of the dataflow that a rewrite was made from.
type Part struct {
	Site     *exec.Site // nil for a leaf
	Stack    place.Stack
	Operands []int
	Value    string // of a constant
	Text     string // if the template refers to it
	Movable  bool
}

// drafted returns the candidate's rewrite with its template. The trace is at the first witness.
func (c *candidate) drafted(trace *exec.Trace) *Rewrite {
	var sources []formula.Source
	var add func(e *formula.Expr) int
	add = func(e *formula.Expr) int {
		index, part := len(c.Parts), Part{Movable: lift.Movable(e)}
		c.Parts, sources = append(c.Parts, part), append(sources, e.Source)
		if e.Literal {
			part.Value = e.Format.Text(e.Value)
		} else if e.Op != fp.Input {
			part.Site, part.Stack = trace.Site(e.Record), place.OfRecord(trace, e.Record)
		}
		for _, arg := range e.Args {
			if known := slices.Index(sources, arg.Source); known >= 0 { // a square has its base twice
				part.Operands = append(part.Operands, known)
			} else {
				part.Operands = append(part.Operands, add(arg))
			}
		}
		c.Parts[index] = part
		return index
	}
	add(c.target.Tree)
	c.Template = c.print(func(source formula.Source, text string) string {
		index := slices.Index(sources, source)
		c.Parts[index].Text = text
		return "$" + strconv.Itoa(index)
	}).Code
	return &c.Rewrite
}

func (c *candidate) print(hole func(formula.Source, string) string) formula.Text {
	return formula.Print(c.closed, c.target.Language, c.target.Tree.Op, c.target.Alone(), hole)
}
