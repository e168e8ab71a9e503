package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A revision loads the inputs as they stand and as Git has them.
type revision struct {
	*Versions
	Contrast
	*git.Difference
	top      string
	changed  []string // the keys of Changes, in order
	twins    []twin
	renamed  map[string]bool // the deleted files that another has become
	removals []func()
}

// A twin is both versions of a file, of which one may be nil.
type twin struct{ old, new *part }

func (r *revision) clear() {
	for _, remove := range r.removals {
		remove()
	}
}

func (r *revision) explain(err error) error {
	if text := r.new.strip(r.old.strip(err.Error())); text != err.Error() {
		return errors.New(text)
	}
	return err
}

func (r *revision) load(ctx context.Context) error {
	r.new.postponed, r.renamed = true, map[string]bool{}
	r.Whole = r.Whole || r.Contrast.With != nil
	if slices.Contains(r.Inputs, "-") {
		return errors.New("--base needs source files, or a module that Git tracks, and not standard input")
	}
	if r.Staged || len(r.Inputs) == 0 {
		if err := r.ask(ctx, git.Top(".")); err != nil {
			return err
		} else if err := r.findInputs(ctx); err != nil {
			return err
		}
	} else if err := r.new.addInputs(ctx); err != nil {
		return err
	} else if err := r.ask(ctx, r.findTop()); err != nil {
		return err
	} else if err := r.checkTracked(); err != nil {
		return err
	}
	if err := r.checkWith(); err != nil {
		return err
	}
	needsCargo := r.new.manifests != nil && (r.Whole || r.concernsRust())
	if r.AreSame = len(r.changed) == 0 && !r.Whole; r.AreSame {
		r.Untouched, r.new.parts, r.new.failures = len(r.new.parts), nil, nil
		return nil
	}
	cargoKey := ""
	if needsCargo {
		cargoKey = "old " + r.top
	}
	if err := r.mirror(ctx, r.old, r.Changes, cargoKey); err != nil {
		return err
	}
	r.old.Inputs, r.old.Exclude, r.old.database, r.old.manifests = r.Inputs, r.new.Exclude, r.new.database, r.new.manifests
	if err := r.matchParts(); err != nil {
		return err
	} else if err := r.compileReached(ctx); err != nil {
		return err
	} else if needsCargo {
		return r.buildCrates(ctx)
	}
	return nil
}

func (r *revision) mirror(ctx context.Context, l *loader, changes map[string]git.Change, cargoKey string) error {
	remove, err := l.layOut(ctx, r.Files, changes, cargoKey)
	if remove != nil {
		r.removals = append(r.removals, remove)
	}
	return err
}

// findTop returns the repository of the inputs: that of the working folder, if any of them is part of it.
func (r *revision) findTop() string {
	here, tops := git.Top("."), map[string]int{}
	for _, p := range slices.Concat(r.new.parts, r.new.manifests) {
		top := git.Top(p.name)
		info, err := os.Stat(filepath.Join(top, ".git"))
		isSubmodule := err == nil && !info.IsDir() && strings.HasPrefix(top, here+"/") && compile.FileIn(here, ".gitmodules") != ""
		if here != "" && (top == here || isSubmodule) {
			return here
		} else if top != "" {
			tops[top]++
		}
	}
	if top := git.Top(r.Inputs[0]); tops[top] > 0 || len(tops) == 0 {
		return top
	}
	return slices.MaxFunc(slices.Sorted(maps.Keys(tops)), func(a, b string) int { return tops[a] - tops[b] })
}

func (r *revision) ask(ctx context.Context, top string) (err error) {
	if r.top = top; top == "" {
		return fmt.Errorf("--base %s: %s is not in a Git repository; without one, compare OLD NEW", r.Base, cmp.Or(strings.Join(r.Inputs, ", "), "the working folder"))
	}
	if r.Difference, err = git.Since(ctx, top, r.Base, r.Staged); err != nil {
		return fmt.Errorf("--base: %w", err)
	}
	for _, warning := range r.Warnings {
		r.new.Warn(warning)
	}
	r.changed = slices.Sorted(maps.Keys(r.Changes))
	return nil
}

// local returns a path of Git's as the user would write it.
func local(path string) string {
	if short, err := filepath.Rel(git.RealPath("."), path); err == nil && filepath.IsLocal(short) {
		return short
	}
	return path
}

// findInputs takes the projects that hold the named files or, with none, the changed ones. Source files outside any
// project form one of their own.
func (r *revision) findInputs(ctx context.Context) error {
	var inputs, loose []string
	names := slices.Clone(r.Inputs)
	for _, path := range r.changed {
		if name := local(path); filepath.IsLocal(name) && (len(r.Inputs) == 0 || r.Changes[path].Deleted) {
			names = append(names, name)
		}
	}
	for _, name := range names {
		if project := r.projectOf(name); project != "" {
			inputs = append(inputs, project)
		} else if info, err := os.Stat(name); err == nil && info.IsDir() || filepath.Base(name) == compile.DatabaseName && len(r.Inputs) > 0 {
			inputs = append(inputs, name)
		} else if compile.LanguageOf(name) != 0 || slices.Contains(includedExtensions, filepath.Ext(name)) {
			loose = append(loose, name)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(r.Files)) {
		if name := local(path); loose != nil && filepath.IsLocal(name) && compile.LanguageOf(name) != 0 &&
			(!compile.IsHeader(name) || slices.Contains(loose, name)) && r.projectOf(name) == "" {
			inputs = append(inputs, name)
		}
	}
	slices.Sort(inputs)
	if r.Inputs, r.new.Inputs = slices.Compact(inputs), slices.Compact(inputs); len(inputs) == 0 {
		r.changed = nil
		return nil
	}
	err := r.new.addInputs(ctx)
	for _, p := range r.new.parts {
		p.optional = true
	}
	return err
}

var includedExtensions = []string{".inc", ".inl", ".ipp", ".tpp", ".tcc", ".def", ".fi", ".fh"}

// projectOf returns the database or the manifest in the repository that a file belongs to, or "".
func (r *revision) projectOf(name string) string {
	var project string
	switch base := filepath.Base(name); {
	case compile.LanguageOf(name) == compile.Rust || base == compile.ManifestName || base == lockName:
		project = compile.FindManifest(name)
	case base == compile.FpmManifestName:
		project = compile.FileIn(filepath.Dir(name), base)
	case compile.LanguageOf(name) != 0 || slices.Contains(includedExtensions, filepath.Ext(name)):
		project = compile.FindDatabase(name)
	}
	if project == "" || !strings.HasPrefix(git.RealPath(filepath.Dir(project))+"/", r.top+"/") && filepath.Dir(project) != fullPath("build") {
		return ""
	}
	return compile.Shorten(project)
}

// checkTracked says which of the named files have no history.
func (r *revision) checkTracked() error {
	var unknown []*part
	for _, p := range r.new.parts {
		_, err := os.Stat(p.name)
		wasThere, isKnown := r.Files[git.RealPath(p.name)]
		if errors.Is(err, fs.ErrNotExist) && !wasThere && !p.optional {
			return named(p.name, err)
		} else if !p.optional && (!isKnown || p.unit == nil && !wasThere) {
			unknown = append(unknown, p)
		}
	}
	for _, p := range unknown {
		if p.unit == nil && len(unknown) == len(r.new.parts) && r.new.manifests == nil {
			return fmt.Errorf("%s is compiled, and is not in %s; --base needs source files, or a module that Git tracks", p.name, r.Base)
		}
		r.new.Warn(p.name + " is not tracked in " + r.top + ", so it is taken to be the same in both versions")
		if p.unit == nil {
			delete(r.Changes, git.RealPath(p.name))
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// matchParts gives the old version its parts, and pairs them with the new one's.
func (r *revision) matchParts() error {
	packages := map[string]bool{}
	for _, p := range r.new.parts {
		if filepath.Base(p.listedIn) == compile.FpmManifestName {
			if !packages[p.listedIn] && exists(r.old.image(p.listedIn)) {
				if err := r.old.addFpm(p.listedIn); err != nil {
					r.old.failures = append(r.old.failures, failure{path: p.listedIn, err: err})
				}
				r.old.credit(p.input)
			}
			packages[p.listedIn] = true
		}
	}
	unmatched := map[string]*part{}
	for _, p := range r.old.parts {
		unmatched[p.name] = p
	}
	for _, p := range r.new.parts {
		t := twin{unmatched[p.name], p}
		if delete(unmatched, p.name); !packages[p.listedIn] && exists(r.old.image(p.name)) {
			t.old = r.addOld(p, p.name)
			if !exists(p.name) {
				t.new, r.renamed[git.RealPath(p.name)] = nil, true
			}
		}
		r.twins = append(r.twins, t)
	}
	for _, p := range r.old.parts {
		if unmatched[p.name] == p {
			r.twins = append(r.twins, twin{old: p})
		}
	}
	for i, t := range r.twins {
		if t.old == nil && t.new.unit != nil && !packages[t.new.listedIn] {
			if was := r.likest(t.new.name, func(path string) bool { return r.Changes[path].Deleted && !r.renamed[path] }); was != "" {
				r.twins[i].old, r.renamed[was] = r.addOld(t.new, local(was)), true
			}
		}
	}
	r.new.parts = slices.DeleteFunc(r.new.parts, func(p *part) bool {
		return !slices.ContainsFunc(r.twins, func(t twin) bool { return t.new == p })
	})
	for _, p := range r.old.parts {
		if p.unit == nil {
			data, err := readFile(context.Background(), r.old.image(p.name))
			if p.data = data; err == nil {
				p.module, err = ir.Read(p.name, data)
			}
			if err != nil {
				return fmt.Errorf("at %s: %w", r.Base, err)
			}
		}
	}
	return nil
}

// like returns a part of another name that is compiled as this one is.
func (p *part) like(name string) *part {
	other := &part{name: name, input: p.input, optional: p.optional, listedIn: p.listedIn}
	if p.unit != nil {
		unit := *p.unit
		if other.unit, unit.Path = &unit, name; filepath.Ext(name) != filepath.Ext(p.name) {
			unit.Language = compile.LanguageOf(name)
		}
	}
	return other
}

func (r *revision) addOld(like *part, name string) *part {
	r.old.parts = append(r.old.parts, like.like(name))
	return r.old.parts[len(r.old.parts)-1]
}

// likest returns the changed source file that another was renamed from or to, if half of their lines are the same.
func (r *revision) likest(name string, isCandidate func(path string) bool) (likest string) {
	best, own := 0.5, git.RealPath(name)
	for _, path := range r.changed {
		if compile.LanguageOf(path) == 0 || compile.IsHeader(path) != compile.IsHeader(name) || !isCandidate(path) {
			continue
		}
		share := max(r.Likeness(path, own), r.Likeness(own, path))
		if filepath.Base(path) == filepath.Base(own) {
			share += 0.5
		}
		if share >= best {
			best, likest = share, path
		}
	}
	return likest
}

// concernsRust reports whether the change could alter what Cargo or rustc builds.
func (r *revision) concernsRust() bool {
	var others []string
	for _, path := range r.changed {
		if base := filepath.Base(path); compile.LanguageOf(path) == compile.Rust || strings.HasPrefix(base, "Cargo.") ||
			strings.HasPrefix(base, "rust-toolchain") || filepath.Base(filepath.Dir(path)) == ".cargo" {
			return true
		} else if filepath.Ext(base) != ".md" {
			others = append(others, base)
		}
	}
	for path := range r.Files {
		if others != nil && compile.LanguageOf(path) == compile.Rust {
			text, _ := compile.ReadSource(path) // Cargo will say what it cannot read
			if filepath.Base(path) == "build.rs" || slices.ContainsFunc(others, func(name string) bool { return strings.Contains(string(text), name) }) {
				return true
			}
		}
	}
	return false
}

// buildCrates has Cargo build both versions. Where it would write Cargo.lock, the new one is built in a mirror too.
func (r *revision) buildCrates(ctx context.Context) error {
	r.AreSame = false
	for _, l := range []*loader{r.new, r.old} {
		first := len(l.parts)
		for _, m := range l.manifests {
			if !exists(l.image(m.name)) {
				continue
			}
			known, locked := len(l.failures), []string{"--locked"}
			if l.tree != nil {
				locked = nil
			}
			err := l.addCrates(ctx, m.name, locked...)
			if err == nil && l.tree == nil && len(l.failures) > known && compile.WouldWriteLock(l.failures[known].err) {
				if l.failures, err = l.failures[:known], r.mirror(ctx, l, nil, "new "+r.top); err == nil {
					err = l.addCrates(ctx, m.name)
				}
			}
			if l.credit(m.input); err != nil {
				return err
			}
		}
		if err := l.compile(ctx, l.parts[first:], nil); err != nil {
			return err
		}
	}
	return nil
}
