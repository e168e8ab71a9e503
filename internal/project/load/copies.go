package load

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/ir"
)

// Copies loads the inputs again and again with some files edited, in a mirror. A source file is compiled again only if
// it has code from one of those.
type Copies struct {
	Original *Loaded
	Close    func()

	base     *loader // which has the parts that Cargo does not build
	files    map[*part]map[string]bool
	compiled map[string]*compile.Result // by a part's name and the texts that it reads
	written  map[string]bool
	gaps     []failure // of the original
}

// Copy loads the inputs as they stand. Unless it fails, the caller must call Close.
func Copy(ctx context.Context, request Request) (_ *Copies, err error) {
	l := newLoader(request)
	c := &Copies{base: l, files: map[*part]map[string]bool{}, compiled: map[string]*compile.Result{}, written: map[string]bool{}}
	l.postponed = true
	if err := l.addInputs(ctx); err != nil {
		return nil, err
	}
	files, cargoKey := map[string]bool{}, ""
	for _, m := range l.manifests {
		cargoKey += "copy " + addWorkspace(files, git.RealPath(m.name))
	}
	if c.Close, err = l.layOut(ctx, files, nil, cargoKey); err == nil {
		c.Original, err = c.With(ctx, nil)
	}
	if l.Warn = func(string) {}; err == nil { // it would say the same again
		return c, nil
	} else if c.Close != nil {
		c.Close()
	}
	return nil, err
}

// addWorkspace adds the files below the outermost manifest around one, and returns that folder.
func addWorkspace(files map[string]bool, manifest string) (top string) {
	for ; manifest != "" && filepath.Dir(manifest) != top; manifest = compile.FindManifest(top) {
		top = filepath.Dir(manifest)
	}
	filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || exists(filepath.Join(path, "CACHEDIR.TAG"))) {
			return fs.SkipDir
		} else if err == nil && !entry.IsDir() {
			files[path] = true
		}
		return nil // Cargo will say what it cannot read
	})
	return top
}

// Holds reports whether a file, given by its real path, can have been compiled from source.
func (c *Copies) Holds(path string) bool {
	return c.base.manifests != nil && compile.LanguageOf(path) == compile.Rust ||
		slices.ContainsFunc(c.base.parts, func(p *part) bool { return c.files[p][path] })
}

// With loads the inputs with other contents for some files, by their real paths. It fails if an input that compiled
// no longer does.
func (c *Copies) With(ctx context.Context, texts map[string][]byte) (*Loaded, error) {
	l := *c.base
	l.seen, l.failures, l.parts = maps.Clone(l.seen), slices.Clone(l.failures), nil
	for path := range texts {
		c.written[path] = true
	}
	for path := range c.written {
		text, isEdited := texts[path]
		if !isEdited {
			text, _ = os.ReadFile(path) // the compiler will say what it lacks
		}
		if l.tree.Write(path, text, 0o600); !slices.ContainsFunc(c.base.parts, func(p *part) bool { return git.RealPath(p.name) == path }) {
			l.included = append(l.included, path)
		}
	}
	var fresh []*part
	for _, original := range c.base.parts {
		p, err := original.like(original.name), error(nil)
		if l.parts = append(l.parts, p); p.unit == nil {
			p.data = original.data
			p.module, err = ir.Read(p.name, p.data)
		} else if result := c.compiled[c.key(original, texts)]; result != nil {
			err = l.accept(p, result, true)
		} else {
			fresh = append(fresh, p)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, m := range l.manifests {
		if err := l.addCrates(ctx, m.name); err != nil {
			return nil, err
		}
		l.credit(m.input)
	}
	if err := l.compile(ctx, append(fresh, l.parts[len(c.base.parts):]...), nil); err != nil {
		return nil, err
	} else if c.Original == nil && !l.hasCode() {
		return nil, errors.New(l.strip(l.totalFailure().Error()))
	} else if c.Original == nil {
		c.gaps = l.failures
	}
	for _, f := range l.failures {
		if !slices.ContainsFunc(c.gaps, func(gap failure) bool { return gap.path == f.path }) {
			return nil, errors.New(l.strip(f.err.Error()))
		}
	}
	for i, original := range c.base.parts {
		if p := l.parts[i]; p.unit != nil {
			if c.files[original] == nil {
				c.files[original] = filesOf(p)
			}
			c.compiled[c.key(original, texts)] = p.result
		}
	}
	return l.link()
}

func (c *Copies) key(p *part, texts map[string][]byte) string {
	key := fmt.Sprintf("%p", p)
	for _, path := range slices.Sorted(maps.Keys(texts)) {
		if c.files[p][path] {
			key += fmt.Sprintf("%q%x", path, sha256.Sum256(texts[path]))
		}
	}
	return key
}

// filesOf returns the real paths of the files in which a part's functions are written.
func filesOf(p *part) map[string]bool {
	paths, seen := map[string]bool{git.RealPath(p.name): true}, map[ir.File]bool{}
	for _, fn := range cmp.Or(p.module, &ir.Module{}).Functions {
		if sub := fn.Subprogram(); sub != nil && !seen[sub.File] {
			seen[sub.File], paths[git.RealPath(naming.FullPath(sub.File))] = true, true
		}
	}
	return paths
}
