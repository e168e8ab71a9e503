package analyze

import (
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze/internal/bound/worst"
	"github.com/mgde-ir/mgde-ir/analyze/internal/call/subject"
	"github.com/mgde-ir/mgde-ir/analyze/internal/judge/reference"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/internal/num/mpfr"
	"github.com/mgde-ir/mgde-ir/internal/testtool"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

var (
	boundPrograms = flag.Int("bound-programs", 40, "how many random functions to bound with each set of compiler flags")
	boundSeed     = flag.Uint64("bound-seed", 1, "their seed")
)

// The driver reads a function's number and these inputs from each line of a file, and prints these outputs.
var driverInputs, driverOutputs = []string{"x", "y", "z", "n", "s.a", "s.b"}, []string{"ret", "s.a", "s.b"}

const driver = `#include <stdio.h>
#define CALL(i, T) case i: { T f##i(T, T, T, int, void *), s[] = {a, b}, r = f##i(x, y, z, n, s); printf("%%a %%a %%a\n", r, s[0], s[1]); break; }
int main(int count, char **words) {
  FILE *in = fopen(words[1], "r");
  for (double i, x, y, z, n, a, b; fscanf(in, "%%lf%%lf%%lf%%lf%%lf%%lf%%lf", &i, &x, &y, &z, &n, &a, &b) == 7;)
    switch ((int)i) { %s }
}
`

// A trial is an input at which to hold a function's bounds against native code.
type trial struct {
	about  string
	inputs []float64 // as in driverInputs
	format fp.Format
	bounds []ResultBound
	truths map[string]mpfr.Number // by result
}

func TestRandomProgramsStayWithinTheirBounds(t *testing.T) {
	t.Parallel()
	for i, flags := range []string{
		"-O0 -ffp-contract=off", "-O2 -ffp-contract=off -fno-math-errno", "-O0 -ffp-contract=on -march=native",
		"-O2 -ffp-contract=on -march=native", "-O2 -ffp-contract=fast -march=native",
	} {
		t.Run(flags, func(t *testing.T) {
			checkRandomPrograms(t, &generator{Rand: rand.New(rand.NewPCG(*boundSeed, uint64(i)))}, strings.Fields(flags))
		})
	}
}

func checkRandomPrograms(t *testing.T, g *generator, flags []string) {
	folder := t.TempDir()
	write := func(name, text string) string {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(folder, name)
	}
	texts, requests, calls := make([]string, *boundPrograms), make([]Options, *boundPrograms), ""
	for i := range texts {
		requests[i] = Options{Functions: []string{fmt.Sprint("f", i)}, Effort: 0.01, Seed: 1, Jobs: 1}
		texts[i], requests[i].Where = g.function(requests[i].Functions[0])
		requests[i].Arguments, calls = g.ranges(), calls+fmt.Sprintf("CALL(%d, %s) ", i, g.kind)
	}
	bitcode := testmodule.Bitcode(t, write("programs.c", randomPrelude+strings.Join(texts, "")), flags...)
	module, err := ir.Read("programs.c", bitcode)
	if err != nil {
		t.Fatal(err)
	}
	var trials []trial
	var lines strings.Builder
	proved := 0
	for i, options := range requests {
		more := trialsOf(t, g, module, options, fmt.Sprintf("%s%v where %q", texts[i], options.Arguments, options.Where))
		for _, trial := range more {
			fmt.Fprintln(&lines, i, strings.Trim(fmt.Sprint(trial.inputs), "[]"))
		}
		trials, proved = append(trials, more...), proved+min(len(more), 1)
	}
	if t.Logf("%d of %d functions proved, %d inputs", proved, len(texts), len(trials)); proved < len(texts)/3 || len(trials) < 8*proved {
		t.Errorf("too few bounds were proved or tried")
	}
	// A proof is about the module, so only the back end may work on it.
	native := filepath.Join(folder, "native")
	testtool.Run(t, "clang-19", "-w", flags[0], "-Xclang", "-disable-llvm-passes", "-lm", "-o", native,
		write("main.c", fmt.Sprintf(driver, calls)), write("programs.bc", string(bitcode)))
	outputs := strings.Fields(strings.ReplaceAll(string(testtool.Run(t, native, write("inputs", lines.String()))), "-nan", "nan"))
	if len(outputs) != len(trials)*len(driverOutputs) {
		t.Fatalf("%d trials gave %d outputs", len(trials), len(outputs))
	}
	for i, trial := range trials {
		for _, b := range trial.bounds {
			computed := parsed(t, outputs[i*len(driverOutputs)+slices.Index(driverOutputs, b.Result)])
			if problem := trial.refutation(&b, computed); problem != "" {
				t.Errorf("%s, at %v: native code gives %s = %v, and %s", trial.about, trial.inputs, b.Result, computed, problem)
			}
		}
	}
}

// trialsOf bounds a function, and returns the worst inputs that were found and random ones, if anything is proved.
func trialsOf(t *testing.T, g *generator, module *ir.Module, options Options, about string) (trials []trial) {
	report, err := Bound(t.Context(), module, options)
	if err != nil {
		t.Errorf("%s: %v", about, err)
		return nil
	}
	f := report.Functions[0]
	if f.InternalError != "" {
		t.Errorf("%s: %s", about, f.InternalError)
	}
	a, err := newAnalysis(t.Context(), module, options, proving)
	if err != nil {
		t.Fatal(err)
	}
	machine := a.program.NewMachine()
	s := a.jobs[0].bind(machine).subject(machine)
	var bounds []ResultBound
	var points [][]float64
	for _, b := range f.Bounds {
		if strings.Contains(b.Absolute.Reason, "above the ceiling") {
			t.Errorf("%s: %s: %+v", about, b.Result, b.Absolute)
		} else if b.Low != "" {
			bounds, points = append(bounds, b), append(points, g.point(t, s, b.Absolute.Arguments), g.point(t, s, b.Relative.Arguments))
		}
	}
	for i := 0; i < 24 && (bounds != nil || f.Status != Analyzed); i++ {
		points = append(points, g.point(t, s, nil))
	}
	evaluator := reference.Evaluator{Literal: true}
	defer evaluator.Close()
	for _, x := range points {
		if s.InputMargin(x) <= 0 {
			continue
		} else if f.Status != Analyzed {
			t.Errorf("%s: %v is valid, but %s", about, x, f.Reason)
			break
		}
		next := trial{about, make([]float64, len(driverInputs)), s.Results[0].Format, bounds, map[string]mpfr.Number{}}
		for _, input := range s.Inputs {
			next.inputs[slices.Index(driverInputs, input.Name)] = input.Low
		}
		for i, v := range s.Variables {
			next.inputs[slices.Index(driverInputs, v.Name)] = x[i]
		}
		if run, err := evaluator.Evaluate(s, x); err == nil {
			for i, result := range s.Results {
				next.truths[result.Name] = run.Results[i].Value
			}
		}
		trials = append(trials, next)
	}
	return trials
}

// point takes the given arguments, and for the others an end of the range, zero or a random value.
func (g *generator) point(t *testing.T, s *subject.Subject, given []Argument) (x []float64) {
	for _, v := range s.Variables {
		between := v.Low + (v.High-v.Low)*g.Float64()
		value := pick(g, v.Low, v.High, 0, between, between, between)
		if i := slices.IndexFunc(given, func(a Argument) bool { return a.Name == v.Name }); i >= 0 {
			value = parsed(t, given[i].Value)
		}
		x = append(x, v.Clamp(value))
	}
	return x
}

func (c *trial) refutation(b *ResultBound, computed float64) string {
	const precision = 4000
	exactly := func(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }
	printed := func(text string) *big.Float { // it may lie beyond the doubles
		x, _ := exactly(0).SetString(text)
		return x
	}
	nearest := func(text string) float64 {
		x, _ := printed(text).Float64()
		return x
	}
	if !fp.Finite(computed) || computed < nearest(b.Low) || computed > nearest(b.High) {
		return fmt.Sprintf("the range is %s to %s", b.Low, b.High)
	}
	number, known := c.truths[b.Result]
	if !known || !number.Finite() || number.ErrorOf(mpfr.Number{Parts: [3]float64{computed}}) < worst.Resolution {
		return ""
	}
	truth := exactly(0)
	for _, part := range number.Parts {
		truth.Add(truth, exactly(part))
	}
	truth.SetMantExp(truth, int(number.Exponent))
	gap := exactly(computed)
	gap.Abs(gap.Sub(gap, truth)).Mul(gap, exactly(1-0x1p-30)) // the reference is good to about that
	if gap.Cmp(printed(b.Absolute.Proved)) > 0 {
		return fmt.Sprintf("the error %.6g is above %s", gap, b.Absolute.Proved)
	}
	if number.Normal(c.format) && gap.Quo(gap, truth.Abs(truth)).Cmp(printed(b.Relative.Proved)) > 0 {
		return fmt.Sprintf("the relative error %.6g is above %s", gap, b.Relative.Proved)
	}
	return ""
}
