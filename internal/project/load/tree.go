package load

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/internal/project/mirror"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A version that is not on disk is compiled in a mirror. Its parts keep the paths of the originals, which are turned
// into images on the way to a compiler, and back on the way from it.

// layOut gives the loader a mirror of a repository's files with some changes undone, and returns what removes it.
// Cargo tells packages apart by their paths and sources by their times, and build scripts may write anywhere. So for
// Cargo the mirror lies in the same place in each run, which a key chooses, and holds new copies.
func (l *loader) layOut(ctx context.Context, files map[string]bool, changes map[string]git.Change, cargoKey string) (remove func(), err error) {
	var folder string
	release := func() {}
	if cargoKey == "" {
		folder, err = os.MkdirTemp("", "mgde-ir-")
	} else {
		folder, release, err = claimFolder(cargoKey)
	}
	if err != nil {
		return nil, fmt.Errorf("comparing with a revision needs a temporary folder: %w", err)
	}
	remove = func() {
		if l.tree != nil {
			l.tree.Close()
		}
		os.RemoveAll(folder)
		release()
	}
	if l.tree, err = mirror.New(folder); err != nil {
		remove()
		return nil, err
	}
	warn := l.Warn
	l.Warn = func(message string) { warn(l.strip(message)) }
	copies := map[string]bool{}
	for path := range files {
		if l.tree.Image(filepath.Dir(path)); cargoKey != "" {
			copies[path] = true
			if filepath.Base(path) == compile.ManifestName {
				copies[filepath.Join(filepath.Dir(path), lockName)] = true // which Git may ignore
			}
		}
	}
	for path := range copies {
		const largestData = 1 << 20
		if info, err := os.Lstat(path); err == nil && ctx.Err() == nil && info.Mode().IsRegular() &&
			(info.Size() < largestData || compile.LanguageOf(path) != 0 || filepath.Base(path) == lockName) {
			text, _ := os.ReadFile(path) // Cargo will say what it lacks
			l.tree.Write(path, text, info.Mode().Perm()|0o600)
		}
	}
	for path, change := range changes {
		if change.Added && filepath.Base(path) != lockName { // without which the dependencies would be chosen anew
			l.tree.Remove(path)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(changes)) {
		if change := changes[path]; change.Mode == fs.ModeSymlink {
			l.tree.Link(path, string(change.Old))
		} else if !change.Added {
			l.tree.Write(path, change.Old, change.Mode)
		}
	}
	return remove, errors.Join(l.tree.Err(), ctx.Err())
}

const lockName = "Cargo.lock"

// claimFolder returns an empty folder in the user's cache: the first of those for a key that no other run holds.
func claimFolder(key string) (folder string, release func(), err error) {
	cache, err := os.UserCacheDir()
	if cache = filepath.Join(cache, "mgde-ir", "cargo"); err == nil {
		err = os.MkdirAll(cache, 0o777)
	}
	sum := sha256.Sum256([]byte(key))
	for n := 0; err == nil; n++ {
		folder = filepath.Join(cache, fmt.Sprintf("sources-%x-%d", sum[:8], n))
		var lock *os.File
		if lock, err = os.OpenFile(folder+".lock", os.O_CREATE|os.O_RDWR, 0o600); err != nil {
			break
		} else if !tryLock(lock) {
			lock.Close()
		} else if err = errors.Join(os.RemoveAll(folder), os.Mkdir(folder, 0o700)); err == nil {
			return folder, func() { lock.Close() }, nil
		}
	}
	return "", nil, err
}

func fullPath(path string) string {
	full, _ := filepath.Abs(path) // without a working folder no relative input could have been read
	return full
}

// image returns where this version of a file is. A relative path follows a dot, by which __FILE__ is given it back.
func (l *loader) image(path string) string {
	if l.tree == nil || l.tree.Original(path) != path {
		return path
	} else if filepath.IsAbs(path) {
		return l.tree.Image(path)
	}
	l.tree.Image(fullPath(path))
	return l.tree.Image(fullPath(".")) + "/./" + path
}

func (l *loader) original(path string) string {
	if l.tree == nil {
		return path
	}
	return l.tree.Original(path)
}

// strip words a message as it would be of the originals.
func (l *loader) strip(message string) string {
	if l.tree == nil {
		return message
	}
	here := l.tree.Root + fullPath(".")
	return l.tree.Strip(strings.NewReplacer(here+"/./", "", here+"/", "", compile.Shorten(l.tree.Root)+fullPath(".")+"/", "").Replace(message))
}

// moved returns a unit that reads this version.
func (l *loader) moved(unit compile.Unit) compile.Unit {
	if l.tree == nil || unit.Crate != nil {
		return unit
	}
	unit = unit.Settled(l.image)
	if unit.Path = l.image(unit.Path); unit.Language == compile.C || unit.Language == compile.CPlusPlus {
		here := "-fmacro-prefix-map=" + l.tree.Root + fullPath(".")
		unit.Flags = append(unit.Flags, "-fmacro-prefix-map="+l.tree.Root+"/=/", here+"/=", here+"/./=")
		// A unity build or a precompiled header names them by their full paths, which lead out of the mirror.
		for _, path := range l.included {
			unit.Flags = append(unit.Flags, "-Xclang", "-remap-file", "-Xclang", path+";"+l.image(path))
		}
	}
	return unit
}

// renameFiles gives a part's debug information the paths that it would have, had it been compiled in place.
func (l *loader) renameFiles(p *part) {
	if l.tree == nil {
		return
	}
	tree, here, isRelative := l.tree, fullPath("."), !filepath.IsAbs(p.name)
	p.module.RenameFiles(func(file ir.File) ir.File {
		image := naming.FullPath(file)
		path := tree.Original(image)
		if folder := tree.Original(file.Directory); folder != file.Directory && !filepath.IsAbs(file.Name) {
			return ir.File{Name: file.Name, Directory: folder}
		} else if path == image {
			return file
		} else if name, err := filepath.Rel(here, path); err == nil && isRelative {
			return ir.File{Name: name, Directory: here}
		}
		return ir.File{Name: path, Directory: here}
	})
}
