package load

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/internal/project/reach"
	"github.com/mgde-ir/mgde-ir/ir"
)

// compileReached compiles both versions of the files whose text has changed. Then it compiles, once for both, those
// that use what has changed or that those uses need, until no more are found.
func (r *revision) compileReached(ctx context.Context) error {
	index := r.scan()
	if r.addUnlisted(index) {
		index = r.scan()
	}
	r.old.included = slices.DeleteFunc(slices.Clone(r.changed), func(path string) bool {
		return !index.IsIncluded(path) || strings.Contains(path, ";") || !exists(r.old.image(path))
	})
	var old, new []*part
	var waiting []int
	for i, t := range r.twins {
		if !r.isTouched(index, i) {
			waiting = append(waiting, i)
			continue
		}
		if t.old != nil {
			old = append(old, t.old)
		}
		if t.new != nil {
			new = append(new, t.new)
		}
	}
	// The templates of other files are the same in both versions, unless a header of theirs has changed.
	affected := index.Affected(r.changed)
	hasTemplates := func(path string) bool {
		return r.Whole || affected[git.RealPath(path)] || compile.LanguageOf(path) == compile.Rust
	}
	if err := cmp.Or(r.new.compile(ctx, new, hasTemplates), r.old.compile(ctx, old, hasTemplates)); err != nil {
		return err
	}
	r.AreSame = old == nil && new == nil && !r.Whole
	growth := index.Grow(modulesOf(old), modulesOf(new))
	for len(waiting) > 0 && !r.AreSame {
		wanted := growth.Wanted(waiting)
		var same []twin
		var parts []*part
		waiting = slices.DeleteFunc(waiting, func(i int) bool {
			// Modules cost nothing to add, and the text of Rust is not read.
			t := r.twins[i]
			isWanted := r.Whole || r.new.Tests || t.new.unit == nil || t.new.unit.Language == compile.Rust || slices.Contains(wanted, i)
			if isWanted {
				same, parts = append(same, t), append(parts, t.new)
			}
			return isWanted
		})
		if same == nil {
			break
		} else if err := r.new.compile(ctx, parts, func(string) bool { return r.Whole }); err != nil {
			return err
		}
		for _, t := range same {
			if t.new.unit != nil {
				if err := r.old.accept(t.old, t.new.result, true); err != nil {
					return err
				}
			}
		}
		growth.Add(modulesOf(parts))
	}
	for _, i := range waiting {
		r.twins[i].old.module, r.twins[i].new.module = nil, nil
	}
	r.Untouched = len(waiting)
	// A file in another language is a gap only if it has changed.
	r.new.failures = slices.DeleteFunc(r.new.failures, func(f failure) bool {
		_, isChanged := r.Changes[git.RealPath(f.path)]
		return !isChanged && (r.AreSame || compile.LanguageOf(f.path) == 0 && filepath.Base(f.path) != compile.FpmManifestName)
	})
	return nil
}

func modulesOf(parts []*part) (modules []*ir.Module) {
	for _, p := range parts {
		if p.module != nil {
			modules = append(modules, p.module)
		}
	}
	return modules
}

func unmoved(path string) string { return path }

// scan reads the new version of each twin.
func (r *revision) scan() *reach.Index {
	units := make([]compile.Unit, len(r.twins))
	for i, t := range r.twins {
		if t.new != nil && t.new.unit != nil && t.new.unit.Language != compile.Rust {
			units[i] = r.new.unitOf(*t.new.unit).Settled(unmoved)
		}
	}
	return reach.New(units, r.new.providers(units))
}

func (r *revision) isTouched(index *reach.Index, i int) bool {
	t := r.twins[i]
	if t.old == nil || t.new == nil || t.old.name != t.new.name {
		return true
	} else if t.new.unit == nil {
		return string(t.old.data) != string(t.new.data)
	} else if r.Contrast.With != nil || !slices.Equal(t.old.unit.Flags, t.new.unit.Flags) {
		return true
	} else if t.new.unit.Language == compile.Rust {
		return r.concernsRust()
	}
	readsUnnamed := index.ReadsUnnamed(i)
	return slices.ContainsFunc(r.changed, func(path string) bool {
		mayBeIncluded := compile.IsHeader(path) && filepath.Ext(path) != "" || slices.Contains(includedExtensions, filepath.Ext(path))
		return index.Reads(i, path) || readsUnnamed && mayBeIncluded
	})
}

// addUnlisted looks at the changed files that a database does not lead to. It adds the old version of one that is
// deleted, and the new name of a listed one, and warns of the rest. It reports whether it added any.
func (r *revision) addUnlisted(index *reach.Index) (added bool) {
	var listed []*part
	var names []string
	for _, t := range r.twins {
		if p := cmp.Or(t.new, t.old); p.listedIn != "" && filepath.Base(p.listedIn) != compile.FpmManifestName {
			listed, names = append(listed, p), append(names, git.RealPath(p.name))
		}
	}
	scanned := len(r.twins)
	isRead := func(path string) bool {
		for i := range scanned {
			if index.Reads(i, path) {
				return true
			}
		}
		return slices.Contains(names, path) || r.renamed[path]
	}
	for i, t := range r.twins {
		if t.new == nil && slices.Contains(listed, t.old) {
			if now := r.likest(t.old.name, func(path string) bool { return r.Changes[path].Added && !isRead(path) }); now != "" {
				r.twins[i].new, r.renamed[now], added = t.old.like(local(now)), true, true
				r.new.parts = append(r.new.parts, r.twins[i].new)
			}
		}
	}
	for _, path := range r.changed {
		language := compile.LanguageOf(path)
		if made := index.Named(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))); language == 0 && made != "" && compile.LanguageOf(made) != 0 && !r.Files[made] {
			r.new.Warn(local(path) + " has changed, but both versions use " + local(made) + " as it stands")
		}
		if language == 0 || language == compile.Rust && r.new.manifests != nil || listed == nil || isRead(path) || Excluder(r.new.Exclude)(path) {
			continue
		}
		nearest, _ := compile.Nearest(path, names)
		isBeside := filepath.Dir(names[nearest]) == filepath.Dir(path) || !exists(filepath.Dir(path))
		if !r.Changes[path].Deleted {
			r.new.Warn(local(path) + " has changed, but is not compared, since " + listed[nearest].listedIn + " does not lead to it")
		} else if isBeside && !compile.IsHeader(path) && !r.wasIncluded(path) {
			r.twins, added = append(r.twins, twin{old: r.addOld(listed[nearest], local(path))}), true
		}
	}
	return added
}

// wasIncluded reports whether the old version of a changed file has another's name in quotation marks.
func (r *revision) wasIncluded(path string) bool {
	return slices.ContainsFunc(r.changed, func(other string) bool {
		return compile.LanguageOf(other) != 0 && strings.Contains(string(r.Changes[other].Old), filepath.Base(path)+`"`) && other != path
	})
}
