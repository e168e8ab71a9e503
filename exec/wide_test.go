package exec_test

import (
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/exec"
	"github.com/mgde-ir/mgde-ir/internal/num/fp"
	"github.com/mgde-ir/mgde-ir/ir"
)

// converting passes a tag on through a conversion, and counts the values whose bits were read.
type converting struct{ inspected int }

func (c *converting) Inspect(exec.Value) { c.inspected++ }

func (*converting) Apply(_ *exec.Site, operation exec.Operation, x, y, z exec.Value) exec.Value {
	result := exec.Native(operation, x, y, z)
	if operation.Op == fp.Convert {
		result.Tag = x.Tag
	}
	return result
}

func TestFloatsKeepTheirTagsInWideIntegers(t *testing.T) {
	t.Parallel()
	inputs := []float64{1.5, 2.5, 3.5, 4.5}
	for _, b := range builds() {
		if b.file != "wide.c" {
			continue
		}
		module := readModule(t, b.compile(t))
		for name, outputs := range map[string]int{"atomically": 8, "doubles": 7, "floats": 12} {
			call := prepareCase(exec.NewProgram(module, exec.FuseAsTarget).NewMachine(), module.Function("case_moves_"+name))
			call.set(inputs...)
			trace, trap := call.Trace(call.in[:], call.out[:])
			if trap != nil {
				t.Fatalf("%s: %s: %v", b, name, trap)
			}
			for i := range outputs {
				record := trace.Source(call.out[i], call.output(i))
				for record != 0 && trace.Records()[record].Op == fp.Convert {
					record, _ = trace.Operands(record)
				}
				if record != int(call.output(i)) {
					t.Errorf("%s: %s: output %d, %v, is traced to record %d", b, name, i, call.output(i), record)
				}
			}
			for i := range call.in {
				call.in[i].Tag = uint64(i + 1)
			}
			arithmetic := &converting{}
			if trap := call.RunWith(arithmetic, call.in[:], call.out[:]); trap != nil || name != "doubles" && arithmetic.inspected > 0 {
				t.Errorf("%s: %s: %v, and %d values were inspected", b, name, trap, arithmetic.inspected)
			}
			for i, output := range call.out[:outputs] {
				if output.Tag != uint64(call.output(i)) {
					t.Errorf("%s: %s: output %d, %v, has the tag %#x", b, name, i, call.output(i), output.Tag)
				}
			}
		}
	}
}

func TestWideIntegersAsArgumentsAndResults(t *testing.T) {
	for _, bits := range []string{"128", "96"} {
		f := parseModule(t, []byte(strings.ReplaceAll("define iN @f(iN %x, i8 %k) {\n%w = sext i8 %k to iN\n%y = add iN %x, %w\nret iN %y\n}", "N", bits)))
		function := f.Function("f")
		wide := function.Params[0].Typ
		call := exec.NewProgram(f, exec.FuseAsTarget).NewMachine().Prepare(function, exec.Signature{
			Inputs:  []exec.Cell{{Type: wide}, {Index: 1, Type: &ir.Type{Kind: ir.Integer, Bits: 8}}},
			Outputs: []exec.Cell{{Area: exec.InReturn, Type: wide}},
		})
		got := make([]exec.Value, 1)
		if trap := call.Run([]exec.Value{{High: 5}, {Bits: 0xff}}, got); trap != nil || got[0] != (exec.Value{Bits: ^uint64(0), High: 4}) {
			t.Errorf("i%s: got %x, %v", bits, got, trap)
		}
	}
}
