package git

import (
	"bytes"
	"context"
	"crypto/sha1"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// A Change is a file that differs from its old version.
type Change struct {
	Old            []byte      // a link's is its target
	Mode           fs.FileMode // of the old version
	Added, Deleted bool
}

// A Difference holds a work tree, with its submodules, against a revision. Its paths are full, and without links.
type Difference struct {
	Changes map[string]Change
	// Files holds those of either version, but not the ignored ones, and tells whether the revision has each.
	Files    map[string]bool
	Warnings []string

	staged bool
}

// Since compares the work tree at top with a revision. If staged is set, a file counts as changed only if the index has
// a change to it. Before the first commit, HEAD is empty.
func Since(ctx context.Context, top, revision string, staged bool) (*Difference, error) {
	d := &Difference{Changes: map[string]Change{}, Files: map[string]bool{}, staged: staged}
	return d, d.add(ctx, repository(top), revision)
}

type entry struct{ mode, id string }

const submodule = "160000"

var modes = map[string]fs.FileMode{"100644": 0o600, "100755": 0o700, "120000": fs.ModeSymlink}

func (d *Difference) add(ctx context.Context, r repository, revision string) error {
	old, index, suspects, err := r.survey(ctx, revision, !d.staged)
	if err != nil {
		return err
	}
	var paths, ids []string
	for _, name := range slices.Sorted(maps.Keys(suspects)) {
		path, before := filepath.Join(string(r), name), old[name]
		if before.mode == submodule || index[name].mode == submodule && before.id == "" {
			if before.id == "" || Top(path) != path {
				continue // it is new, or is not checked out
			} else if err := d.add(ctx, repository(path), before.id); err != nil {
				d.Warnings = append(d.Warnings, fmt.Sprintf("the submodule %s is taken to be unchanged, since %v", name, err))
			}
			continue
		}
		d.Files[path] = before.id != ""
		if !suspects[name] || d.staged && index[name] == before {
			continue
		}
		if before.id == "" {
			if _, err := os.Lstat(path); err == nil {
				d.Changes[path] = Change{Added: true}
			}
		} else if text, exists := read(path); !exists || blobID(text, before.id) != before.id {
			d.Changes[path], paths, ids = Change{Mode: modes[before.mode], Deleted: !exists}, append(paths, path), append(ids, before.id)
		}
		if id := index[name].id; d.staged && id != "" {
			if text, _ := read(path); blobID(text, id) != id && blobID(withoutCR(text), id) != id {
				d.Warnings = append(d.Warnings, name+" has edits that are not staged, and is compared as it stands")
			}
		}
	}
	texts, err := r.blobs(ctx, ids)
	for i, text := range texts {
		change := d.Changes[paths[i]]
		change.Old = text
		d.Changes[paths[i]] = change
		if now, exists := read(paths[i]); exists && bytes.Equal(withoutCR(now), withoutCR(text)) {
			delete(d.Changes, paths[i])
		}
	}
	return err
}

// survey lists a revision and the index, and of every file whether it may have changed.
func (r repository) survey(ctx context.Context, revision string, untracked bool) (old, index map[string]entry, suspects map[string]bool, err error) {
	old, index, suspects = map[string]entry{}, map[string]entry{}, map[string]bool{}
	each := func(visit func(fields []string, name string), args ...string) {
		if err != nil {
			return
		}
		var records []string
		records, err = r.list(ctx, args...)
		for _, record := range records {
			if head, name, _ := strings.Cut(record, "\t"); slices.Contains(args, "--others") || slices.Contains(args, "--name-only") {
				visit(nil, record)
			} else if fields := strings.Fields(head); len(fields) >= 3 && filepath.IsLocal(name) {
				visit(fields, name)
			}
		}
	}
	suspect := func(_ []string, name string) {
		if filepath.IsLocal(name) && !strings.HasSuffix(name, "/") { // which is another repository
			suspects[name] = true
		}
	}
	tree, err := r.tree(ctx, revision)
	if errors.Is(err, errUnborn) {
		err = nil
	} else {
		each(func(f []string, name string) { old[name], suspects[name] = entry{f[0], f[2]}, false }, "ls-tree", "-r", "-z", tree)
		each(suspect, "diff-index", "-z", "--name-only", "--no-renames", "--no-ext-diff", "--ignore-submodules", tree, "--")
	}
	each(func(f []string, name string) {
		isUnwatched := unicode.IsLower(rune(f[0][0])) // assume-unchanged
		if f[0] == "S" {                              // skip-worktree, which a sparse checkout sets for what it leaves out
			_, err := os.Lstat(filepath.Join(string(r), name))
			isUnwatched = err == nil
		}
		index[name], suspects[name] = entry{f[1], f[2]}, suspects[name] || isUnwatched || tree == ""
	}, "ls-files", "-z", "--stage", "-v")
	if untracked {
		each(suspect, "ls-files", "-z", "--others", "--exclude-standard")
	}
	return old, index, suspects, err
}

// read returns what Git would store of a file.
func read(path string) (text []byte, exists bool) {
	if target, err := os.Readlink(path); err == nil {
		return []byte(target), true
	} else if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, false
	}
	text, _ = os.ReadFile(path) // whoever needs it will say why it cannot be read
	return text, true
}

func withoutCR(text []byte) []byte { return bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")) }

// blobID hashes a text as the repository that another ID is from does.
func blobID(text []byte, like string) string {
	hash := sha1.New()
	if len(like) == 2*sha256.Size {
		hash = sha256.New()
	}
	fmt.Fprintf(hash, "blob %d\x00", len(text))
	hash.Write(text)
	return fmt.Sprintf("%x", hash.Sum(nil))
}

// Likeness returns the share of the lines of a deleted file, and of one that exists, which they have in common.
func (d *Difference) Likeness(deleted, path string) float64 {
	now, _ := read(path)
	lines, total, shared := map[string]int{}, 0, 0
	for side, text := range [][]byte{d.Changes[deleted].Old, now} {
		for line := range strings.Lines(string(text)) {
			if line = strings.TrimSpace(line); line == "" {
				continue
			} else if total++; side == 0 {
				lines[line]++
			} else if lines[line] > 0 {
				lines[line]--
				shared += 2
			}
		}
	}
	return float64(shared) / float64(max(total, 1))
}
