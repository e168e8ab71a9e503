package level

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/internal/naming"
)

// Types do not tell a vector from a record of unrelated numbers, but names do.

// families gives each field name that stands for a coordinate the letter of its set.
var families = func() map[string]string {
	of := map[string]string{}
	for _, family := range []string{"x y z w", "re im real imag", "s c sin cos", "r i j k", "u v", "lat lon lng lam phi"} {
		for name := range strings.FieldsSeq(family) {
			of[name] = family[:1]
		}
	}
	return of
}()

var (
	// matrixPart matches the fields that hold an element, a row or a column: m12, xy, ex, col1, x_axis. Fields
	// that debug information does not name, as at8, get the benefit of the doubt.
	matrixPart = regexp.MustCompile(`^([a-z]_?\d\d|[xyzw]{2}|e[xyzw]|(col|row)_?\d|[xyzw]_?axis|at\d+)$`)
	// coordinate matches a parameter such as x, vx, x1, p_re or x_out.
	coordinate = regexp.MustCompile(`^(?:([a-z]{0,2}\d?|\w+_)[xyzw]|(\w+_|[a-z]?)(re|im))(\d*|_\w+)$`)
	// list matches arrays whose elements are answers of their own.
	list     = regexp.MustCompile(`(^|[._])(roots?|zeros|eig\w*|moments|stats)$`)
	estimate = regexp.MustCompile(`(^|[._])((abs|rel|est|max|[fb])?err(ors?)?(est|bnd|bound|abs|rel)?|uncertainty)(_\w+|\d+)?(\[\d+\])*$`)
	hump     = regexp.MustCompile(`([a-z])([A-Z])`)
)

// snake writes absErr as abs_err.
func snake(name string) string {
	if lower := strings.ToLower(name); lower == name {
		return name
	}
	return strings.ToLower(hump.ReplaceAllString(name, "${1}_$2"))
}

func namesEstimate(name string) bool {
	name = snake(name)
	return (strings.Contains(name, "err") || strings.Contains(name, "unc")) && estimate.MatchString(name)
}

// group returns the sets of two or more names that are parts of one vector, matrix, complex number or quaternion.
// Among inputs a bare x and y are as likely to be any two numbers.
func group(names []string, outputs bool) (groups [][]int) {
	if len(names) < 2 {
		return nil
	}
	index := map[string]int{}
	var all [][]int
	for i, name := range names {
		key := wholeOf(snake(name))
		if key == "" || key == "@" && !outputs {
			continue
		}
		if _, known := index[key]; !known {
			index[key], all = len(all), append(all, nil)
		}
		all[index[key]] = append(all[index[key]], i)
	}
	for _, members := range all {
		if len(members) > 1 {
			groups = append(groups, members)
		}
	}
	return groups
}

// wholeOf returns a key that the parts of one whole share, or "" for a number that stands alone.
func wholeOf(name string) string {
	parent, field := splitField(name)
	if call := strings.LastIndexByte(field, ':') + 1; call > 0 { // an argument of an earlier call
		parent, field = name[:len(name)-len(field)+call], field[call:]
		if !strings.HasSuffix(name, "]") && !coordinate.MatchString(field) {
			return ""
		}
	}
	var key string
	switch {
	case strings.HasSuffix(name, "]"):
		if parent = withoutIndices(name); list.MatchString(parent) {
			return ""
		}
	case parent != "" && families[field] != "":
		parent, key = withoutIndices(parent), families[field]
	case parent != "" && matrixPart.MatchString(field):
	default:
		if parts := coordinate.FindStringSubmatch(field); parts != nil {
			return parent + parts[1] + parts[2] + "@" + strings.Repeat("i", len(parts[3])) + parts[4]
		}
		return ""
	}
	if outer, column := splitField(parent); outer != "" && (families[column] == "x" || matrixPart.MatchString(column)) {
		parent = withoutIndices(outer)
	}
	return parent + "#" + key
}

func splitField(path string) (parent, field string) {
	dot := strings.LastIndexByte(path, '.')
	return path[:max(dot, 0)], path[dot+1:]
}

func withoutIndices(path string) string {
	for strings.HasSuffix(path, "]") {
		path = path[:max(strings.LastIndexByte(path, '['), 0)]
	}
	return path
}

// pointsOf returns, by variable, the name of the point, the complex number or the short array that it is a part of, or "".
// The rows of a square matrix are no points.
func pointsOf(variables []subject.Variable) []string {
	points, sizes := make([]string, len(variables)), map[string]int{}
	for i, v := range variables {
		parent, field := splitField(v.Name)
		if parent != "" && families[strings.ToLower(field)] != "" {
			points[i] = parent
		} else if at := strings.LastIndexByte(v.Name, '['); strings.HasSuffix(v.Name, "]") {
			points[i] = v.Name[:at]
			sizes[points[i]]++
			sizes[withoutIndices(v.Name)+"[]"]++
		} else if parts := coordinate.FindStringSubmatch(snake(field)); parts != nil && parts[1]+parts[2]+parts[4] != "" {
			points[i] = v.Name[:len(v.Name)-len(field)] + parts[1] + parts[2] + parts[4]
		}
	}
	for i, point := range points {
		if n := sizes[point]; n > 3 || n > 1 && sizes[withoutIndices(point)+"[]"] == n*n {
			points[i] = ""
		}
	}
	return points
}

var unnamedField = regexp.MustCompile(`\.at\d+$|(?i)\.(opaque|priv\w*|user_?data|impl)[.\[]`)

var repeatedCall = regexp.MustCompile(`#\d+:`)

// seriesOf returns one name for the readings of one quantity: the elements of a list, or the arguments of repeated calls.
// It returns "" for a lone number and the elements of a matrix.
func seriesOf(name string) string {
	if strings.Contains(name, ":") {
		return repeatedCall.ReplaceAllString(name, ":")
	} else if before, after, found := strings.Cut(name, "["); found && !strings.Contains(after, "[") {
		return before
	}
	return ""
}

var (
	magnitudeWords = strings.Fields(`mass radius radii speed length len width height depth thickness size area volume density
		pressure kelvin distance dist tol tolerance eps epsilon accuracy sigma sig stddev variance frequency freq wavelength period
		dt duration seconds resistance stiffness damping friction weight probability prob chance count aspect fov near far scale`)
	signedWords = strings.Fields(`az el dec ra x y z t u v a b c d angle theta phi lat lon lng latitude longitude offset delta diff error value val
		velocity pos position coef coeff rate mean mu arg ret self left right top bottom min max low high lo hi from to start end`)
	toleranceWords = strings.Fields("tol tolerance accuracy eps epsilon epsabs epsrel atol rtol abstol reltol xtol ftol")
	toleranceName  = regexp.MustCompile(`(?i)tol|eps|acc|prec`)
)

func hasWord(name string, words []string) bool {
	_, field := splitField(withoutIndices(name[strings.LastIndexByte(name, ':')+1:]))
	return slices.ContainsFunc(naming.Words(field), func(word string) bool { return slices.Contains(words, word) })
}

func namesMagnitude(name string) bool {
	return wholeOf(snake(name)) == "" && hasWord(name, magnitudeWords)
}

// namesSigned recognises coordinates, elements, and what any number may stand for.
func namesSigned(name string) bool { return wholeOf(snake(name)) != "" || hasWord(name, signedWords) }

// namesEnds reports whether two names are of the lower and the upper end of one interval.
func namesEnds(low, high string) bool {
	low, high = strings.ToLower(low), strings.ToLower(high)
	return slices.ContainsFunc([][2]string{{"min", "max"}, {"low", "high"}, {"lower", "upper"}, {"near", "far"}}, func(words [2]string) bool {
		return low != high && strings.Replace(low, words[0], words[1], 1) == high
	})
}

// NamesTolerance reports whether an argument is named as one.
func NamesTolerance(name string) bool { return toleranceName.MatchString(name) }

// Tolerates reports whether an absolute error is inside a tolerance that the call passes.
func (c *Scale) Tolerates(x []float64, absolute float64) bool {
	for i, v := range c.subject.Variables {
		if v.Format != 0 && absolute <= x[i] && hasWord(v.Name, toleranceWords) {
			return true
		}
	}
	return false
}
