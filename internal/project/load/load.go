// Package load turns the user's inputs into one linked module. An input is a file of IR in any form that package ir
// reads, standard input, a source file, or a compilation database or a manifest of Cargo or fpm,
// or the folder that holds one.
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/mirror"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Request names what to load.
type Request struct {
	Inputs []string // paths; "-" is Stdin
	// CompilerFlags follow the flags of any compilation database. They are not filtered.
	CompilerFlags []string
	Tests         bool     // Rust is built with its #[test] functions, and an fpm package with its tests and examples
	Exclude       []string // globs over source files whose functions are linked, but are not the user's own
	Jobs          int      // how many compilers may run at once; 0 means one per core
	Stdin         io.Reader
	Warn          func(string) // if set, told of whatever was left out
	// Cache and Progress are as in compile.Options.
	Cache    compile.Store
	Progress func(what string, done, total int)
}

// Loaded is the outcome of a Request.
type Loaded struct {
	Module *ir.Module
	// Digest returns a hash of the inputs' contents that does not depend on where they lie.
	Digest func() string
	// Needed returns the inputs from which a function can be loaded again, given the files that define what it reaches.
	Needed func(symbol string, files []string) []string
	// Omitted lists the templates and generics that compute, and of which Module has no instance.
	Omitted []analyze.Omission
	// Uncompiled lists the files that gave no code. If the user named one of them, BadInput says so.
	Uncompiled []analyze.Uncompiled
	BadInput   error
	// IsPartial says that files were left out, which a change cannot reach.
	IsPartial bool
}

// A part is one module to link.
type part struct {
	name     string
	input    string        // the one of Request.Inputs that it came from
	data     []byte        // the IR, or for a unit its source
	unit     *compile.Unit // set if it must be compiled
	optional bool          // one of a whole project's files, not named by the user
	module   *ir.Module
	result   *compile.Result
	listedIn string // the database or the manifest, if it came from one

	isProgram  bool     // it has a main
	ownClasses []string // those that another program defines in another way
}

type loader struct {
	Request
	parts     []*part
	omitted   []analyze.Omission
	failures  []failure
	seen      map[string]bool
	uses      map[string][]string // each unit's Result.Uses, by its path
	databases map[string]*compile.Database
	database  *compile.Database // the last one used, in which to look for Fortran modules

	// In a comparison:
	tree      *mirror.Tree // if set, it stands for the file system
	included  []string     // the changed files in it that others include
	version   string       // as gaps name it, if it is the old one
	postponed bool         // Cargo waits until it is known to be needed, and a named file need not exist
	manifests []*part      // of Cargo, while it waits
	adjust    func(*compile.Unit)
}

// Module reads, compiles and links the inputs. Its errors name the input at fault.
func Module(ctx context.Context, request Request) (*Loaded, error) {
	l := newLoader(request)
	if err := l.addInputs(ctx); err != nil {
		return nil, err
	}
	if err := l.compile(ctx, l.parts, nil); err != nil {
		return nil, err
	} else if !l.hasCode() {
		return nil, l.totalFailure()
	}
	return l.link()
}

func newLoader(request Request) *loader {
	l := &loader{Request: request, seen: map[string]bool{}, databases: map[string]*compile.Database{}, uses: map[string][]string{}}
	if l.Warn == nil {
		l.Warn = func(string) {}
	}
	return l
}

func (l *loader) addInputs(ctx context.Context) error {
	if len(l.Inputs) == 0 {
		return errors.New("no input; name a file of LLVM IR, a source file or a " + compile.DatabaseName)
	}
	for _, input := range l.Inputs {
		if err := l.add(ctx, input); err != nil {
			return err
		}
		l.credit(input)
	}
	return nil
}

// credit notes which input the latest parts came from.
func (l *loader) credit(input string) {
	for _, p := range l.parts {
		p.input = cmp.Or(p.input, input)
	}
}

func (l *loader) hasCode() bool {
	return slices.ContainsFunc(l.parts, func(p *part) bool { return p.module != nil })
}

// link joins the parts that have a module, if there are any.
func (l *loader) link() (*Loaded, error) {
	var modules []*ir.Module
	var sums []func(io.Writer)
	var untouched []string
	for _, p := range l.parts {
		if p.module != nil {
			modules, sums = append(modules, p.module), append(sums, p.summary())
		} else if p.result == nil {
			untouched = append(untouched, fullPath(p.name))
		}
	}
	if len(modules) == 0 {
		modules = []*ir.Module{{}}
	}
	loaded := &Loaded{Module: modules[0], Digest: sync.OnceValue(func() string { return digest(sums) }), Needed: l.needed, Omitted: l.omitted}
	l.reportFailures(loaded)
	if len(modules) > 1 {
		l.settleDuplicates()
		var err error
		if loaded.Module, err = ir.Link(modules...); err != nil {
			return nil, err
		}
	}
	nameDummies(loaded.Module, l.image)
	MarkForeign(loaded.Module, l.Exclude, untouched...)
	return loaded, nil
}

// AddOmitted completes a report on the default choice of functions with what the module lacks.
func (l *Loaded) AddOmitted(report *analyze.Report) {
	report.Omitted = append(report.Omitted, l.Omitted...)
	slices.SortStableFunc(report.Omitted, func(a, b analyze.Omission) int { return cmp.Compare(a.Symbol, b.Symbol) })
	report.Omitted = slices.CompactFunc(report.Omitted, func(a, b analyze.Omission) bool {
		return a.Symbol == b.Symbol && slices.Contains(l.Omitted, b) // overloads
	})
}

func (l *loader) add(ctx context.Context, input string) error {
	if l.isRepeated(input) {
		return nil
	}
	name, data, err := input, []byte(nil), error(nil)
	if input == "-" {
		name = "standard input"
		data, err = readStream(ctx, name, l.Stdin)
	} else if data, err = readFile(ctx, input); errors.Is(err, errFolder) {
		if name = compile.ProjectIn(input); name == "" {
			return fmt.Errorf("%s: this folder has no %s, nor have its build folders, and no %s or %s; name the source files, or have the build write the first (cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, bear -- make)",
				input, compile.DatabaseName, compile.ManifestName, compile.FpmManifestName)
		}
		data, err = readFile(ctx, name)
	}
	if err != nil && !(l.postponed && errors.Is(err, fs.ErrNotExist) && compile.LanguageOf(name) != 0) {
		return err
	}
	switch classify(name, data) {
	case sourceFile:
		l.addSource(name)
		return nil
	case database:
		return l.addProject(name, data)
	case manifest:
		if l.postponed {
			l.manifests = append(l.manifests, &part{name: name, input: input})
			return nil
		}
		return l.addCrates(ctx, name)
	case fpmManifest:
		return l.addFpm(name)
	}
	module, err := ir.Read(name, data)
	l.parts = append(l.parts, &part{name: name, data: data, module: module})
	return err
}

// isRepeated notes a file, and reports whether it was named before. Linked to itself it would define all twice.
func (l *loader) isRepeated(path string) bool {
	if len(l.Inputs) == 1 {
		return false
	}
	if full, err := filepath.Abs(path); err == nil && path != "-" {
		path = full
	}
	repeated := l.seen[path]
	l.seen[path] = true
	return repeated
}

func (l *loader) addSource(path string) {
	found := compile.FindDatabase(path)
	db, known := l.databases[found]
	if !known && found != "" {
		var err error
		if db, err = compile.ReadDatabase(found); err != nil {
			l.Warn(fmt.Sprintf("%v; compiling without its flags", err))
		}
		l.databases[found], l.database = db, db
	}
	unit := db.Unit(path)
	l.parts = append(l.parts, &part{name: path, unit: &unit})
}

func (l *loader) addProject(path string, data []byte) error {
	db, err := compile.ParseDatabase(path, data)
	if err != nil {
		return err
	}
	l.database = db
	usable := false
	for _, unit := range db.Units() {
		if unit.Path = compile.Shorten(unit.Path); unit.Language == 0 {
			l.leaveOut(unit.Path)
			continue
		}
		usable = true
		if !l.isRepeated(unit.Path) {
			l.parts = append(l.parts, &part{name: unit.Path, unit: &unit, optional: true, listedIn: path})
		}
	}
	if !usable {
		return fmt.Errorf("%s: it lists no C, C++, Fortran or Rust file", path)
	}
	return nil
}

// leaveOut notes a file in another language. Assembly and resources are no gap, since no analysis could use them.
func (l *loader) leaveOut(path string) {
	const why = "it is not C, C++, Fortran or Rust"
	if slices.Contains([]string{".s", ".sx", ".asm", ".nasm", ".rc"}, strings.ToLower(filepath.Ext(path))) {
		l.Warn(path + ": left out, since " + why)
	} else {
		l.failures = append(l.failures, failure{path: path, err: errors.New(path + ": " + why)})
	}
}

func (l *loader) addCrates(ctx context.Context, manifest string, more ...string) error {
	asked := compile.Unit{Language: compile.Rust, Flags: slices.Concat(l.CompilerFlags, more)}
	if l.adjust != nil {
		l.adjust(&asked)
	}
	units, err := compile.Cargo(ctx, l.image(manifest), asked.Flags, l.Tests, l.Jobs)
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		l.failures = append(l.failures, failure{manifest, err, len(units) == 0})
	}
	for _, unit := range units {
		if !l.isRepeated(unit.Crate.ID()) { // two manifests may share a dependency
			l.parts = append(l.parts, &part{name: l.original(unit.Path), unit: &unit, optional: true, listedIn: manifest})
		}
	}
	return nil
}

func (l *loader) addFpm(manifest string) error {
	project, err := compile.ReadFpm(l.image(manifest), l.Tests)
	if err != nil {
		return err
	}
	l.Exclude = append(slices.Clip(l.Exclude), l.original(project.Fetched))
	for _, warning := range project.Warnings {
		l.Warn(warning)
	}
	for _, err := range project.Absent {
		l.failures = append(l.failures, failure{path: manifest, err: err})
	}
	for _, unit := range project.Units {
		if l.tree != nil {
			unit = unit.Settled(l.original)
			unit.Path = compile.Shorten(l.original(fullPath(unit.Path)))
		}
		if !l.isRepeated(unit.Path) {
			l.parts = append(l.parts, &part{name: unit.Path, unit: &unit, optional: true, listedIn: manifest})
		}
	}
	return nil
}

// unitOf returns a part's unit with all its flags.
func (l *loader) unitOf(unit compile.Unit) compile.Unit {
	flags := l.CompilerFlags
	if slices.ContainsFunc(l.parts, func(p *part) bool { return p.unit != nil && p.unit.Crate != nil }) || l.manifests != nil {
		_, flags = compile.SplitCargoFlags(flags)
	}
	unit.Flags, unit.Tests = slices.Concat(unit.Flags, flags), l.Tests
	if l.adjust != nil && unit.Crate == nil {
		l.adjust(&unit)
	}
	return unit
}

// compile gives each of some parts that is source its module. If hasTemplates is set, only the files that it accepts,
// by their full paths, have theirs instantiated.
func (l *loader) compile(ctx context.Context, parts []*part, hasTemplates func(path string) bool) error {
	parts = slices.DeleteFunc(slices.Clone(parts), func(p *part) bool { return p.unit == nil })
	if len(parts) == 0 {
		return nil
	}
	var units []compile.Unit
	for _, p := range parts {
		units = append(units, l.moved(l.unitOf(*p.unit)))
	}
	units = append(units, l.providers(units)...)
	isExcluded := Excluder(l.Exclude)
	for i := range units {
		units[i].Excluded = func(path string) bool {
			return isExcluded(l.original(path)) || hasTemplates != nil && !hasTemplates(l.original(path))
		}
	}
	if l.tree != nil && l.tree.Err() != nil {
		return l.tree.Err()
	}
	options := compile.Options{Width: l.Jobs, Cache: l.Cache, Progress: l.Progress}
	if l.tree != nil {
		options.Mirror = l.tree.Root
	}
	results, err := compile.Compile(ctx, units, options)
	if err != nil {
		return err
	}
	if warning := compile.Unapplied(units, results); warning != "" {
		l.Warn(warning)
	}
	for i, unit := range units {
		l.uses[unit.Path] = results[i].Uses
	}
	for i, p := range parts {
		result := results[i]
		for _, warning := range result.Warnings {
			l.Warn(warning)
		}
		for _, o := range result.Omitted {
			l.omitted = append(l.omitted, analyze.Omission{Symbol: o.Name, Name: o.Name, Reason: o.Reason})
		}
		if err := l.accept(p, &result, l.tree != nil); err != nil {
			return err
		}
	}
	return nil
}

// accept gives a part the outcome of its compilation, or a twin of that.
func (l *loader) accept(p *part, result *compile.Result, asTwin bool) (err error) {
	if p.data, p.module, p.result = result.Source, result.Module, result; result.Err != nil {
		p.module, l.failures = nil, append(l.failures, failure{p.name, result.Err, !p.optional})
	} else if asTwin && p.module != nil {
		if p.module, err = result.Twin(); err == nil {
			l.renameFiles(p)
		}
	}
	return err
}

// providers returns the further units that define the Fortran modules which some use.
func (l *loader) providers(units []compile.Unit) []compile.Unit {
	if !slices.ContainsFunc(units, func(u compile.Unit) bool { return u.Language == compile.Fortran }) {
		return nil
	}
	var known []compile.Unit
	for _, p := range l.parts {
		if p.unit != nil && p.unit.Language == compile.Fortran {
			known = append(known, l.moved(l.unitOf(*p.unit)))
		}
	}
	for _, unit := range l.database.Units() {
		if unit.Language == compile.Fortran {
			known = append(known, l.moved(l.unitOf(unit)))
		}
	}
	return compile.Providers(units, compile.DatabaseOf(known))
}
