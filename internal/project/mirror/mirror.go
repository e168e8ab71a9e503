// Package mirror shows compilers a file system in which some files have other contents, and leaves the real one alone.
//
// The image of /a/b is ROOT/a/b. It is a link to the original, until something inside it must differ or lead to
// something that does. Then the folder is opened: it becomes a real one, of such links.
package mirror

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A Tree is not safe for concurrent use, but for Original and Strip.
type Tree struct {
	Root   string
	root   *os.Root          // through which no write can follow a link to the originals
	opened map[string]string // the path of each open folder, to that path without links
	err    error
}

// New makes a tree in an empty folder, which the caller removes after Close.
func New(folder string) (*Tree, error) {
	folder, err := filepath.EvalSymlinks(folder) // as compilers will name it
	if err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	t := &Tree{Root: folder, root: root, opened: map[string]string{"/": "/"}}
	t.fill("/")
	return t, nil
}

// Close ends the changes. The files stay.
func (t *Tree) Close() { t.root.Close() }

// Err returns the first failure to change the tree.
func (t *Tree) Err() error { return t.err }

func (t *Tree) check(err error) {
	if t.err == nil && err != nil {
		t.err = fmt.Errorf("cannot lay out the sources in %s: %w", t.Root, err)
	}
}

// Image returns the image of a full path, from which ".." leads to other images.
func (t *Tree) Image(path string) string {
	if info, err := os.Stat(t.Root + path); err == nil && info.IsDir() {
		t.open(path, 0)
	} else if _, err := os.Stat(t.Root + filepath.Dir(path)); err == nil {
		t.open(filepath.Dir(path), 0)
	}
	return t.Root + path
}

// Original undoes Image, and leaves other paths as they are.
func (t *Tree) Original(path string) string {
	if path == t.Root {
		return "/"
	} else if strings.HasPrefix(path, t.Root+"/") {
		return path[len(t.Root):]
	}
	return path
}

// Strip puts the originals for the images that a message names.
func (t *Tree) Strip(message string) string { return strings.ReplaceAll(message, t.Root+"/", "/") }

// Remove takes a file away, and returns its name within the root.
func (t *Tree) Remove(path string) string {
	name := "." + filepath.Join(t.open(filepath.Dir(path), 0), filepath.Base(path))
	t.check(t.root.RemoveAll(name))
	return name
}

// Write gives a file other contents.
func (t *Tree) Write(path string, text []byte, mode fs.FileMode) {
	t.check(t.root.WriteFile(t.Remove(path), text, mode))
}

// Link makes a file a symbolic link, which leads to the image of its target.
func (t *Tree) Link(path, target string) { t.check(t.link(t.Remove(path), target)) }

func (t *Tree) link(name, target string) error {
	if filepath.IsAbs(target) {
		target = t.Root + target
	}
	return t.root.Symlink(target, name)
}

// open makes sure that a folder's image is a real folder, or a link to one, and returns its path without links.
func (t *Tree) open(folder string, links int) string {
	const maxLinks = 40
	if real, ok := t.opened[folder]; ok {
		return real
	}
	parent := t.open(filepath.Dir(folder), links)
	real := filepath.Join(parent, filepath.Base(folder))
	switch target, err := os.Readlink(t.Root + real); {
	case target == real:
		t.check(errors.Join(t.root.Remove("."+real), t.root.Mkdir("."+real, 0o700)))
		t.fill(real)
	case err != nil:
		t.check(t.root.MkdirAll("."+real, 0o700))
	case links == maxLinks:
		t.check(errors.New(folder + ": too many levels of symbolic links"))
	case filepath.IsAbs(target):
		real = t.open(filepath.Clean(t.Original(target)), links+1)
	default:
		real = t.open(filepath.Join(parent, target), links+1)
	}
	t.opened[folder] = real
	return real
}

func (t *Tree) fill(folder string) {
	entries, _ := os.ReadDir(folder) // what cannot be listed, a compiler reports as missing
	inside, err := t.root.OpenRoot("." + folder)
	if t.check(err); err != nil {
		return
	}
	defer inside.Close()
	for _, e := range entries {
		path := filepath.Join(folder, e.Name())
		if e.Name() == ".git" { // it marks a project's top, but a build script must not get at the repository
			t.check(inside.Mkdir(e.Name(), 0o700))
		} else if e.Type()&fs.ModeSymlink == 0 {
			t.check(inside.Symlink(path, e.Name()))
		} else if target, err := os.Readlink(path); err == nil {
			t.check(t.link("."+path, target))
		}
	}
}
