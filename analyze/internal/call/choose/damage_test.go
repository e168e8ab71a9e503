package choose_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/testtool/testmodule"
	"github.com/mgde-ir/mgde-ir/ir"
)

// The default choice binds every function, so this takes all three packages through types and bodies that are wrong
// in ways that the reader cannot notice.
func TestDamagedModulesCauseNoPanic(t *testing.T) {
	for _, file := range []string{"signatures.c", "signatures.f90", "signatures.rs"} {
		intact := testmodule.Bitcode(t, testmodule.Fixture(file), testmodule.Level(file, file == "signatures.rs"))
		random, survivors := rand.New(rand.NewPCG(1, 2)), 0
		for range 60 {
			data := slices.Clone(intact)
			data[random.IntN(len(data))] ^= 1 << random.IntN(8)
			module, err := ir.Read(file, data)
			if err != nil {
				continue
			}
			chosen, _, err := functions(module, nil)
			if err != nil {
				t.Fatal(err)
			}
			for _, fn := range chosen {
				survivors++
				nameEverything(module, fn)
			}
		}
		if survivors == 0 {
			t.Errorf("no damaged copy of %s got as far as being chosen", file)
		}
	}
}

func nameEverything(module *ir.Module, fn *ir.Function) {
	body, err := fn.Body()
	if err != nil {
		return
	}
	names := naming.Values(module, fn)
	for _, block := range body.Blocks {
		for _, instr := range block.Instrs {
			names.Name(instr)
		}
	}
}
