package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/generic"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A template or a generic function that nothing uses has no code. So its file is compiled again, with lines that
// instantiate it for each floating-point type, and again without those that the compiler refused.

// An Omission is a template or generic function that computes, and that has no instance.
type Omission struct {
	Name, Reason string
	File         string // the full path
	Line         int
}

// An instance is one line of added code.
type instance struct {
	*generic.Function
	float string
}

// A compiler reports an error only for the first instance that leads to it, so each round may show more. After
// some, those that merely mention a faulty function are given up too.
const exactRounds, maxRounds = 3, 8

// instantiate adds instances to the jobs' modules. A file that several jobs read is left to the first.
func instantiate(ctx context.Context, jobs []*job, width int) error {
	files, claimed := map[*job][]string{}, map[string]bool{}
	var owners []*job
	for _, j := range jobs {
		if j.Err != nil || !j.mayInstantiate() {
			continue
		}
		for _, path := range j.ownSources() {
			if !claimed[path] && (j.Excluded == nil || !j.Excluded(path)) && (j.Language == Rust || templateSign.Match(j.textOf(path))) {
				files[j] = append(files[j], path)
			}
			claimed[path] = true
		}
		if len(files[j]) > 0 {
			owners = append(owners, j)
		}
	}
	if len(owners) == 0 {
		return nil
	}
	defined := definedLines{}
	for _, j := range jobs {
		defined.add(j.Module)
	}
	return inParallel(owners, width, func(j *job) error { return j.instantiate(ctx, files[j], defined) })
}

var templateSign = regexp.MustCompile(`template\s*<|auto[ &]+\w+\s*[,)]`)

func (j *job) mayInstantiate() bool {
	if j.Crate != nil {
		return j.Crate.Own && !j.Crate.hasTests
	}
	return j.Language == Rust || j.Language == CPlusPlus || slices.Contains(j.mode, "-xc++")
}

// ownSources returns the files in which to look: an editor's buffer, or else all but libraries and copies of them.
func (j *job) ownSources() []string {
	main := absolute(".", j.Path)
	if j.Text != nil {
		return []string{main}
	}
	sources := []string{main}
	for _, path := range j.sources {
		isCopy := naming.IsLibrary(ir.File{Name: path}, ir.File{Name: main}) || OtherProject(path, main) != ""
		isMade := isWithin(j.shared, path) || j.Crate != nil && isWithin(filepath.Dir(filepath.Dir(j.Crate.stem)), path)
		if path != main && !isCopy && !isMade && (j.Language != Rust || LanguageOf(path) == Rust) {
			sources = append(sources, path)
		}
	}
	return sources
}

func (j *job) textOf(path string) []byte {
	if path == absolute(".", j.Path) {
		return j.Source
	}
	text, _ := readSource(path) // the compiler has just read it
	return text
}

// definedLines holds, by file, the lines at which functions with code begin.
type definedLines map[string][]int

func (d definedLines) add(module *ir.Module) {
	if module == nil {
		return
	}
	for _, f := range module.Functions {
		if sub := f.Subprogram(); sub != nil {
			path := absolute(sub.File.Directory, sub.File.Name)
			d[path] = append(d[path], sub.Line)
		}
	}
}

func (d definedLines) has(f *generic.Function) bool {
	return slices.ContainsFunc(d[f.File], func(line int) bool { return f.Line <= line && line <= f.End })
}

func (j *job) instantiate(ctx context.Context, files []string, defined definedLines) error {
	find, try, floats := j.findTemplates, j.tryTemplates, []string{"double", "float"}
	if j.Language == Rust {
		find, try, floats = j.findGenerics, j.tryGenerics, []string{"f64", "f32"}
	}
	// Where the project instantiates one itself, it has shown which types are meant.
	functions := slices.DeleteFunc(find(ctx, files), defined.has)
	if !slices.ContainsFunc(functions, func(f *generic.Function) bool { return f.Computes }) {
		return ctx.Err()
	}
	var instances []instance
	for _, f := range functions {
		for i, float := range floats {
			if f.Instance != nil && (i == 0 || f.TakesFloat) {
				instances = append(instances, instance{f, float})
			}
		}
	}
	causes := map[*generic.Function]string{}
	for round := 0; len(instances) > 0; round++ {
		faults, err := try(ctx, instances)
		if err == nil {
			break
		} else if _, rejected := errors.AsType[*RejectedError](err); !rejected {
			return err
		}
		var kept []instance
		for n, in := range instances {
			at := slices.IndexFunc(faults, func(f fault) bool { return f.concerns(n, in, functions, round >= exactRounds) })
			if at >= 0 {
				causes[in.Function] = cmp.Or(causes[in.Function], faults[at].message)
			} else {
				kept = append(kept, in)
			}
		}
		if len(kept) == len(instances) || round == maxRounds {
			kept = nil
		}
		instances = kept
	}
	j.Module.Functions = slices.DeleteFunc(j.Module.Functions, func(f *ir.Function) bool { return strings.Contains(f.Symbol, generic.Marker) })
	made := definedLines{}
	made.add(j.Module)
	for _, f := range functions {
		// An instance that compiled and left no code is of a function that cfg has removed.
		if f.Computes && !made.has(f) && !slices.ContainsFunc(instances, func(in instance) bool { return in.Function == f && j.Language == Rust }) {
			j.Omitted = append(j.Omitted, omission(f, strings.Join(floats, " or "), causes[f]))
		}
	}
	return nil
}

func omission(f *generic.Function, floats, cause string) Omission {
	if cause != "" {
		cause = " (" + cause + ")"
	}
	const format = "it is generic (%s:%d), nothing uses it, and it could not be instantiated for %s%s; call it with your own types from a function"
	return Omission{strings.Map(printable, f.FullName()), strings.Map(printable, fmt.Sprintf(format, Shorten(f.File), f.Line, floats, cause)), f.File, f.Line}
}

// A fault is one error of the compiler's.
type fault struct {
	message   string
	instances []int  // that it leads back to
	class     string // with its float, if instantiating that failed
	file      string // where it lies, for C++
	line      int
}

func (f fault) concerns(n int, in instance, functions []*generic.Function, roughly bool) bool {
	if slices.Contains(f.instances, n) || in.Owner != "" && strings.Contains("::"+f.class, "::"+in.Owner+"<"+in.float) {
		return true
	}
	return roughly && slices.ContainsFunc(functions, func(faulty *generic.Function) bool {
		return faulty.File == f.file && faulty.Line <= f.line && f.line <= faulty.End && in.Mentions(faulty.Name)
	})
}
