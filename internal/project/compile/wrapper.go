package compile

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Only Cargo knows how rustc must be started for a crate, and it tells that to no one but a wrapper. So this program
// is its own wrapper: it adds the flags for bitcode, and records the command beside the output.

const (
	wrapperVariable     = "MGDE_IR_WRAPS_RUSTC" // holds a wrapping, as JSON
	invocationExtension = ".command"
)

var bitcodeFlags = []string{"-Cdebuginfo=2", "-Ccodegen-units=1", "-Copt-level=0"}

type wrapping struct {
	Flags     []string // for the user's own crates
	Inherited []string // the variables that do not come from Cargo, which may hold secrets and are not recorded
}

// An invocation is a command of rustc without the flags that say what to write and where.
type invocation struct {
	Folder    string
	Env, Args []string // the program comes first
	Own       bool     // not a dependency from a registry or a repository
}

// This runs before main, so that every program that can call Cargo can also serve it, tests too.
func init() {
	if request := os.Getenv(wrapperVariable); request != "" && len(os.Args) > 1 {
		err := wrapRustc(request, os.Args[1:])
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
			os.Exit(exit.ExitCode())
		} else if err != nil {
			fmt.Fprintln(os.Stderr, "mgde-ir:", err)
			os.Exit(1)
		}
		os.Exit(0)
	}
}

func wrapRustc(request string, args []string) error {
	var w wrapping
	if err := json.Unmarshal([]byte(request), &w); err != nil {
		return fmt.Errorf("%s is for internal use; unset it", wrapperVariable)
	}
	// Build scripts and macros, and what they use, are linked. They run on the host and are not analysed.
	if slices.Contains(args, "--emit=dep-info,metadata") && !slices.Contains(args, "proc-macro") {
		var err error
		if args, err = w.record(args); err != nil {
			return err
		}
	}
	rustc := exec.Command(args[0], args[1:]...)
	rustc.Stdin, rustc.Stdout, rustc.Stderr = os.Stdin, os.Stdout, os.Stderr
	return rustc.Run()
}

// record writes the invocation, and returns the command to run now.
func (w *wrapping) record(args []string) ([]string, error) {
	folder, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	home := os.Getenv("CARGO_MANIFEST_DIR")
	// Cargo silences the warnings of what it fetched or found vendored, and gives its sources by their full paths.
	isFetched := slices.Contains(args, "--cap-lints") &&
		slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, home) && strings.HasSuffix(arg, ".rs") })
	made := invocation{Folder: folder, Own: !isFetched}
	var outputs []string
	var name, suffix, outputFolder string
	for i := 0; i < len(args); i++ {
		next := args[min(i+1, len(args)-1)]
		switch arg := args[i]; {
		case arg == "--out-dir":
			outputs, outputFolder, i = append(outputs, arg, next), next, i+1
		case arg == "-C" && strings.HasPrefix(next, "extra-filename="):
			outputs, suffix, i = append(outputs, arg, next), strings.TrimPrefix(next, "extra-filename="), i+1
		case strings.HasPrefix(arg, "--emit=") || strings.HasPrefix(arg, "--error-format=") || strings.HasPrefix(arg, "--json="):
			outputs = append(outputs, arg)
		default:
			if made.Args = append(made.Args, arg); arg == "--crate-name" {
				name = next
			}
		}
	}
	// Cargo leaves it to the level of optimisation, which is about to change, to turn assertions off.
	if hasPrefixed(args, "opt-level=") && !slices.Contains(args, "opt-level=0") && !hasPrefixed(args, "debug-assertions") {
		made.Args = append(made.Args, "-Cdebug-assertions=off")
	}
	made.Args = append(made.Args, bitcodeFlags...)
	if !hasPrefixed(args, "--cap-lints") {
		made.Args = append(made.Args, "--cap-lints=allow")
	}
	if made.Own {
		made.Args = slices.Concat(made.Args, []string{"-Clink-dead-code"}, w.Flags)
	} else if !naming.IsLibrary(ir.File{Name: home + "/lib.rs"}, ir.File{}) { // where rustc's own dependencies lie, so it counts as a library
		made.Args = append(made.Args, "--remap-path-prefix="+home+"=/rust/deps/"+filepath.Base(home))
	}
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		isPassing := name == wrapperVariable || name == "CARGO_MAKEFLAGS"
		if !isPassing && !slices.Contains(w.Inherited, name) || strings.HasPrefix(name, "CARGO_PKG_") || name == "CARGO_MANIFEST_DIR" || name == "OUT_DIR" {
			made.Env = append(made.Env, variable)
		}
	}
	data, err := json.Marshal(made)
	if err == nil {
		err = os.WriteFile(filepath.Join(outputFolder, name+suffix+invocationExtension), data, 0o600)
	}
	return slices.Concat(made.Args, outputs, []string{"--emit=llvm-bc"}), err
}
