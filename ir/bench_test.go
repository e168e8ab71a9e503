package ir_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/ir"
)

// benchmarkModule returns the path of the bitcode that MGDE_BENCH_MODULE names, or of a library made here.
func benchmarkModule(b *testing.B) string {
	if path := os.Getenv("MGDE_BENCH_MODULE"); path != "" {
		return path
	}
	var source strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&source, "double f%d(double x, const double *c, int n) {\n  double sum = %d.5;\n", i, i)
		source.WriteString(strings.Repeat("  for (int i = 0; i < n; i++)\n    sum = x < 0 ? sum * x + c[i] : sum / x - c[i];\n", 3))
		source.WriteString("  return sum;\n}\n")
	}
	return writeTemp(b, "library.bc", build(b, "clang-19 -c -emit-llvm -g", writeTemp(b, "library.c", []byte(source.String()))))
}

// BenchmarkRead times opening a module, alone and with each of the lazy parts that clients ask for in bulk.
func BenchmarkRead(b *testing.B) {
	path := benchmarkModule(b)
	forms := []struct {
		name string
		data []byte
	}{{"bitcode", readFile(b, path)}, {"text", build(b, "llvm-dis-22", path)}}
	for _, form := range forms {
		for _, part := range []string{"symbols", "subprograms", "bodies"} {
			b.Run(form.name+"/"+part, func(b *testing.B) {
				b.SetBytes(int64(len(form.data)))
				b.ReportAllocs()
				instrs := 0
				for b.Loop() {
					instrs += force(b, mustRead(b, path, form.data), part)
				}
				if instrs > 0 {
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(instrs), "ns/instr")
				}
			})
		}
	}
}

func force(b *testing.B, m *ir.Module, part string) (instrs int) {
	for _, f := range m.Functions {
		if part == "subprograms" {
			f.Subprogram()
		} else if part == "bodies" && f.Defined {
			body, err := f.Body()
			if err != nil {
				b.Fatal(err)
			}
			instrs += body.Instrs
		}
	}
	return instrs
}
