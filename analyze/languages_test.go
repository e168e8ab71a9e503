package analyze_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A route leads from an input of a fixture's function to the output that is ±(exp(input) - 1). The first of the
// arguments sets that input to 1; all that are not named are 0.
type route struct{ function, arguments, output string }

var languageRoutes = map[string][]route{
	"signatures.c": {
		{"single", "x=1", "ret"},
		{"extended", "x=1", "ret"},
		{"switches", "x=1 negate=1 scale=2 repeats=2 shift=-1", "ret"},
		{"with_estimate", "x=1", "result.val"},
		{"two_outputs", "x=1", "faulty"},
		{"in_place", "x=1", "x"},
		{"packed_in_vector", "p.high=1", "ret"},
		{"split", "t.z=1", "ret"},
		{"packed_in_integer", "t.value=1 t.tag=3", "ret"},
		{"mixed_registers", "m.rate=1 m.count=1", "ret"},
		{"copied", "b.position[2]=1", "ret"},
		{"pointed_to", "b.bounds.high=1", "ret"},
		{"returns_registers", "x=1", "ret.z"},
		{"returns_memory", "x=1", "ret.position[1]"},
		{"fixed_length", "v[2]=1", "ret"},
		{"with_length", "in[3]=1", "out[3]"},
		{"with_degree", "c[4]=1", "ret"},
		{"with_stride", "x[6]=1 incx=2", "ret"},
		{"with_index", "table[2]=1 which=2", "ret"},
		{"square_matrix", "a[15]=1", "ret"},
		{"array_of_structs", "pairs[3].high=1", "ret"},
		{"length_in_struct", "s.terms[3]=1", "ret"},
		{"complex_double", "z.re=1", "ret.re"},
		{"complex_float", "z.im=1", "ret.im"},
		{"unused_context", "x=1", "ret"},
		{"used_context", "context[1]=1", "ret"},
		{"frees", "owned[1]=1", "ret"},
		{"reallocates", "x=1", "list[1]"},
		{"allocates", "x=1", "ret[1]"},
	},
	"signatures.cpp": {
		{"lost", "this.rate=1", "ret"},
		{"age", "rate=1", "this.activity"},
		{"after_empty", "x=1", "ret"},
		{"references", "x=1", "faulty"},
		{"vector_reference", "v[3]=1", "ret"},
		{"vector_value", "v[1]=1", "ret"},
		{"vector_in_place", "v[3]=1", "v[3]"},
		{"array_value", "a[1]=1", "ret"},
		{"array_result", "a[2]=1", "ret[2]"},
		{"spans", "in[3]=1", "out[3]"},
		{"fixed_span", "s[1]=1", "ret"},
		{"pair_result", "x=1", "ret.second"},
		{"tuple_result", "x=1", "ret.2"},
		{"optional_result", "x=1", "ret"},
		{"complex_value", "z.re=1", "ret.re"},
		{"complex_reference", "z.im=1", "ret"},
		{"vector_result", "x=1", "ret[1]"},
		{"vector_grown", "x=1", "v[4]"},
		{"with_string", "x=1", "ret"},
		{"gain", "rate=1", "ret"},
	},
	"geometry.cpp": {
		{"eigen_vector", "v[2]=1", "ret"},
		{"eigen_matrix", "m[0][1]=1", "ret"},
		{"eigen_dynamic", "v[3]=1", "ret"},
		{"eigen_view", "m[1][2]=1", "ret"},
		{"eigen_map", "v[3]=1", "v[0]"},
		{"inside_eigen", "x=1", "ret[0]"},
		{"glm_vector", "v.z=1", "ret"},
		{"glm_matrix", "m[1][0]=1", "ret"},
		{"inside_glm", "x=1", "ret.x"},
		{"eigen_result", "x=1", "ret[2][1]"},
		{"eigen_resized", "x=1", "v[5]"},
		{"eigen_points", "points[2][1]=1", "points[0][3]"},
	},
	"signatures.rs": {
		{"lost", "self.rate=1", "ret"},
		{"age", "self.rate=1", "self.activity"},
		{"switches", "x=1 negate=1 repeats=2", "ret"},
		{"scalar_pair", "i.high=1", "ret"},
		{"copied", "s.weight=1", "ret"},
		{"references", "x=1", "out"},
		{"tuples", "p.1=1", "ret.0"},
		{"arrays", "a[1]=1", "ret[2]"},
		{"slices", "input[3]=1", "output[3]"},
		{"slice_with_index", "values[2]=1 which=2", "ret"},
		{"vector", "v[3]=1", "ret"},
		{"option_result", "x=1", "ret"},
		{"option_argument", "x=1 x.is_some=1", "ret"},
		{"fallible", "x=1", "ret.1"},
		{"consumes", "v[2]=1", "ret"},
		{"pushes", "x=1", "v[4]"},
		{"vector_result", "x=1", "ret[1].1"},
		{"enums", "span.Between.high=1", "ret"},
		{"enum_result", "x=1", "ret.Between.high"},
	},
	"signatures.f90": {
		{"by_value", "x=1", "ret"},
		{"switches", "x=1 negate=1 repeats=2", "ret"},
		{"two_outputs", "x=1", "faulty"},
		{"explicit_shape", "a[4]=1", "b[4]"},
		{"fixed_shape", "m(1,2)=1", "ret"},
		{"assumed_shape", "a[4]=1", "ret"},
		{"assumed_matrix", "m(2,3)=1", "ret"},
		{"complex_double", "z.re=1", "ret.re"},
		{"complex_single", "z.im=1", "ret.im"},
		{"array_result", "x=1", "ret[2]"},
		{"allocated_result", "x=1", "ret[2]"},
		{"allocated_argument", "x=1", "m[3][2]"},
	},
}

// derivedRoutes use the names of Fortran components, which only unoptimised code keeps.
var derivedRoutes = []route{
	{"derived", "s%position(2)=1 s%atoms=1", "ret"},
	{"polymorphic", "self%rate=1", "ret"},
	{"allocated_component", "h%values(3)=1", "ret"},
	{"derived_result", "x=1", "ret.high"},
}

func TestEveryLanguageAndSignature(t *testing.T) {
	for file, routes := range languageRoutes {
		for _, optimised := range []bool{false, true} {
			level := testmodule.Level(file, optimised)
			t.Run(file+level, func(t *testing.T) {
				t.Parallel()
				module := testmodule.File(t, testmodule.Fixture(file), level)
				checkRoutes(t, module, routes)
				if file == "signatures.f90" && !optimised {
					checkRoutes(t, module, derivedRoutes)
				}
				checkPlantedFaults(t, module, testmodule.Fixture(file))
			})
		}
	}
}

func TestEveryCallingConvention(t *testing.T) {
	const file = "signatures.c"
	for _, target := range testmodule.Targets {
		for _, level := range []string{"-O0", "-O2"} {
			t.Run(target+level, func(t *testing.T) {
				t.Parallel()
				module := testmodule.File(t, testmodule.Fixture(file), append(testmodule.Cross(target), level)...)
				checkRoutes(t, module, languageRoutes[file])
			})
		}
	}
}

func TestOnlyElementsThatExistAreOutputs(t *testing.T) {
	for _, c := range []struct{ file, function, x, want string }{
		{"signatures.cpp", "vector_result", "1", "ret[0] ret[1]"},
		{"geometry.cpp", "eigen_result", "1", "ret[0][0] ret[1][0] ret[2][0] ret[0][1] ret[1][1] ret[2][1]"},
		{"signatures.rs", "vector_result", "2", ""},
		{"signatures.rs", "enum_result", "2", "ret.Point.0"},
		{"signatures.c", "allocates", "1", "ret[0] ret[1]"},
	} {
		module := testmodule.File(t, testmodule.Fixture(c.file), testmodule.Level(c.file, false))
		options := analyze.Options{Functions: []string{testmodule.Function(t, module, c.function).Symbol}}
		evaluation, err := analyze.Eval(t.Context(), module, options, []string{c.x})
		if err != nil {
			t.Fatal(err)
		}
		var names []string
		for _, output := range evaluation.Outputs {
			names = append(names, output.Name)
		}
		if got := strings.Join(names, " "); got != c.want || evaluation.Stopped != "" {
			t.Errorf("%v: got %s %s", c, got, evaluation.Stopped)
		}
	}
}

func TestLeavingAGuessedArraySaysWhatToDo(t *testing.T) {
	module := testmodule.Text(t, "table.c", "double at(const double *table, double x) { return table[(int)x]; }")
	for _, c := range []struct {
		x      string
		length int
		fits   bool
	}{{"0:9", 0, false}, {"-3:3", 0, false}, {"0:9", 10, true}} {
		report, err := analyze.Run(t.Context(), module, analyze.Options{Arguments: []string{"x=" + c.x}, ArrayLength: c.length})
		if err != nil {
			t.Fatal(err)
		}
		f := report.Functions[0]
		advises := strings.Contains(f.Reason, "table outside the 4 elements") && strings.Contains(f.Reason, "--array-length") &&
			strings.Contains(f.Reason, "--arg")
		if (f.Status == analyze.Analyzed) != c.fits || advises == c.fits {
			t.Errorf("%v: %s: %s", c, f.Status, f.Reason)
		}
	}
}

// checkRoutes checks that inputs and outputs are the ones that their names say.
func checkRoutes(t *testing.T, module *ir.Module, routes []route) {
	t.Helper()
	for _, r := range routes {
		options := analyze.Options{
			Functions: []string{testmodule.Function(t, module, r.function).Symbol},
			Arguments: append([]string{"*=0"}, strings.Fields(r.arguments)...),
		}
		evaluation, err := analyze.Eval(t.Context(), module, options, nil)
		if err != nil {
			t.Errorf("%v: %v", r, err)
			continue
		}
		if !slices.ContainsFunc(evaluation.Outputs, func(output analyze.Output) bool {
			value, err := strconv.ParseFloat(output.Computed, 64)
			return output.Name == r.output && err == nil && math.Abs(math.Abs(value)-(math.E-1)) < 1e-6
		}) {
			t.Errorf("%v: got %+v %s", r, evaluation.Outputs, evaluation.Stopped)
		}
	}
}

// checkPlantedFaults checks that, with no options, exactly the lines marked "want: MECHANISM" are found unstable.
func checkPlantedFaults(t *testing.T, module *ir.Module, path string) {
	t.Helper()
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	found := make(map[string]bool)
	for i, line := range strings.Split(string(source), "\n") {
		if _, mechanism, marked := strings.Cut(line, " want: "); marked {
			found[fmt.Sprintf("%s:%d: %s", filepath.Base(path), i+1, mechanism)] = false
		}
	}
	if len(found) == 0 {
		t.Fatalf("%s marks no line", path)
	}
	report, err := analyze.Run(t.Context(), module, analyze.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, omission := range report.Omitted {
		t.Errorf("%s is omitted: %s", omission.Name, omission.Reason)
	}
	for _, function := range report.Functions {
		if function.Status != analyze.Analyzed {
			t.Errorf("%s is %s: %s", function.Name, function.Status, function.Reason)
		}
		for _, f := range function.Findings {
			if f.Kind != analyze.Unstable {
				continue
			}
			key := fmt.Sprintf("%s:%d: %s", filepath.Base(f.Location.File), f.Location.Line, f.Mechanism)
			if _, wanted := found[key]; wanted {
				found[key] = true
			} else {
				t.Errorf("%s in %s is not planted: %s at %+v", key, function.Name, f.Expression, f.Witnesses[0])
			}
		}
	}
	for key, isFound := range found {
		if !isFound {
			t.Errorf("%s was not found", key)
		}
	}
}
