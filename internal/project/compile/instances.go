package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/generic"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A template or a generic function that nothing uses has no code. So its file is compiled again, with lines that
// instantiate it for each floating-point type, and again without those that the compiler refused. Those that are
// left with no instance are then tried with the project's own types.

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
	own   generic.Choice
}

// A compiler reports an error only for the first instance that leads to it, so each round may show more. After
// some, those that merely mention a faulty function are given up too.
const exactRounds, maxRounds = 3, 8

// Own types are a guess, and get less of the compiler's time.
const maxOwnRounds, maxOwnInstances = 3, 600

// instantiate adds instances to the jobs' modules. A file that several jobs read is left to the first.
func instantiate(ctx context.Context, jobs []*job, options Options) error {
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
	defined, seen := definedLines{}, map[string]bool{}
	for _, j := range jobs {
		if defined.add(j.Module, seen); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	count := options.counter("files with templates", len(owners))
	return inParallel(ctx, owners, options.Width, func(j *job) error {
		defer count(1)
		return j.instantiate(ctx, files[j], defined)
	})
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
	text, _ := ReadSource(path) // the compiler has just read it
	return text
}

// definedLines holds, by file, the lines at which functions with code begin.
type definedLines map[string][]int

// add passes over further copies of the inline functions that it has seen, whose debug information need never be read.
func (d definedLines) add(module *ir.Module, seen map[string]bool) {
	if module == nil {
		return
	}
	isProgram := slices.ContainsFunc(module.Functions, func(f *ir.Function) bool { return f.Symbol == "main" }) // it may have namesakes of its own
	for _, f := range module.Functions {
		if f.Linkage == ir.Weak && seen[f.Symbol] && !isProgram {
			continue
		} else if sub := f.Subprogram(); sub != nil {
			seen[f.Symbol] = true
			path := absolute(sub.File.Directory, sub.File.Name)
			d[path] = append(d[path], sub.Line)
		}
	}
}

func (d definedLines) has(f *generic.Function) bool {
	return slices.ContainsFunc(d[f.File], func(line int) bool { return f.Line <= line && line <= f.End })
}

// A trial finds out from the compiler which instances it takes.
type trial struct {
	try       func(context.Context, []instance) ([]fault, error) // leaves the module in the job, if there is no fault
	floats    []string
	functions []*generic.Function
	causes    map[*generic.Function]string // of the first refusal
}

func (t *trial) instancesOf(f *generic.Function, own generic.Choice) (instances []instance) {
	for i, float := range t.floats {
		if f.Instance != nil && (i == 0 || f.TakesFloat) {
			instances = append(instances, instance{f, float, own})
		}
	}
	return instances
}

// sift returns those of the instances that compile together, or none if that is not settled in so many rounds.
func (t *trial) sift(ctx context.Context, instances []instance, rounds int) ([]instance, error) {
	for round := 0; len(instances) > 0 && round <= rounds; round++ {
		faults, err := t.try(ctx, instances)
		if _, rejected := errors.AsType[*RejectedError](err); !rejected {
			return instances, err
		}
		var kept []instance
		for n, in := range instances {
			at := slices.IndexFunc(faults, func(f fault) bool { return f.concerns(n, instances, t.functions, round >= min(exactRounds, rounds-1)) })
			if at >= 0 {
				t.causes[in.Function] = cmp.Or(t.causes[in.Function], faults[at].message)
			} else {
				kept = append(kept, in)
			}
		}
		if len(kept) == len(instances) {
			break
		}
		instances = kept
	}
	return nil, nil
}

// withOwnTypes returns instances that compile, with one choice of types for each of the functions that are lacking.
func (t *trial) withOwnTypes(ctx context.Context, lacking []*generic.Function, types []*generic.Type) ([]instance, error) {
	lacking = slices.DeleteFunc(lacking, func(f *generic.Function) bool { return len(f.Choices(types)) == 0 })
	var guesses []instance
	for _, f := range t.functions {
		// An object needs its constructors and mutators too.
		if slices.ContainsFunc(lacking, func(l *generic.Function) bool { return l == f || !f.Computes && l.Owner == f.Owner }) {
			for _, choice := range f.Choices(types) {
				guesses = append(guesses, t.instancesOf(f, choice)...)
			}
		}
	}
	good, err := t.sift(ctx, guesses[:min(len(guesses), maxOwnInstances)], maxOwnRounds)
	chosen := map[*generic.Function]generic.Choice{}
	for _, in := range slices.Backward(good) {
		chosen[in.Function] = in.own
	}
	return slices.DeleteFunc(good, func(in instance) bool {
		return !slices.ContainsFunc(lacking, func(l *generic.Function) bool {
			return (l == in.Function || !in.Computes && l.Owner == in.Owner) && maps.Equal(chosen[l], in.own)
		})
	}), err
}

func (j *job) instantiate(ctx context.Context, files []string, defined definedLines) error {
	find, t := j.findTemplates, trial{try: j.tryTemplates, floats: []string{"double", "float"}}
	if j.Language == Rust {
		find, t = j.findGenerics, trial{try: j.tryGenerics, floats: []string{"f64", "f32"}}
	}
	functions, types := find(ctx, files)
	// Where the project instantiates one itself, it has shown which types are meant.
	t.functions, t.causes = slices.DeleteFunc(functions, defined.has), map[*generic.Function]string{}
	if !slices.ContainsFunc(t.functions, func(f *generic.Function) bool { return f.Computes }) {
		return ctx.Err()
	}
	var instances []instance
	for _, f := range t.functions {
		instances = append(instances, t.instancesOf(f, nil)...)
	}
	instances, err := t.sift(ctx, instances, maxRounds)
	if err != nil {
		return err
	}
	lacking := func() []*generic.Function {
		made := definedLines{}
		made.add(j.Module, map[string]bool{})
		return slices.DeleteFunc(slices.Clone(t.functions), func(f *generic.Function) bool {
			// An instance that compiled and left no code is of a function that cfg has removed.
			return !f.Computes || made.has(f) || j.Language == Rust && slices.ContainsFunc(instances, func(in instance) bool { return in.Function == f })
		})
	}
	module, made := j.Module, j.made
	own, err := t.withOwnTypes(ctx, lacking(), types)
	if j.Module, j.made = module, made; err == nil && len(own) > 0 {
		if own, err = t.sift(ctx, slices.Concat(instances, own), 0); own != nil {
			instances = own
		}
	}
	if err != nil {
		return err
	}
	j.Module.Functions = slices.DeleteFunc(j.Module.Functions, isInstantiator)
	for _, f := range lacking() {
		j.Omitted = append(j.Omitted, omission(f, strings.Join(t.floats, " or "), t.causes[f]))
	}
	return nil
}

func isInstantiator(f *ir.Function) bool { return strings.Contains(f.Symbol, generic.Marker) }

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

func (f fault) concerns(n int, instances []instance, functions []*generic.Function, roughly bool) bool {
	in := instances[n]
	sharesClass := func(m int) bool {
		return m >= 0 && m < len(instances) && instances[m].Owner == in.Owner && instances[m].float == in.float && maps.Equal(instances[m].own, in.own)
	}
	if in.own != nil && strings.Contains("::"+f.class, "::"+in.Owner+"<") && slices.ContainsFunc(f.instances, sharesClass) {
		return true
	}
	if slices.Contains(f.instances, n) || in.Owner != "" && in.own == nil && strings.Contains("::"+f.class, "::"+in.Owner+"<"+in.float) {
		return true
	}
	return roughly && slices.ContainsFunc(functions, func(faulty *generic.Function) bool {
		return faulty.File == f.file && faulty.Line <= f.line && f.line <= faulty.End && in.Mentions(faulty.Name)
	})
}
