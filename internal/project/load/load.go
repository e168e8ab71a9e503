// Package load turns the user's inputs into one linked module. An input is a file of IR in any form that package ir
// reads, standard input, a source file, or a compilation database or Cargo manifest or the folder that holds one.
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Request names what to load.
type Request struct {
	Inputs []string // paths; "-" is Stdin
	// CompilerFlags follow the flags of any compilation database. They are not filtered.
	CompilerFlags []string
	Tests         bool // Rust is built with its #[test] functions
	Stdin         io.Reader
	Warn          func(string) // if set, told of whatever was left out
}

// Loaded is the outcome of a Request.
type Loaded struct {
	Module *ir.Module
	// Digest returns a hash of the inputs' contents that does not depend on where they lie.
	Digest func() string
	// Omitted lists the templates and generics that compute, and of which Module has no instance.
	Omitted []analyze.Omission
}

// A part is one module to link.
type part struct {
	name     string
	data     []byte        // the IR, or for a unit its source
	unit     *compile.Unit // set if it must be compiled
	optional bool          // one of a whole project's files, so a failure is only a warning
	module   *ir.Module
}

type loader struct {
	Request
	parts     []*part
	omitted   []analyze.Omission
	seen      map[string]bool
	databases map[string]*compile.Database
	database  *compile.Database // the last one used, in which to look for Fortran modules
}

// Module reads, compiles and links the inputs. Its errors name the input at fault.
func Module(ctx context.Context, request Request) (*Loaded, error) {
	if len(request.Inputs) == 0 {
		return nil, errors.New("no input; name a file of LLVM IR, a source file or a " + compile.DatabaseName)
	}
	l := loader{Request: request, seen: map[string]bool{}, databases: map[string]*compile.Database{}}
	if l.Warn == nil {
		l.Warn = func(string) {}
	}
	for _, input := range request.Inputs {
		if err := l.add(ctx, input); err != nil {
			return nil, err
		}
	}
	if err := l.compile(ctx); err != nil {
		return nil, err
	}
	var modules []*ir.Module
	var sums []func(io.Writer)
	for _, p := range l.parts {
		if p.module != nil {
			modules, sums = append(modules, p.module), append(sums, p.summary())
		}
	}
	loaded := &Loaded{Module: modules[0], Digest: sync.OnceValue(func() string { return digest(sums) }), Omitted: l.omitted}
	if len(modules) > 1 {
		l.settleDuplicates()
		var err error
		if loaded.Module, err = ir.Link(modules...); err != nil {
			return nil, err
		}
	}
	MarkForeign(loaded.Module, nil)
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
		if name = cmp.Or(compile.DatabaseIn(input), compile.ManifestIn(input)); name == "" {
			return fmt.Errorf("%s: this folder has no %s, nor has its build/, and no %s; name the source files, or have the build write the first (cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, bear -- make)",
				input, compile.DatabaseName, compile.ManifestName)
		}
		data, err = readFile(ctx, name)
	}
	if err != nil {
		return err
	}
	switch classify(name, data) {
	case sourceFile:
		l.addSource(name)
		return nil
	case database:
		return l.addProject(name, data)
	case manifest:
		return l.addCrates(ctx, name)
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
	here, _ := os.Getwd()
	usable := false
	for _, unit := range db.Units() {
		if short, err := filepath.Rel(here, unit.Path); err == nil && filepath.IsLocal(short) {
			unit.Path = short
		}
		if unit.Language == 0 {
			l.Warn(unit.Path + ": left out, since it is not C, C++, Fortran or Rust")
			continue
		}
		usable = true
		if !l.isRepeated(unit.Path) {
			l.parts = append(l.parts, &part{name: unit.Path, unit: &unit, optional: true})
		}
	}
	if !usable {
		return fmt.Errorf("%s: it lists no C, C++, Fortran or Rust file", path)
	}
	return nil
}

func (l *loader) addCrates(ctx context.Context, manifest string) error {
	units, err := compile.Cargo(ctx, manifest, l.CompilerFlags, l.Tests)
	if len(units) == 0 || ctx.Err() != nil {
		return cmp.Or(err, ctx.Err())
	} else if err != nil {
		l.Warn("not analysed in full: " + err.Error())
	}
	for _, unit := range units {
		if !l.isRepeated(unit.Crate.ID()) { // two manifests may share a dependency
			l.parts = append(l.parts, &part{name: unit.Path, unit: &unit, optional: true})
		}
	}
	return nil
}

// compile gives each part that is source its module. If it succeeds, at least one part has a module.
func (l *loader) compile(ctx context.Context) error {
	var parts []*part
	var units []compile.Unit
	for _, p := range l.parts {
		if p.unit != nil {
			parts, units = append(parts, p), append(units, *p.unit)
		}
	}
	if len(units) == 0 {
		return nil
	}
	units = append(units, compile.Providers(units, l.database)...)
	for i := range units {
		units[i].Flags = append(units[i].Flags, l.CompilerFlags...)
		units[i].Tests = l.Tests
	}
	results, err := compile.Compile(ctx, units)
	if err != nil {
		return err
	} else if ctx.Err() != nil {
		return ctx.Err()
	}
	for _, provider := range results[len(parts):] {
		if _, rejected := errors.AsType[*compile.RejectedError](provider.Err); rejected {
			l.Warn(provider.Err.Error())
		}
	}
	if warning := compile.Unapplied(units, results); warning != "" {
		l.Warn(warning)
	}
	var failures []error
	for i, p := range parts {
		result := results[i]
		for _, warning := range result.Warnings {
			l.Warn(warning)
		}
		for _, o := range result.Omitted {
			l.omitted = append(l.omitted, analyze.Omission{Symbol: o.Name, Name: o.Name, Reason: o.Reason})
		}
		p.data, p.module, err = result.Source, result.Module, result.Err
		if err != nil && !p.optional {
			return err
		} else if err != nil {
			failures = append(failures, err)
		}
	}
	if len(failures) == len(l.parts) {
		return fmt.Errorf("none of the project's files could be compiled; the first: %w", failures[0])
	}
	for _, failure := range failures {
		l.Warn("not analysed: " + failure.Error())
	}
	return nil
}
