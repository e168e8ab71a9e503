package lsp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/config"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/ignore"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/ir"
)

const compileTimeout = 2 * time.Minute

// A buffer is a document as it was when an analysis began.
type buffer struct {
	path, languageID string
	text             *text
}

// A checker analyses buffers. It is safe for concurrent use.
type checker struct {
	runsCargo  bool // the user has allowed it
	cache      analyze.Cache
	background sync.Mutex

	mu        sync.Mutex
	databases map[string]stampedDatabase // by path
	crates    map[string][]compile.Unit  // by source file: the last that Cargo built for it
}

type stampedDatabase struct {
	stamp string
	*compile.Database
}

func newChecker() *checker {
	return &checker{databases: map[string]stampedDatabase{}, crates: map[string][]compile.Unit{}}
}

// check returns the marks for a buffer. It passes warn the faults that it could work around.
func (c *checker) check(ctx context.Context, b buffer, warn func(string)) ([]mark, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	db := c.database(b.path, warn)
	unit := db.Unit(b.path)
	if b.languageID == "cpp" && (unit.Language == 0 || unit.Language == compile.C && db == nil) {
		unit.Language = compile.CPlusPlus
	} else if unit.Language == 0 {
		return nil, nil
	}
	unit.Text = append([]byte{}, b.text.string...)

	settings, err := config.Find(b.path)
	if err != nil {
		warn(err.Error() + "; going on without these settings")
		settings = &config.Config{}
	}
	for _, warning := range settings.Warnings {
		warn(warning)
	}
	if load.Excluder(settings.Excluded())(b.path) {
		return nil, nil
	}
	units := append([]compile.Unit{unit}, compile.Providers([]compile.Unit{unit}, db)...)
	if manifest := compile.FindManifest(b.path); c.runsCargo && unit.Language == compile.Rust && manifest != "" {
		if units, err = c.crateOf(ctx, unit, manifest, settings.CompilerFlags); err != nil {
			return nil, err
		}
	}
	module, omitted, err := build(ctx, units, settings.CompilerFlags, warn)
	if err != nil {
		return nil, err
	}
	load.MarkForeign(module, settings.Excluded())

	k := marker{files: &source.Files{}, path: realPath(b.path), text: b.text}
	k.files.Overlay(b.path, unit.Text)
	var functions []*analyze.Function
	for _, o := range omitted {
		functions = append(functions, &analyze.Function{
			Name: o.Name, Status: analyze.Skipped, Reason: o.Reason, Location: &analyze.Location{File: o.File, Line: o.Line},
		})
	}
	options := analyze.Options{Cache: &c.cache}
	settings.Apply(&options)
	options.Seed = cmp.Or(options.Seed, 1) // as on the command line, so that both show the same witnesses
	options.Functions = k.ownSymbols(module, options.Functions)
	result, faults, err := k.analyse(ctx, b.path, module, options)
	if err != nil {
		return nil, err
	}
	report.Quote(result, k.files)
	ignore.Apply(result, k.files)
	result.Fold()
	for i := range result.Functions {
		functions = append(functions, &result.Functions[i])
	}
	return append(faults, k.marks(functions, result.UnusedIgnores)...), nil
}

func (c *checker) database(source string, warn func(string)) *compile.Database {
	path := compile.FindDatabase(source)
	if path == "" {
		return nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if now := stamp(path); c.databases[path].stamp != now {
		db, err := compile.ReadDatabase(path)
		if err != nil {
			warn(err.Error() + "; compiling without its flags")
		}
		c.databases[path] = stampedDatabase{now, db}
	}
	return c.databases[path].Database
}

// crateOf returns the crate that holds a buffer, then those that it uses. While the saved files do not compile, the
// last good build says how to compile the buffer.
func (c *checker) crateOf(ctx context.Context, buffer compile.Unit, manifest string, flags []string) ([]compile.Unit, error) {
	built, err := compile.Cargo(ctx, manifest, flags, false, 0)
	c.mu.Lock()
	defer c.mu.Unlock()
	if units := compile.CrateWith(buffer.Path, built); units != nil {
		c.crates[buffer.Path] = units
	} else if err == nil {
		return []compile.Unit{buffer}, nil // a script or an example, which may compile alone
	}
	units := slices.Clone(c.crates[buffer.Path])
	if units == nil {
		return nil, err
	}
	units[0].Path, units[0].Text = buffer.Path, buffer.Text
	return units, nil
}

func build(ctx context.Context, units []compile.Unit, flags []string, warn func(string)) (*ir.Module, []compile.Omission, error) {
	ctx, cancel := context.WithTimeout(ctx, compileTimeout)
	defer cancel()
	for i := range units {
		units[i].Flags = append(units[i].Flags, flags...)
	}
	results, err := compile.Compile(ctx, units, compile.Options{})
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, nil, fmt.Errorf("%s: the compiler was stopped after %v", units[0].Path, compileTimeout)
	} else if err != nil {
		return nil, nil, err
	}
	modules := make([]*ir.Module, len(units))
	for i, result := range slices.Backward(results) { // a module's failure explains that of its user
		if result.Err != nil {
			return nil, nil, result.Err
		}
		modules[i] = result.Module
	}
	for _, warning := range results[0].Warnings {
		warn(warning)
	}
	if warning := compile.Unapplied(units, results); warning != "" {
		warn(warning)
	}
	module, err := ir.Link(modules...)
	return module, results[0].Omitted, err
}

// ownSymbols returns the functions of the marker's file that the globs choose, or without any the default does.
func (k *marker) ownSymbols(module *ir.Module, globs []string) []string {
	var chosen []*ir.Function
	if len(globs) == 0 {
		chosen, _ = analyze.Choose(module)
	}
	for _, glob := range globs {
		matches, _ := analyze.Choose(module, glob) // it may be meant for another file
		chosen = append(chosen, matches...)
	}
	var symbols []string
	for _, f := range chosen {
		if k.defines(f) {
			symbols = append(symbols, f.Symbol)
		}
	}
	return symbols
}

func (k *marker) defines(f *ir.Function) bool {
	if !f.Defined {
		return false
	}
	sub := f.Subprogram()
	return sub != nil && k.holds(analyze.Location{File: sub.File.Name, Directory: sub.File.Directory, Line: sub.Line})
}
