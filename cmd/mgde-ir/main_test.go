package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/testscript"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// TestMain puts the command on PATH, for the scenarios and for the examples in the docs.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"mgde-ir": main})
}

func TestScenarios(t *testing.T) {
	for _, tool := range []string{"clang-19", "gcc", "bash", "shellcheck", "script", "rustc", "flang-new-19", "git"} {
		testtool.Path(t, tool)
	}
	schemas := map[string]*jsonschema.Schema{}
	for _, name := range []string{"report", "bound"} {
		schema, err := jsonschema.NewCompiler().Compile(filepath.Join("..", "..", "docs", name+".schema.json"))
		if err != nil {
			t.Fatal(err)
		}
		schemas[name] = schema
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			// Under rustup, rustc finds its toolchain by this.
			home, _ := os.UserHomeDir()
			env.Setenv("RUSTUP_HOME", cmp.Or(os.Getenv("RUSTUP_HOME"), filepath.Join(home, ".rustup")))
			hooks, err := filepath.Abs("../../.pre-commit-hooks.yaml")
			if env.Setenv("HOOKS", hooks); err != nil {
				return err
			}
			return os.CopyFS(filepath.Join(env.WorkDir, "release"), os.DirFS("../../testdata/release"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// status N ARG... runs mgde-ir and checks its exit status.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got := 0
				if err := ts.Exec("mgde-ir", args[1:]...); err != nil {
					exit, ok := err.(interface{ ExitCode() int })
					if !ok {
						ts.Fatalf("%v", err)
					}
					got = exit.ExitCode()
				}
				if strconv.Itoa(got) != args[0] {
					ts.Fatalf("the exit status is %d, not %s", got, args[0])
				}
			},
			// holds NEW OLD checks that a JSON document has all that another has.
			"holds": func(ts *testscript.TestScript, _ bool, args []string) {
				now, old := readJSON(ts, args[0]), readJSON(ts, args[1])
				if diff := gocmp.Diff(old, withoutAdditions(now, old)); diff != "" {
					ts.Fatalf("-old +new:\n%s", diff)
				}
			},
			// fields NEW OLD checks that a JSON document has each field that another has, whatever its value.
			"fields": func(ts *testscript.TestScript, _ bool, args []string) {
				present := fieldPaths(readJSON(ts, args[0]), "")
				for _, path := range fieldPaths(readJSON(ts, args[1]), "") {
					if !slices.Contains(present, path) {
						ts.Fatalf("%s is gone", path)
					}
				}
			},
			// reword FILE OLD NEW replaces text in a copy of a released file, where a later version words it better.
			"reword": func(ts *testscript.TestScript, _ bool, args []string) {
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(ts.ReadFile(args[0]), args[1], args[2])), 0o666))
			},
			// conforms FILE [bound] holds a report against its published schema.
			"conforms": func(ts *testscript.TestScript, _ bool, args []string) {
				document, err := jsonschema.UnmarshalJSON(strings.NewReader(ts.ReadFile(args[0])))
				ts.Check(err)
				ts.Check(schemas[append(args, "report")[1]].Validate(document))
			},
		},
	})
}

func readJSON(ts *testscript.TestScript, file string) (document any) {
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(file)), &document))
	return document
}

// fieldPaths lists where a JSON value holds scalars, and their types.
func fieldPaths(value any, path string) (paths []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, field := range value {
			paths = append(paths, fieldPaths(field, path+"."+key)...)
		}
	case []any:
		for _, element := range value {
			paths = append(paths, fieldPaths(element, path+"[]")...)
		}
	default:
		paths = append(paths, fmt.Sprintf("%s (%T)", path, value))
	}
	return paths
}

// withoutAdditions removes from a JSON value the keys that an older one lacks.
func withoutAdditions(value, old any) any {
	switch value := value.(type) {
	case map[string]any:
		fields, _ := old.(map[string]any)
		for key := range value {
			if field, known := fields[key]; known {
				value[key] = withoutAdditions(value[key], field)
			} else {
				delete(value, key)
			}
		}
	case []any:
		elements, _ := old.([]any)
		for i := range min(len(value), len(elements)) {
			value[i] = withoutAdditions(value[i], elements[i])
		}
	}
	return value
}

func TestCollectorTightensAsTheHeapGrows(t *testing.T) {
	if os.Getenv("GOGC") != "" {
		t.Skip("GOGC is set")
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	awaitPercent := func(wanted func(uint64) bool) {
		t.Helper()
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for range 500 {
			if metrics.Read(sample); wanted(sample[0].Value.Uint64()) {
				return
			}
			runtime.GC()
			time.Sleep(10 * time.Millisecond)
		}
		t.Fatalf("GOGC stays at %d", sample[0].Value.Uint64())
	}
	tuneCollector()
	awaitPercent(func(percent uint64) bool { return percent > 100 })
	live := make([]byte, 2*headroom)
	awaitPercent(func(percent uint64) bool { return percent == 100 })
	runtime.KeepAlive(live)
	awaitPercent(func(percent uint64) bool { return percent > 100 })
}
