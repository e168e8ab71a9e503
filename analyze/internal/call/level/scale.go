// Package level says whether a maintainer would act on a true error. A Scale knows which magnitudes are ordinary for
// a function's arguments and which of its numbers are parts of one vector. The search steers by it, and it gives a
// confirmed witness its Price.
package level

import (
	"math"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
)

// An Excuse is a reason why a true error is only a note. The values are those of the report.
type Excuse string

const (
	Magnitude      Excuse = "magnitude"
	Negligible     Excuse = "negligible"
	BackwardStable Excuse = "backward-stable"
	Coincidence    Excuse = "coincidence"
	Caller         Excuse = "caller"
	Estimate       Excuse = "estimate"
	Sign           Excuse = "sign"
	Tolerance      Excuse = "tolerance"
	Unlikely       Excuse = "unlikely"
)

// Blur returns the relative change that an argument is taken to be unsure by: it keeps 11 digits of a double's 16,
// and 6 of a float's 7. Code that does no worse than such a change is not worth rewriting.
func Blur(format fp.Format) float64 {
	if format >= fp.Double {
		return 0x1p-37
	}
	return 32 * format.Epsilon()
}

// A Span is an interval of magnitudes.
type Span struct{ Small, Large float64 }

// Holds reports whether x is zero or has a magnitude in the span.
func (s Span) Holds(x float64) bool {
	size := math.Abs(x)
	return size == 0 || s.Small <= size && size <= s.Large
}

// With returns the span widened to hold x.
func (s Span) With(x float64) Span {
	if size := math.Abs(x); size != 0 && fp.Finite(size) {
		return Span{min(s.Small, size), max(s.Large, size)}
	}
	return s
}

// Decades returns how far from 1 a format's ordinary numbers reach: to about 100/ε.
func Decades(format fp.Format) float64 {
	return math.Round(math.Log10(100 / min(format, fp.Double).Epsilon()))
}

// A Scale describes one subject. It is not safe for concurrent use.
type Scale struct {
	// Ordinary holds, by variable, the magnitudes that a caller may pass.
	Ordinary []Span
	// Stated is set if the user has bounded every floating-point variable.
	Stated bool

	subject   *subject.Subject
	typical   []Span  // by variable: 1, the ends of its stated range, and what callers passed
	vectors   [][]int // of variables
	spaces    [][]int // the inputs that are coordinates in one space
	wholes    [][]int // by result: those of which it is one, or nil
	estimates []bool  // by result
	values    []float64
}

// NewScale describes a subject. The results that the user named in full are judged each for itself.
func NewScale(s *subject.Subject) *Scale {
	c := &Scale{Stated: true, subject: s, wholes: make([][]int, len(s.Results)), estimates: make([]bool, len(s.Results))}
	for i := range s.Variables {
		typical, ordinary := c.spans(i)
		c.typical, c.Ordinary = append(c.typical, typical), append(c.Ordinary, ordinary)
	}
	inputs := make([]string, len(s.Inputs))
	for i, input := range s.Inputs {
		if input.Format != 0 {
			inputs[i] = input.Name
		}
	}
	vectors := group(inputs, false)
	c.spaces = bySpace(vectors)
	searched := map[int]int{}
	for i, v := range s.Variables {
		searched[v.Input] = i
	}
	for _, vector := range vectors {
		var parts []int
		for _, input := range vector {
			if variable, ok := searched[input]; ok {
				parts = append(parts, variable)
			}
		}
		if len(parts) > 1 {
			c.vectors = append(c.vectors, parts)
		}
	}

	results := make([]string, len(s.Results))
	for i, result := range s.Results {
		results[i] = result.Name
	}
	hasValue := slices.ContainsFunc(results, func(name string) bool { return !namesEstimate(name) })
	for _, whole := range group(results, true) {
		// A list that is made from lone numbers holds separate answers.
		for _, i := range whole {
			if !s.Results[i].Listed || len(vectors) > 0 || !strings.HasPrefix(results[i], "ret[") {
				c.wholes[i] = whole
			}
		}
	}
	for i, name := range results {
		if c.estimates[i] = hasValue && namesEstimate(name); slices.Contains(s.Named, name) {
			c.wholes[i], c.estimates[i] = nil, false
		}
	}
	return c
}

// bySpace joins the vectors of one dimension. They are likely to be points of one figure, whose size is the largest.
func bySpace(vectors [][]int) (spaces [][]int) {
	index := map[int]int{}
	for _, vector := range vectors {
		if _, known := index[len(vector)]; !known {
			index[len(vector)], spaces = len(spaces), append(spaces, nil)
		}
		spaces[index[len(vector)]] = append(spaces[index[len(vector)]], vector...)
	}
	return spaces
}

func (c *Scale) spans(variable int) (typical, ordinary Span) {
	v := &c.subject.Variables[variable]
	if v.Format == 0 {
		return Span{0, math.Inf(1)}, Span{0, math.Inf(1)}
	}
	typical = Span{1, 1}
	for _, end := range [...]float64{v.Low, v.High} {
		switch size := math.Abs(end); {
		case size >= min(v.Format, fp.Double).Greatest():
			c.Stated = false
		case size >= min(v.Format, fp.Double).LeastNormal(): // a smaller end only says that zero is left out
			typical = typical.With(end)
		}
	}
	for _, start := range c.subject.Starts {
		typical = typical.With(start[variable])
	}
	const margin = 1e3
	limit := math.Pow(10, Decades(v.Format))
	return typical, Span{min(1/limit, typical.Small/margin), max(limit, typical.Large*margin)}
}

// Unbounded reports whether a floating-point variable has the whole range of its type.
func (c *Scale) Unbounded(variable int) bool {
	v := &c.subject.Variables[variable]
	return min(-v.Low, v.High) >= min(v.Format, fp.Double).Greatest()
}

// Absurd reports whether a coordinate lies outside its ordinary span.
func (c *Scale) Absurd(x []float64) bool {
	for i, span := range c.Ordinary {
		if !span.Holds(x[i]) {
			return true
		}
	}
	return false
}

// Vectors returns the sets of variables that are parts of one vector.
func (c *Scale) Vectors() [][]int { return c.vectors }

// Sizes returns, by variable, the magnitude to which its rounding is relative: the largest in its space, or its
// own. They are valid until the next call.
func (c *Scale) Sizes(x []float64) []float64 {
	s := c.subject
	c.values = c.values[:0]
	for i := range s.Inputs {
		c.values = append(c.values, math.Abs(s.Inputs[i].Low))
	}
	for i := range s.Variables {
		c.values[s.Variables[i].Input] = math.Abs(x[i])
	}
	for _, space := range c.spaces {
		var norm float64
		for _, input := range space {
			norm = max(norm, c.values[input])
		}
		for _, input := range space {
			c.values[input] = norm
		}
	}
	for i := range s.Variables { // a variable's position is never past its input's
		c.values[i] = c.values[s.Variables[i].Input]
	}
	return c.values[:len(s.Variables)]
}

// Whole returns the results that form a vector with this one, itself included, or nil.
func (c *Scale) Whole(result int) []int { return c.wholes[result] }

// IsEstimate reports whether a result only estimates the error of another.
func (c *Scale) IsEstimate(result int) bool { return c.estimates[result] }
