package subject

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"gonum.org/v1/gonum/floats"
)

// The shapes, as --where writes them.
const (
	Unit     = "unit"
	Rotation = "rotation"
	Sorted   = "sorted"
)

// A Shape ties some inputs together: they are a vector of length 1, the nine elements of a rotation, or in rising order.
type Shape struct {
	Kind, Path string
	Parts      []string // the inputs' names
	Why        string   // it is assumed, unless the user stated it
}

func (s Shape) String() string { return s.Kind + "(" + s.Path + ")" }

// Rows returns the orthonormal vectors among values for the parts. A sorted array has none.
func Rows[T any](kind string, parts []T) [][]T {
	switch kind {
	case Unit:
		return [][]T{parts}
	case Rotation:
		return [][]T{parts[:3], parts[3:6], parts[6:]}
	}
	return nil
}

var lastLabel = regexp.MustCompile(`(\.\w+|\[\d+\]|_?[xyzw])$`)

// PossibleShapes returns the shapes that some floating-point numbers could have, by their names.
func PossibleShapes(names []string) (shapes []Shape) {
	parts := map[string][]string{}
	var paths []string
	for _, name := range names {
		for path, depth := name, 0; depth < 2; depth++ {
			at := lastLabel.FindStringIndex(path)
			if at == nil || at[0] == 0 {
				break
			}
			if path = path[:at[0]]; parts[path] == nil {
				paths = append(paths, path)
			}
			parts[path] = append(parts[path], name)
		}
	}
	for _, path := range paths {
		all := func(label *regexp.Regexp) bool {
			return !slices.ContainsFunc(parts[path], func(name string) bool { return !label.MatchString(name[len(path):]) })
		}
		n := len(parts[path])
		if n >= 2 && n <= 4 && all(coordinateLabel) {
			shapes = append(shapes, Shape{Kind: Unit, Path: path, Parts: parts[path]})
		} else if n == 9 && all(elementLabel) {
			shapes = append(shapes, Shape{Kind: Rotation, Path: path, Parts: parts[path]})
		}
		if n >= 2 && all(indexLabel) {
			shapes = append(shapes, Shape{Kind: Sorted, Path: path, Parts: parts[path]})
		}
	}
	return shapes
}

var (
	coordinateLabel = regexp.MustCompile(`^([._]?[xyzwijkr]|\.[sc]|\[\d\]|(\.\w+)?\[\d\]|\.v\.[xyz])$`)
	elementLabel    = regexp.MustCompile(`\[\d\]|\d\d$|[xyz]$`)
	indexLabel      = regexp.MustCompile(`^\[\d+\]$`)
)

// Fits reports whether values for the parts have the shape, to within a few roundings.
func (s Shape) Fits(values []float64, format fp.Format) bool {
	rows := Rows(s.Kind, values)
	for i := range rows {
		for k := range rows[:i+1] {
			if product := dot(rows[i], rows[k]); !(math.Abs(product-float64(1-min(1, i-k))) <= 8*min(format, fp.Double).Epsilon()) {
				return false
			}
		}
	}
	return rows != nil && (len(rows) < 3 || dot(cross(rows[0], rows[1]), rows[2]) > 0) || rows == nil && slices.IsSorted(values)
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum = math.FMA(a[i], b[i], sum)
	}
	return sum
}

func cross(a, b []float64) []float64 {
	return []float64{float64(a[1]*b[2]) - float64(a[2]*b[1]), float64(a[2]*b[0]) - float64(a[0]*b[2]), float64(a[0]*b[1]) - float64(a[1]*b[0])}
}

// impose gives values the shape.
func (s Shape) impose(values []float64) {
	rows := Rows(s.Kind, values)
	for i, row := range rows {
		if i == 2 {
			copy(row, cross(rows[0], rows[1]))
		}
		for pass := 0; pass < 2 || pass < 5 && !(math.Abs(floats.Norm(row, 2)-1) < 0x1p-51); pass++ {
			for _, earlier := range rows[:i] {
				floats.AddScaled(row, -dot(row, earlier), earlier)
			}
			norm := floats.Norm(row, 2)
			for k := range row {
				if row[k] /= norm; !fp.Finite(row[k]) || math.IsInf(norm, 0) { // any direction will do
					row[k] = float64((k + pass) % len(row))
				}
			}
		}
	}
	if rows == nil {
		slices.Sort(values)
	}
}

// A BoundShape is a shape of a subject.
type BoundShape struct {
	Shape
	Inputs    []int
	Variables []int // -1 for a part that is pinned
}

// Assume keeps the subject's points to a shape, if it has all the parts.
func (s *Subject) Assume(shape Shape) {
	b := BoundShape{Shape: shape}
	for _, name := range shape.Parts {
		is := func(v Variable) bool { return v.Name == name }
		b.Inputs, b.Variables = append(b.Inputs, slices.IndexFunc(s.Inputs, is)), append(b.Variables, slices.IndexFunc(s.Variables, is))
	}
	if !slices.Contains(b.Inputs, -1) {
		s.Shapes = append(s.Shapes, b)
	}
}

// partsOf returns the values that a shape's parts were last given. They are valid until it is called again.
func (s *Subject) partsOf(b *BoundShape) (values []float64, fit bool) {
	s.parts = s.parts[:0]
	for _, input := range b.Inputs {
		s.parts = append(s.parts, s.Inputs[input].Format.Decode(s.in[input].Float()))
	}
	return s.parts, b.Fits(s.parts, s.Inputs[b.Inputs[0]].Format)
}

// Shaped returns x or, if that breaks a shape, a nearby point that does not.
func (s *Subject) Shaped(x []float64) []float64 {
	const maxRounds = 4 // ranges may undo some of a round
	isCopy := false
	for i := range s.Shapes {
		b := &s.Shapes[i]
		for range maxRounds {
			for k, variable := range b.Variables {
				if variable >= 0 {
					s.in[b.Inputs[k]] = s.Variables[variable].encode(x[variable])
				}
			}
			values, fit := s.partsOf(b)
			if fit {
				break
			}
			if b.impose(values); !isCopy {
				x, isCopy = slices.Clone(x), true
			}
			for k, variable := range b.Variables {
				if variable >= 0 {
					x[variable] = s.Variables[variable].Clamp(values[k])
				}
			}
		}
	}
	return x
}

// Along takes from a gradient at the last point what only a move off the shapes would show.
func (s *Subject) Along(gradient []float64) {
	for shape := range s.Shapes {
		b := &s.Shapes[shape]
		if b.Kind == Sorted || slices.Contains(b.Variables, -1) {
			continue
		}
		values, _ := s.partsOf(b)
		slopes := make([]float64, 0, 9)
		for _, variable := range b.Variables {
			slopes = append(slopes, gradient[variable])
		}
		rows, axes, whole := Rows(b.Kind, b.Variables), Rows(b.Kind, values), Rows(b.Kind, slopes)
		for i := range rows {
			for n := range rows {
				var across float64
				for k := range rows[i] {
					across += float64((float64(whole[i][k]*axes[n][k]) + float64(whole[n][k]*axes[i][k])) / 2)
				}
				for k, variable := range rows[i] {
					gradient[variable] -= float64(across * axes[n][k])
				}
			}
		}
	}
}

// statedShape returns the shape that a clause such as unit(v) or unit(x, y) states, or the name that it cannot find.
func statedShape(kind string, paths []string, plan *bind.Plan) (shape Shape, unknown string, err error) {
	shape = Shape{Kind: kind, Path: strings.Join(paths, ", ")}
	for _, path := range paths {
		before, within := len(shape.Parts), parameterPath(path, plan)
		for _, input := range plan.Inputs {
			if input.Type.IsFloat() && bind.IsWithin(input.Name, within) {
				shape.Parts = append(shape.Parts, input.Name)
			}
		}
		if len(shape.Parts) == before {
			return shape, path, nil
		}
	}
	if n := len(shape.Parts); kind == Rotation && n != 9 {
		err = fmt.Errorf("%s needs the 9 elements of a 3 by 3 matrix, and has %d; for an array, give --array-length", shape, n)
	} else if n < 2 {
		err = fmt.Errorf("%s needs two numbers or more", shape)
	}
	return shape, "", err
}
