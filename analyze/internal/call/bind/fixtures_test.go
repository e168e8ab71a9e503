package bind_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A binding is a function and its plan as describe writes it. A second plan, after " | ", holds for optimised code,
// which marks the pointers that are only read or only written.
type binding struct{ function, plan string }

const (
	bodyFields   = "b.mass b.position[0]..[2] b.bounds.low b.bounds.high"
	sampleFields = "self.weight self.rate self.activity"
)

var cBindings = []binding{
	{"scalar", "x -> ret"},
	{"extended", "x -> ret"},
	{"switches", "x negate=0:1 scale=0:2 repeats=0:32 shift=-8:32 -> ret"},
	{"with_estimate", "x mode=0:32 result.val? result.err? -> (ret) result.val result.err | " +
		"x mode=0:32 -> (ret) result.val result.err"},
	{"two_outputs", "x sound? faulty? -> sound faulty | x -> sound faulty"},
	{"in_place", "x? -> x"},
	{"packed_in_vector", "p.low p.high -> ret"},
	{"split", "t.x t.y t.z -> ret"},
	{"packed_in_integer", "t.tag=-8:32 t.value -> ret"},
	{"mixed_registers", "m.count=-8:32 m.rate limit -> ret"},
	{"copied", bodyFields + " -> ret"},
	{"pointed_to", bodyFields + " -> ret"},
	{"returns_registers", "x -> ret.x ret.y ret.z"},
	{"returns_memory", "x -> ret.mass ret.position[0]..[2] ret.bounds.low ret.bounds.high"},
	{"fixed_length", "v[0]..[2] -> ret"},
	{"with_length", "in[0]..[3] out[0]?..[3]? points=4 -> out[0]..[3] | in[0]..[3] points=4 -> out[0]..[3]"},
	{"with_length_sound", "n=4 values[0]..[3] -> ret"},
	{"with_degree", "c[0]..[4] degree=4 -> ret"},
	{"with_stride", "n=4 x[0]..[3] incx=1 -> ret"},
	{"with_index", "table[0]..[3] which=0:3 -> ret"},
	{"square_matrix", "order=4 a[0]..[15] -> ret"},
	{"array_of_structs", "pairs[0].low..[3].high count=4 -> ret"},
	{"length_in_struct", "s.size=4 s.terms[0]?..[3]? -> ret s.terms[0]..[3]"},
	{"complex_double", "z.re z.im -> ret.re ret.im"},
	{"complex_float", "z.re z.im -> ret.re ret.im"},
	{"unused_context", "x -> ret"},
}

var fixtureBindings = map[string][]binding{
	"signatures.c": cBindings,
	"signatures.cpp": {
		{"lost", "this.activity this.rate time -> ret"},
		{"age", "this.activity? this.rate? -> this.activity this.rate"},
		{"after_empty", "x -> ret"},
		{"references", "x sound? faulty? -> sound faulty | x -> sound faulty"},
		{"vector_reference", "v[0]..[3] -> ret"},
		{"vector_value", "v[0]..[3] -> ret"},
		{"vector_in_place", "v[0]?..[3]? -> v[0]..[3]"},
		{"array_value", "a[0]..[1] -> ret"},
		{"array_result", "a[0]..[2] -> ret[0]..[2]"},
		{"spans", "in[0]..[3] out[0]?..[3]? -> out[0]..[3]"},
		{"fixed_span", "s[0]..[1] -> ret"},
		{"pair_result", "x -> ret.first ret.second"},
		{"tuple_result", "x -> ret.0 (ret.1) ret.2"},
		{"optional_result", "x -> (ret.has_value) ret"},
		{"complex_value", "z.re z.im -> ret.re ret.im"},
		{"complex_reference", "z.re z.im -> ret"},
	},
	"geometry.cpp": {
		{"eigen_vector", "v[0]..[2] -> ret"},
		{"eigen_matrix", "m[0][0]..[1][2] -> ret"},
		{"eigen_dynamic", "v[0]..[3] -> ret"},
		{"eigen_view", "m[0][0]..[3][3] -> ret"},
		{"eigen_map", "v[0]?..[3]? -> v[0]..[3]"},
		{"mapped_sound", "values[0]..[3] many=4 -> ret"},
		{"inside_eigen", "x -> ret[0]..[1]"},
		{"glm_vector", "v.x v.y v.z -> ret"},
		{"glm_matrix", "m[0][0]..[1][1] -> ret"},
		{"inside_glm", "x -> ret.x ret.y ret.z"},
	},
	"signatures.rs": {
		{"lost", sampleFields + " time -> ret"},
		{"age", "self.weight? self.rate? self.activity? -> " + sampleFields},
		{"switches", "x negate=0:1 repeats=0:32 -> ret"},
		{"scalar_pair", "i.low i.high -> ret"},
		{"copied", "s.weight s.rate s.activity -> ret"},
		{"references", "x out? -> out | x -> out"},
		{"tuples", "p.0 p.1 -> ret.0 ret.1"},
		{"arrays", "a[0]..[1] -> ret[0]..[2]"},
		{"slices", "input[0]..[3] output[0]?..[3]? -> output[0]..[3]"},
		{"slice_with_index", "values[0]..[3] which=0:3 -> ret"},
		{"vector", "v[0]..[3] -> ret"},
		{"option_result", "x -> (ret.is_some) ret"},
		{"option_argument", "x.is_some=0:1 x -> ret"},
		{"fallible", "x -> (ret.is_err) ret.0 ret.1"},
	},
	"signatures.f90": {
		{"by_reference", "x -> ret"},
		{"by_value", "x -> ret"},
		{"switches", "x negate=0:1 repeats=-8:32 -> ret"},
		{"two_outputs", "x sound? faulty? -> sound faulty | x -> sound faulty"},
		{"explicit_shape", "points=4 a[1]..[4] b[1]?..[4]? -> b[1]..[4] | points=4 a[1]..[4] -> b[1]..[4]"},
		{"explicit_shape_sound", "k=4 a[1]..[4] -> ret"},
		{"fixed_shape", "m[1][1]..[2][3] -> ret"},
		{"assumed_shape", "a[1]..[4] -> ret"},
		{"assumed_shape_sound", "a[1]..[4] -> ret"},
		{"assumed_matrix", "m[1][1]..[4][4] -> ret"},
		{"complex_double", "z.re z.im -> ret.re ret.im"},
		{"complex_single", "z.re z.im -> ret.re ret.im"},
		// Optimisation removes the tables that name a derived type's components.
		{"derived", "s.atoms=-8:32 s.rate s.position[1]..[3] s.bounds.low s.bounds.high -> ret | " +
			"s.at0=-8:32 s.at8 s.at24 -> ret"},
		{"polymorphic", "self.atoms=-8:32 self.rate self.position[1]..[3] self.bounds.low self.bounds.high -> ret | " +
			"self.at8 -> ret"},
		{"derived_result", "ret.low? ret.high? x -> ret.low ret.high | x -> ret.at0 ret.at4"},
		{"array_result", "ret[1]?..[2]? x -> ret[1]..[2] | x -> ret[1]..[2]"},
	},
}

func TestEveryLanguage(t *testing.T) {
	for file, bindings := range fixtureBindings {
		for _, optimised := range []bool{false, true} {
			level := testmodule.Level(file, optimised)
			t.Run(file+level, func(t *testing.T) {
				t.Parallel()
				checkBindings(t, testmodule.File(t, testmodule.Fixture(file), level), bindings, optimised)
			})
		}
	}
}

func TestEveryTargetAndClang(t *testing.T) {
	configurations := [][]string{{"clang-14"}, {"clang-22"}}
	for _, target := range testmodule.Targets {
		configurations = append(configurations, testmodule.Cross(target))
	}
	for _, flags := range configurations {
		for _, level := range []string{"-O0", "-O2"} {
			t.Run(flags[0]+level, func(t *testing.T) {
				t.Parallel()
				module := testmodule.File(t, testmodule.Fixture("signatures.c"), append(slices.Clip(flags), level)...)
				checkBindings(t, module, cBindings, level == "-O2")
			})
		}
	}
}

func checkBindings(t *testing.T, module *ir.Module, bindings []binding, optimised bool) {
	t.Helper()
	for _, b := range bindings {
		fn := testmodule.Function(t, module, b.function)
		plan, _, err := bind.Function(module, fn, bind.Request{Whole: true})
		if err != nil {
			t.Errorf("%s: %v", b.function, err)
			continue
		}
		want, ifOptimised, _ := strings.Cut(b.plan, " | ")
		if got := describe(plan); got != want && (!optimised || got != ifOptimised) {
			t.Errorf("%s:\n got %s\nwant %s", b.function, got, b.plan)
		}
		checkPlaces(t, module, fn, plan)
	}
}

// checkPlaces checks that everything in a plan lies inside its area, and that no two things that it sets overlap.
func checkPlaces(t *testing.T, module *ir.Module, fn *ir.Function, plan *bind.Plan) {
	t.Helper()
	taken := make(map[bind.Place]bool)
	check := func(what string, place bind.Place, size uint64, sets bool) {
		room := module.Layout.Size(fn.Signature.Elem)
		switch place.Area {
		case bind.InParam:
			room = module.Layout.Size(fn.Params[place.Index].Typ)
		case bind.InBuffer:
			room = plan.Buffers[place.Index]
		case exec.IsPassed:
			return
		case bind.InSpan:
			if sets || place.Index >= len(plan.Spans) {
				t.Errorf("%s: %s cannot lie at %+v", fn.Symbol, what, place)
			}
			return
		}
		if place.Offset+size > room {
			t.Errorf("%s: %s at %+v does not fit in %d bytes", fn.Symbol, what, place, room)
		}
		for ; sets && size > 0; size, place.Offset = size-1, place.Offset+1 {
			if taken[place] {
				t.Errorf("%s: %s overlaps something at %+v", fn.Symbol, what, place)
			}
			taken[place] = true
		}
	}
	for _, input := range plan.Inputs {
		check(input.Name, input.Place, module.Layout.Size(input.Type), true)
	}
	for _, fixed := range plan.Fixed {
		check("a fixed value", fixed.Place, fixed.Size, true)
	}
	for _, output := range plan.Outputs {
		check(output.Name, output.Place, module.Layout.Size(output.Type), false)
	}
}

// The places are those of each target's procedure call standard.
func TestPlaceOfThirdFloat(t *testing.T) {
	for target, want := range map[string]bind.Place{
		"x86_64-linux-gnu":       {Area: bind.InParam, Index: 1},  // two in the first register, one in the second
		"aarch64-linux-gnu":      {Area: bind.InParam, Offset: 8}, // a homogeneous aggregate
		"armv7-linux-gnueabihf":  {Area: bind.InParam, Offset: 8},
		"i686-linux-gnu":         {Area: bind.InParam, Index: 2},
		"x86_64-pc-windows-msvc": {Area: bind.InBuffer, Offset: 8}, // not 1, 2, 4 or 8 bytes
		"wasm32":                 {Area: bind.InBuffer, Offset: 8},
	} {
		module := testmodule.File(t, testmodule.Fixture("signatures.c"), append(testmodule.Cross(target), "-O0")...)
		plan, _, err := bind.Function(module, module.Function("split"), bind.Request{})
		if err != nil {
			t.Fatal(err)
		}
		if got := plan.Inputs[2].Place; got != want {
			t.Errorf("%s: t.z is at %+v, want %+v", target, got, want)
		}
	}
}

func BenchmarkFunction(b *testing.B) {
	module := testmodule.File(b, testmodule.Fixture("signatures.c"))
	for _, name := range []string{"scalar", "with_estimate", "square_matrix"} {
		fn := module.Function(name)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, _, err := bind.Function(module, fn, bind.Request{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
