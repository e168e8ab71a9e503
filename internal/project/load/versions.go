package load

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A Contrast says how the old version of a comparison differs from the new one. If it is zero, they are the same.
type Contrast struct {
	Old  *Request // other inputs
	Base string   // a Git revision of the same ones
	// Staged counts only the files with a change in Git's index, and lets each source file stand for its project.
	Staged bool
	Whole  bool     // compile also what the change since Base cannot reach
	With   []string // flags for the new version alone
	Fuses  bool     // the user has products and sums fused on any target
}

// Versions are the two sides of a comparison.
type Versions struct {
	Old *ir.Module
	// New also has the gaps of the old version, and a Digest of both.
	New *Loaded
	// Inputs are those of the request, or what was found for them.
	Inputs    []string
	With      []string // with the level of optimisation that they need
	Untouched int      // how many source files were not compiled
	AreSame   bool     // nothing that the inputs read has changed, so the modules are empty

	old, new *loader
}

// Compared loads both sides of a comparison. The request is for the new one.
func Compared(ctx context.Context, request Request, c Contrast) (*Versions, error) {
	v := &Versions{old: newLoader(request), new: newLoader(request), Inputs: request.Inputs, With: c.With}
	if c.Old == nil && c.Base == "" && c.With == nil {
		loaded, err := Module(ctx, request)
		if err != nil {
			return nil, err
		}
		v.Old, v.New = loaded.Module, loaded
		return v, nil
	}
	if c.Old != nil {
		v.old = newLoader(*c.Old)
	}
	v.old.version = "the old version"
	if c.With != nil {
		v.old.adjust = func(unit *compile.Unit) { unit.KeepAll = true }
		v.new.adjust = func(unit *compile.Unit) {
			flags, warnings := compile.Trying(c.With, *unit, c.Fuses)
			for _, warning := range warnings {
				v.new.Warn("--with: " + warning)
			}
			if len(flags) > len(v.With) {
				v.With = flags
			}
			unit.Flags, unit.KeepAll = slices.Concat(unit.Flags, flags), true
		}
	}
	if c.Base != "" {
		r := &revision{Versions: v, Contrast: c}
		defer r.clear()
		if err := r.load(ctx); err != nil {
			return nil, r.explain(err)
		}
	} else {
		for _, l := range []*loader{v.new, v.old} {
			if err := l.addInputs(ctx); err != nil {
				return nil, err
			} else if err := v.checkWith(); err != nil {
				return nil, err
			} else if err := l.compile(ctx, l.parts, nil); err != nil {
				return nil, err
			}
		}
	}
	return v, v.link(c.Base != "")
}

// checkWith refuses flags for a compiler that will not run.
func (v *Versions) checkWith() error {
	for _, p := range v.new.parts {
		if p.unit == nil && v.With != nil {
			const problem = "%s is already compiled, so the flags of --with cannot reach it"
			if v.new.manifests == nil && !slices.ContainsFunc(v.new.parts, func(p *part) bool { return p.unit != nil }) {
				return fmt.Errorf(problem+"; name its source, or build it both ways and compare OLD NEW", p.name)
			}
			v.new.Warn(fmt.Sprintf(problem, p.name))
		}
	}
	return nil
}

func (v *Versions) link(hasBase bool) error {
	for _, f := range v.new.failures {
		if _, isMissing := errors.AsType[*compile.MissingError](f.err); isMissing && !v.new.hasCode() {
			return v.new.totalFailure()
		}
	}
	if !v.new.hasCode() && !v.old.hasCode() && v.Untouched == 0 && (!hasBase || v.new.failures != nil) {
		return errors.New(v.new.strip(v.new.totalFailure().Error()))
	}
	// What fails on both sides is one gap.
	failures := v.old.failures
	v.old.failures = slices.DeleteFunc(slices.Clone(failures), func(old failure) bool {
		return slices.ContainsFunc(v.new.failures, func(f failure) bool { return f.path == old.path })
	})
	new, err := v.new.link()
	if err != nil {
		return err
	}
	old, err := v.old.link()
	if err != nil {
		return fmt.Errorf("%s: %s", v.old.version, v.old.strip(err.Error()))
	}
	v.Old, v.New, v.old.failures = old.Module, new, failures
	digest := new.Digest
	new.Digest = func() string { return digest() + old.Digest() }
	new.Uncompiled, new.IsPartial = append(new.Uncompiled, old.Uncompiled...), v.Untouched > 0
	// A revision cannot be mended, so its faults are only gaps.
	for _, l := range []*loader{v.new, v.old} {
		if failed := slices.ContainsFunc(l.failures, func(f failure) bool { return f.named || v.Untouched == 0 && !l.hasCode() }); failed && new.BadInput == nil && (l == v.new || !hasBase) {
			new.BadInput = errors.New(l.failures[max(0, slices.IndexFunc(l.failures, func(f failure) bool { return f.named }))].path + " did not compile, so it was not compared")
		}
	}
	return nil
}

// Amend corrects what a report says of the functions that one version lacks only because of how it was compiled.
func (v *Versions) Amend(report *analyze.Report) {
	if v.Old == v.New.Module {
		return
	}
	old, new := v.old.newLookup(), v.new.newLookup()
	for i := range report.Functions {
		f, reason := &report.Functions[i], ""
		if fn := v.New.Module.Function(f.Symbol); f.Change == analyze.Added && fn != nil {
			if gap := old.gapFor(fn); gap != "" {
				reason = "the old version of " + gap + " did not compile"
			}
		} else if fn := v.Old.Function(f.Symbol); f.Change == analyze.Removed && fn != nil {
			if gap := new.gapFor(fn); gap != "" {
				reason = gap + " did not compile"
			} else if v.With != nil && fn.Subprogram() != nil && new.mentions(naming.FullPath(fn.Subprogram().File), fn) {
				reason = "it has no code of its own with " + strings.Join(v.With, " ") + "; compare its callers"
			}
		}
		if reason != "" {
			f.Status, f.Change, f.Reason, f.Findings, f.Notes = analyze.Skipped, analyze.SignatureChanged, "it was not compared, since "+reason, []analyze.Finding{}, nil
		}
	}
}

// A lookup searches the text of one version for names.
type lookup struct {
	*loader
	texts map[string][]byte
}

func (l *loader) newLookup() lookup {
	texts := map[string][]byte{}
	for _, p := range l.parts {
		if p.result != nil && p.result.Err != nil {
			texts[p.name] = p.data
		}
	}
	return lookup{l, texts}
}

func (l lookup) mentions(path string, fn *ir.Function) bool {
	if _, known := l.texts[path]; !known {
		l.texts[path], _ = compile.ReadSource(path) // one that is gone mentions nothing
	}
	spellings := naming.Spellings(naming.Function(fn))
	shortest := slices.MinFunc(spellings, func(a, b string) int { return len(a) - len(b) })
	return regexp.MustCompile(`(?i)(^|\W)` + regexp.QuoteMeta(strings.ToValidUTF8(shortest, "")) + `(\W|$)`).Match(l.texts[path])
}

// gapFor returns a file that did not compile, and that may define a function of the other version, or "".
func (l lookup) gapFor(fn *ir.Function) string {
	isRust := fn.Subprogram() != nil && fn.Subprogram().Language == ir.Rust
	for _, f := range l.failures {
		_, isSource := l.texts[f.path]
		isCrate := filepath.Base(f.path) == compile.ManifestName || compile.LanguageOf(f.path) == compile.Rust
		switch {
		case filepath.Base(f.path) == filepath.Base(fn.FileName()), isCrate && isRust, isSource && l.mentions(f.path, fn),
			!l.hasCode() && (f.named || !isSource):
			return f.path
		}
	}
	return ""
}
