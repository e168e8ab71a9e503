package where

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func mustParse(t *testing.T, text string) *Expr {
	t.Helper()
	e, err := Parse(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e
}

// Each condition is held against the same condition in Go, over ordinary and special values.
func TestAgainstGo(t *testing.T) {
	conditions := map[string]func(x, y float64) bool{
		"x + y * 2 > 3":              func(x, y float64) bool { return x+y*2 > 3 },
		"x - y - 1 <= 0":             func(x, y float64) bool { return x-y-1 <= 0 },
		"x / y / 2 == 1":             func(x, y float64) bool { return x/y/2 == 1 },
		"x != y":                     func(x, y float64) bool { return x != y },
		"!(x >= y)":                  func(x, y float64) bool { return !(x >= y) },
		"x > 0 || y > 0 && x < -1":   func(x, y float64) bool { return x > 0 || y > 0 && x < -1 },
		"0 < x <= y":                 func(x, y float64) bool { return 0 < x && x <= y },
		"(x > 0) == (y > 0)":         func(x, y float64) bool { return (x > 0) == (y > 0) },
		"x && !y":                    func(x, y float64) bool { return x != 0 && y == 0 },
		"-x^2 < -y":                  func(x, y float64) bool { return -(x * x) < -y },
		"x * 2**-1 >= +y":            func(x, y float64) bool { return x/2 >= y },
		"x % 2 == y":                 func(x, y float64) bool { return math.Mod(x, 2) == y },
		"sqrt(abs(x)) > max(0,y,1)":  func(x, y float64) bool { return math.Sqrt(math.Abs(x)) > max(y, 1) },
		"isfinite(x) && !isnan(y)":   func(x, y float64) bool { return x-x == 0 && !math.IsNaN(y) },
		"x < inf && y < DBL_EPSILON": func(x, y float64) bool { return x < math.Inf(1) && y < 0x1p-52 },
	}
	samples := []float64{0, 1, -1, 0.5, 2, -3, 4, 1e-320, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	for text, want := range conditions {
		e := mustParse(t, text)
		for _, x := range samples {
			for _, y := range samples {
				values := []float64{x, y}
				if e.Holds(values) != want(x, y) {
					t.Errorf("%s at %v: got %v", text, values, !want(x, y))
				}
				checkMargin(t, e, values)
			}
		}
	}
}

func checkMargin(t *testing.T, e *Expr, values []float64) {
	t.Helper()
	if holds, margin := e.Holds(values), e.Margin(values); holds != (margin > 0) || holds == (margin < 0) {
		t.Errorf("%s at %v: holds is %v, but the margin is %v", e, values, holds, margin)
	}
}

func TestNumbers(t *testing.T) {
	for text, want := range map[string]float64{
		"1.": 1, ".5": 0.5, "1e-3": 1e-3, "1E+3": 1e3, "1.5d-3": 1.5e-3, "0x1.8p+1": 3, "0xff": 255, "0xe-1": 13,
		"0.1f": float64(float32(0.1)), "2^3^2": 512, "010": 10, "M_PI": math.Pi,
	} {
		if !mustParse(t, "x == "+text).Holds([]float64{want}) {
			t.Errorf("%s is not %v", text, want)
		}
	}
}

func TestNames(t *testing.T) {
	got := mustParse(t, "result.err < a[ 02 ] + p -> x * p.x - $1[0].y * *out + ret.0 + θ + m[1][2] + pi").Names()
	want := []string{"result.err", "a[2]", "p.x", "$1[0].y", "out", "ret.0", "θ", "m[1][2]", "pi"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMargin(t *testing.T) {
	for text, want := range map[string]float64{
		"x < 5": 2, "x > 5": -2, "x == 1": -2, "x != 1": 2, "!(x < 5)": -2, "0 < x < 4": 1,
		"x > 0 && x > 2": 1, "x < 0 || x < 2": -1, "isfinite(x) && x < 10": 7,
	} {
		if got := mustParse(t, text).Margin([]float64{3}); got != want {
			t.Errorf("%s at 3: got %v, want %v", text, got, want)
		}
	}
}

func TestConjuncts(t *testing.T) {
	var got []string
	parts := mustParse(t, " (a > b && ret == 0) && (c < b || a < 0 && c) ").Conjuncts()
	for _, part := range parts {
		got = append(got, part.String()+": "+strings.Join(part.Names(), " "))
	}
	if want := []string{"a > b: a b", "ret == 0: ret", "(c < b || a < 0 && c): c b a"}; !slices.Equal(got, want) {
		t.Fatalf("got %q, want %q", got, want)
	}
	if !parts[2].Holds([]float64{1, 2, 0}) || parts[2].Holds([]float64{2, 1, 0}) {
		t.Error("a conjunct does not take values in the order of its own names")
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "column 1: expected a number or a name, found the end",
		"θ = 1":                    `column 3: expected an operator, found "="; comparisons are written ==`,
		"x > 0 and y":              `column 7: expected an operator, found "and"; write &&`,
		"(x > 0":                   `column 7: expected ")"`,
		"x > 1e":                   `column 5: "1e" is not a number`,
		"x > 1e999":                "column 5: 1e999 is too large",
		"a[i] > 0":                 "column 3: an index must be a whole number",
		"a(1) > 0":                 "column 1: unknown function a (an element is written a[0])",
		"p-> > 0":                  "column 5: expected the name of a field",
		"$0 > 0":                   "column 1: a position is written $1",
		"sqrt(x, y)":               "column 1: sqrt takes one argument",
		"min(x)":                   "column 1: min takes two or more arguments",
		"pow(x, 1, 2)":             "column 1: pow takes two arguments",
		"x > 0 == y > 0":           "column 7: comparisons in a chain must point the same way",
		"x \xff":                   `column 3: expected an operator, found "\xff"`,
		strings.Repeat("(", 999):   "column 201: the condition is nested more than 200 deep",
		strings.Repeat("x^", 999):  "column 401: the condition is nested",
		strings.Repeat("x+", 3e3):  "column 4001: the condition has more than 2000 operands",
		strings.Repeat("x+", 40e3): "column 65537: the condition is longer than 65536 bytes",
	} {
		if _, err := Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %s", text, err, want)
		}
	}
}

func TestEvaluationDoesNotAllocate(t *testing.T) {
	e, values := mustParse(t, "0 < x < max(y, 2) || !isnan(x + y)"), []float64{1, 2}
	if n := testing.AllocsPerRun(10, func() { e.Holds(values); e.Margin(values) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a + b > c", "ret == 0 && p->err[1] < 0x1p-6", "!(0 < $1 <= min(x, -y^2, .5f)) || isnan(*z)"} {
		f.Add(seed, 1.0, -2.0)
	}
	f.Fuzz(func(t *testing.T, text string, x, y float64) {
		e, err := Parse(text)
		if err != nil {
			var syntax *SyntaxError
			if !errors.As(err, &syntax) || syntax.Column < 1 || syntax.Column > utf8.RuneCountInString(text)+1 {
				t.Fatalf("%q: %v", text, err)
			}
			return
		}
		values := func(e *Expr) (values []float64) {
			for _, name := range e.Names() {
				values = append(values, []float64{x, y}[name[0]%2])
			}
			return values
		}
		checkMargin(t, e, values(e))
		all := true
		for _, part := range e.Conjuncts() {
			again := mustParse(t, part.String())
			holds := part.Holds(values(part))
			if !slices.Equal(again.Names(), part.Names()) || again.Holds(values(again)) != holds {
				t.Fatalf("%q: the conjunct %q reads back differently", text, part)
			}
			all = all && holds
		}
		if all != e.Holds(values(e)) {
			t.Fatalf("%q: the conjuncts disagree with the whole", text)
		}
	})
}
