package bind_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/call/bind"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
)

func parseRanges(t *testing.T, texts string) (ranges []bind.Range) {
	t.Helper()
	for text := range strings.FieldsSeq(texts) {
		r, err := bind.ParseRange(text)
		if err != nil {
			t.Fatal(err)
		}
		ranges = append(ranges, r)
	}
	return ranges
}

func TestParseRangeErrors(t *testing.T) {
	for text, want := range map[string]string{
		"x":       `"x" is not NAME=VALUE or NAME=LO:HI`,
		"=1":      `"=1" is not NAME=VALUE or NAME=LO:HI`,
		"x=1:":    "x=1:: a number is missing; write -inf or inf for an open end",
		"x=1,5":   `x=1,5: "1,5" is not a number`,
		"x=nan":   `x=nan: "nan" is not a number`,
		"x=1:2:3": `x=1:2:3: "2:3" is not a number`,
		"x=2:1":   "x=2:1: the low end 2 is above the high end 1",
		"x=1e999": "x=1e999: 1e999 is too large for a double; inf stands for the largest",
	} {
		if _, err := bind.ParseRange(text); err == nil || err.Error() != want {
			t.Errorf("ParseRange(%q) gives %v, want %s", text, err, want)
		}
	}
}

func TestRangesTakeTheInputsType(t *testing.T) {
	module := testmodule.Text(t, "types.c",
		"double f(double d, float s, _Float16 h, int i, unsigned char u, _Bool b, long l) { return d; }")
	for _, c := range []struct {
		text      string
		low, high float64
		fault     string
	}{
		{text: "d=-inf:0x1.8p1", low: -math.MaxFloat64, high: 3},
		{text: "s=0.1:inf", low: float64(float32(0.1)), high: math.MaxFloat32},
		// Rounding this to a double first would land on a tie, and then on 1.
		{text: "s=1.00000005960464478", low: 1 + 0x1p-23, high: 1 + 0x1p-23},
		{text: "h=0.1:inf", low: 0x1.998p-4, high: 65504},
		{text: "h=4e-8:2049", low: 0x1p-24, high: 2048},
		{text: "i=-inf:0x10", low: math.MinInt32, high: 16},
		{text: "u=-inf:inf", low: 0, high: 255},
		{text: "b=true", low: 1, high: 1},
		{text: "l=1e15", low: 1e15, high: 1e15},
		{text: "s=1e39", fault: "s=1e39: 1e39 is too large for a float; inf stands for the largest"},
		{text: "h=0:70000", fault: "h=0:70000: h takes values from -65504 to 65504, not 70000"},
		{text: "i=0.5", fault: "i=0.5: i is an integer, and 0.5 is not"},
		{text: "u=-1:4", fault: "u=-1:4: u takes values from 0 to 255, not -1"},
		{text: "b=2", fault: "b=2: b takes values from 0 to 1, not 2"},
		{text: "l=9007199254740993", fault: "the nearest for l are 9007199254740992 and 9007199254740994"},
		{text: "l=9007199254740992", low: 0x1p53, high: 0x1p53},
		{text: "l=9007199254740993:9007199254740999", low: 0x1p53 + 2, high: 0x1p53 + 6},
		{text: "l=9007199254740993:9007199254740992", fault: "the low end 9007199254740993 is above"},
		{text: "l=-inf:inf", low: -0x1p63, high: 0x1p63 - 1024},
		{text: "l=inf", low: 0x1p63 - 1024, high: 0x1p63 - 1024},
		{text: "l=0:9223372036854775808", fault: "to 9223372036854775807, not 9223372036854775808"},
		{text: "l=4503599627370496.5", fault: "l is an integer, and 4503599627370496.5 is not"},
		{text: "i=1.00000000000000000001", fault: "i is an integer"},
		{text: "d=one", fault: `d=one: "one" is not a number`},
		{text: "i=010", low: 10, high: 10},
		{text: "s=1e-50", fault: "s cannot hold so small a number"},
		{text: "d=1e-400:1", low: 0, high: 1},
	} {
		plan, _, err := bind.Function(module, module.Function("f"), bind.Request{Ranges: parseRanges(t, c.text)})
		if err != nil || c.fault != "" {
			_, unbound := errors.AsType[*bind.UnboundError](err)
			if err == nil || c.fault == "" || unbound || !strings.Contains(err.Error(), c.fault) {
				t.Errorf("%s gives %v, want %q", c.text, err, c.fault)
			}
			continue
		}
		input := plan.Inputs[strings.Index("dshiubl", c.text[:1])]
		if input.Low != c.low || input.High != c.high {
			t.Errorf("%s gives %v:%v, want %v:%v", c.text, input.Low, input.High, c.low, c.high)
		}
	}
}

func TestRequests(t *testing.T) {
	const c, cpp, fortran = "signatures.c", "signatures.cpp", "signatures.f90"
	for _, test := range []struct {
		file, function, ranges, results string
		length                          int
		unused                          []string
		want                            string
	}{
		{file: c, function: "with_estimate", ranges: "mode=0 result.err=1 y=2 4=1 res=3", results: "result.val",
			unused: []string{"y", "4", "res"}, want: "x mode=0 result.val? result.err=1 -> (ret) result.val (result.err)"},
		{file: c, function: "with_estimate", ranges: "2=1 mode=2:3 1=5 result->val=1", results: "ret nothing",
			want: "x=5 mode=2:3 result.val=1 result.err? -> (ret) (result.val) (result.err)"},
		{file: c, function: "returns_registers", results: "ret", want: "x -> ret.x ret.y ret.z"},
		{file: c, function: "returns_registers", results: "*.y", want: "x -> (ret.x) ret.y (ret.z)"},
		{file: c, function: "fixed_length", ranges: "v=1 v[2]=2", want: "v[0]=1..[2]=2 -> ret"},
		{file: c, function: "array_of_structs", ranges: "pairs[*].high=2", want: "pairs[0].low..[3].high=2 count=4 -> ret"},
		{file: c, function: "mixed_registers", ranges: "m=0.5", want: "m.count=-8:32 m.rate=0.5 limit -> ret"},
		{file: c, function: "mixed_registers", ranges: "*=0.5:2.5", want: "m.count=1:2 m.rate limit -> ret"},
		{file: c, function: "with_length_sound", ranges: "*=1", want: "n=4 values[0]=1..[3]=1 -> ret"},
		{file: c, function: "with_length_sound", ranges: "n=7", want: "n=7 values[0]..[6] -> ret"},
		{file: c, function: "with_length_sound", ranges: "n=1:9", want: "n=1:9 values[0]..[8] -> ret"},
		{file: c, function: "with_length_sound", length: 5000, want: "n=5000 values[0]..[4999] -> ret"},
		{file: c, function: "with_stride", ranges: "incx=2", want: "n=4 x[0]..[6] incx=2 -> ret"},
		{file: c, function: "with_index", length: 2, want: "table[0]..[1] which=0:1 -> ret"},
		{file: c, function: "square_matrix", length: 30, want: "order=30 a[0]..[899] -> ret"},
		{file: c, function: "fixed_length", length: 9, want: "v[0]..[2] -> ret"},
		{file: cpp, function: "vector_reference", length: 9, want: "v[0]..[8] -> ret"},
		{file: cpp, function: "lost", ranges: "rate=2 1=3", want: "this.activity this.rate=2 time=3 -> ret"},
		{file: fortran, function: "fixed_shape", ranges: "M(2,3)=1", want: "m[1][1]..[2][3]=1 -> ret"},
		{file: fortran, function: "assumed_shape", length: 2, want: "a[1]..[2] -> ret"},
		{file: fortran, function: "array_result", ranges: "1=2", want: "ret[1]?..[2]? x=2 -> ret[1]..[2]"},
	} {
		module := testmodule.File(t, testmodule.Fixture(test.file), "-O0")
		fn := testmodule.Function(t, module, test.function)
		request := bind.Request{Ranges: parseRanges(t, test.ranges), Results: strings.Fields(test.results)}
		request.ArrayLength = test.length
		plan, used, err := bind.Function(module, fn, request)
		if err != nil {
			t.Errorf("%+v: %v", test, err)
			continue
		}
		var unused []string
		for i, r := range request.Ranges {
			if !used[i] {
				unused = append(unused, r.Name)
			}
		}
		if got := describe(plan); got != test.want || !slices.Equal(unused, test.unused) {
			t.Errorf("%+v\ngot %s, with %q unused", test, got, unused)
		}
		checkPlaces(t, module, fn, plan)
	}
}

func TestImpossibleLengths(t *testing.T) {
	module := testmodule.File(t, testmodule.Fixture("signatures.c"), "-O0")
	for _, test := range []struct {
		function string
		request  bind.Request
		want     string
	}{
		{"with_length_sound", bind.Request{Ranges: parseRanges(t, "n=0:inf")}, "n is a length or an index"},
		{"with_length_sound", bind.Request{ArrayLength: -1}, "the array length -1"},
		{"square_matrix", bind.Request{ArrayLength: 1000}, "a holds more than"},
	} {
		_, _, err := bind.Function(module, module.Function(test.function), test.request)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v gives %v", test, err)
		}
	}
}
