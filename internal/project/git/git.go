// Package git tells how a work tree differs from a revision. It only reads: it takes no lock, refreshes no index,
// fetches nothing, and starts no hook or diff driver.
package git

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A repository is the top folder of a work tree, without links.
type repository string

// Top returns the top folder of the work tree that holds a path, without links, or "".
func Top(path string) string {
	for folder := RealPath(path); ; folder = filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, ".git")); err == nil {
			return folder
		} else if folder == filepath.Dir(folder) {
			return ""
		}
	}
}

// RealPath returns a full path without links. The file need not exist.
func RealPath(path string) string {
	if here, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = here + "/" + path // not cleaned, since ".." may follow a link
	}
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	} else if path = filepath.Clean(path); path == filepath.Dir(path) {
		return path
	}
	return filepath.Join(RealPath(filepath.Dir(path)), filepath.Base(path))
}

// redirections are what Git sets for a hook. They would lead a command in another folder astray.
var redirections = []string{"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_COMMON_DIR"}

func (r repository) run(ctx context.Context, input string, args ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, "git", append([]string{"-c", "core.fsmonitor=", "-c", "protocol.allow=never"}, args...)...)
	var messages bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stderr = string(r), strings.NewReader(input), &messages
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(redirections, name)
	}), "GIT_OPTIONAL_LOCKS=0", "GIT_NO_LAZY_FETCH=1", "GIT_ALLOW_PROTOCOL=")
	if index := os.Getenv("GIT_INDEX_FILE"); index != "" && Top(".") == string(r) { // as git commit -a stages in another
		cmd.Env = append(cmd.Env, "GIT_INDEX_FILE="+RealPath(index))
	}
	output, err := cmd.Output()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return nil, errors.New("git is not on PATH; install it, or compare two folders")
	case err != nil:
		return nil, fmt.Errorf("%s: git %s: %s", r, args[0], cmp.Or(strings.TrimSpace(messages.String()), err.Error()))
	}
	return output, nil
}

// list returns the records of a command that was given -z.
func (r repository) list(ctx context.Context, args ...string) ([]string, error) {
	output, err := r.run(ctx, "", args...)
	return strings.FieldsFunc(string(output), func(c rune) bool { return c == 0 }), err
}

// errUnborn says that HEAD was asked for before the first commit.
var errUnborn = errors.New("there is no commit yet")

// tree returns the ID of a revision's tree.
func (r repository) tree(ctx context.Context, revision string) (string, error) {
	shallow, err := r.run(ctx, "", "rev-parse", "--is-shallow-repository")
	if err != nil {
		return "", err
	}
	// On standard input no name can be taken for an option. Two steps, since ":/text" would swallow a suffix.
	id := revision
	for _, suffix := range []string{"", "^{tree}"} {
		answer, _ := r.run(ctx, id+suffix+"\n", "cat-file", "--batch-check=%(objectname)")
		if id = strings.TrimSuffix(string(answer), "\n"); id == "" || strings.ContainsAny(id, " \n") {
			id = ""
			break
		}
	}
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case id != "":
		return id, nil
	case revision == "HEAD":
		if _, err := r.run(ctx, "", "show-ref", "--head", "--quiet", "--verify", "HEAD"); err != nil {
			return "", errUnborn
		}
	case strings.HasPrefix(string(shallow), "true"):
		return "", fmt.Errorf("the revision %q is not in %s, which is a shallow clone; fetch it with `%s`, or all history with `git fetch --unshallow` (fetch-depth: 0 on GitHub)",
			revision, r, fetchCommand(revision))
	}
	return "", fmt.Errorf("there is no revision %q in %s", revision, r)
}

// fetchCommand returns what brings a revision into a shallow clone.
func fetchCommand(revision string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-"
	if strings.Trim(revision, plain) != "" || strings.HasPrefix(revision, "-") {
		return "git fetch --deepen=50"
	} else if branch, ok := strings.CutPrefix(revision, "origin/"); ok {
		return "git fetch --depth=1 origin +" + branch + ":refs/remotes/" + revision
	} else if len(revision) >= 40 && strings.Trim(revision, "0123456789abcdef") == "" {
		return "git fetch --depth=1 origin " + revision
	}
	return "git fetch --depth=1 origin " + revision + ":" + revision
}

// blobs returns the contents of some objects.
func (r repository) blobs(ctx context.Context, ids []string) (texts [][]byte, err error) {
	if len(ids) == 0 {
		return nil, nil
	}
	output, err := r.run(ctx, strings.Join(ids, "\n")+"\n", "cat-file", "--batch")
	for range ids {
		header, rest, _ := bytes.Cut(output, []byte("\n"))
		var id string
		var size int
		if _, bad := fmt.Sscanf(string(header), "%s blob %d", &id, &size); bad != nil || size >= len(rest) {
			return nil, cmp.Or(ctx.Err(), errors.Join(fmt.Errorf("%s lacks files of that revision; in a partial clone, `git diff REV >/dev/null` fetches them", r), err))
		}
		texts, output = append(texts, rest[:size:size]), rest[size+1:]
	}
	return texts, nil
}
