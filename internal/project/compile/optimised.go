package compile

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

func optimises(flags []string) bool {
	level := lastPrefixed(flags, "-O")
	return level != "" && level != "-O0"
}

// Trying returns the flags to add to a unit's so that some others do what the user expects of them, and what the user
// should know about that. canFuse is false if products and sums are fused only where the target would.
func Trying(flags []string, unit Unit, canFuse bool) (added, warnings []string) {
	forCargo, rest := SplitCargoFlags(flags)
	if unit.Language != Rust {
		rest, forCargo = flags, nil
	}
	for _, f := range parseFlags(rest, ".") {
		if f.languages != 0 && f.languages&unit.Language == 0 {
			warnings = append(warnings, fmt.Sprintf("%s has no effect on %s", strings.Join(f.words, " "), unit.Language))
		}
	}
	own := flagsFor(unit.Language, rest, ".")
	all := slices.Concat(unit.Flags, own)
	freeing := slices.IndexFunc(own, freesOptimiser)
	switch hasLevel := hasPrefixed(all, "-O") || hasPrefixed(own, "-Copt-level="); {
	case slices.Contains(forCargo, "--release") && !hasLevel:
		added = []string{"-O3"}
	case freeing >= 0 && !hasLevel:
		added, warnings = []string{"-O2"}, append(warnings, own[freeing]+" does little without optimisation, so -O2 is added")
	case freeing >= 0 && !optimises(all):
		warnings = append(warnings, own[freeing]+" does little at -O0")
	}
	if hasPrefixed(own, "-ffp-contract=fast") && !canFuse && !mayFuse(all) {
		warnings = append(warnings, "nothing is fused, since the target has no fused multiply-add; add -march=x86-64-v3")
	}
	return slices.Concat(added, flags), warnings
}

var (
	discardable = regexp.MustCompile(`(?m)^define linkonce_odr `)
	static      = regexp.MustCompile(`(?m)^define internal [^@\n]*@"?([^"(\n]+)`)
)

// optimiseKeepingAll runs clang's front end and its optimiser apart. In between, each function gets a linkage under
// which it may be inlined, but must stay as it is declared.
func (j *job) optimiseKeepingAll(ctx context.Context, args []string) error {
	if err := j.run(ctx, command{program: j.compiler}, append([]string{"-S", "-Xclang", "-disable-llvm-passes"}, args...)); err != nil {
		return err
	}
	text, statics := discardable.ReplaceAll(j.made.Bitcode, []byte("define weak_odr ")), map[string]bool{}
	text = static.ReplaceAllFunc(text, func(head []byte) []byte {
		statics[string(static.FindSubmatch(head)[1])] = true
		return append([]byte("define dso_local "), head[len("define internal "):]...)
	})
	input := filepath.Join(j.folder, "kept.ll")
	if err := os.WriteFile(input, text, 0o600); err != nil {
		return err
	}
	if err := j.run(ctx, command{program: j.compiler}, slices.Concat([]string{"-c", "-emit-llvm", "-w", "-o", j.output()}, j.Flags, []string{"-xir", input})); err != nil {
		return err
	}
	for _, f := range j.Module.Functions {
		if statics[f.Symbol] {
			f.Linkage = ir.Internal
		}
	}
	return nil
}
