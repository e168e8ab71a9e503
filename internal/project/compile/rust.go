package compile

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/mirror"
)

// crate compiles a crate, and again while that shows files whose line ends rustc has misread.
func (j *job) crate(ctx context.Context) error {
	for j.mended = map[string][]byte{}; ; {
		err := j.rustc(ctx, nil)
		if j.Crate != nil && !j.Crate.Own || !j.mendModules() {
			return err
		}
	}
}

// rustc compiles a crate as if the files that changed names, by their full paths, had those contents.
func (j *job) rustc(ctx context.Context, changed map[string][]byte, extra ...string) error {
	copies := maps.Clone(j.mended)
	if j.staged {
		copies[absolute(".", j.Path)] = j.Source
	}
	maps.Copy(copies, changed)
	changed = copies
	if j.Crate != nil && len(changed) == 0 {
		j.sources = j.Crate.sources()
		return j.readModule(j.Crate.stem + ".bc")
	}
	c, args, root := j.rustcCommand()
	original := func(path string) string { return path }
	if len(changed) > 0 {
		tree, err := j.mirror(changed)
		if err != nil {
			return err
		}
		defer tree.Close()
		if root, original = tree.Image(absolute(c.folder, root)), tree.Original; tree.Err() != nil {
			return tree.Err()
		}
		args = append(args, "--remap-path-prefix="+tree.Root+"=/")
	}
	outputs := []string{"--emit=llvm-bc=" + j.output() + ",dep-info=" + j.dependencies(), "--out-dir", j.folder}
	err := j.run(ctx, c, slices.Concat(args, outputs, extra, []string{root}))
	if rejected, ok := errors.AsType[*RejectedError](err); ok && j.Crate == nil && needsCargo(rejected.Messages) {
		rejected.Messages += "\nfor a file that needs other crates or modules, name its " + ManifestName + " instead; in an editor, start `mgde-ir lsp --cargo`"
	}
	j.sources = readDependencies(j.dependencies(), c.folder)
	for i, path := range j.sources {
		j.sources[i] = original(path)
	}
	return err
}

// rustcCommand returns how to start rustc, but for its outputs, and the crate's first file.
func (j *job) rustcCommand() (c command, args []string, root string) {
	if crate := j.Crate; crate != nil {
		args = slices.DeleteFunc(slices.Clone(crate.Args[1:]), func(arg string) bool { return absolute(crate.Folder, arg) == crate.root })
		return command{crate.Args[0], crate.Folder, crate.Env}, args, crate.root
	}
	c.program = j.compiler
	if os.Getenv("RUST_TARGET_PATH") == "" { // or else --target=x would read x.json in the working folder
		c.env = []string{"RUST_TARGET_PATH=" + j.folder}
	}
	args = slices.Concat(bitcodeFlags, []string{"-Clink-dead-code"}, rustFlags(j.Flags))
	if j.Tests && !slices.Contains(args, "--test") {
		args = append(args, "--test")
	}
	for _, setting := range [][2]string{{"--edition", "2021"}, {"--crate-type", "lib"}, {"--crate-name", crateName(j.Path)}, {"--cap-lints", "allow"}} {
		if !hasPrefixed(args, setting[0]) {
			args = append(args, setting[:]...)
		}
	}
	return c, args, j.Path
}

// rustFlags spells the flags that all languages share in rustc's way.
func rustFlags(flags []string) (args []string) {
	for _, f := range flags {
		switch {
		case f == "-O":
			f = "-Copt-level=2"
		case len(f) == len("-O2") && strings.HasPrefix(f, "-O"):
			f = "-Copt-level=" + f[2:]
		case strings.HasPrefix(f, "--edition="): // rustc takes only one
			args = slices.DeleteFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--edition=") })
		}
		args = append(args, f)
	}
	return args
}

func hasPrefixed(args []string, prefix string) bool {
	return slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, prefix) })
}

// needsCargo knows rustc's codes for an import, a path and a crate that cannot be resolved.
func needsCargo(messages string) bool {
	return strings.Contains(messages, "E0432") || strings.Contains(messages, "E0433") || strings.Contains(messages, "E0463")
}

// mirror makes a tree in which some files have other contents, and mod and include! find all else that they would.
func (j *job) mirror(changed map[string][]byte) (*mirror.Tree, error) {
	folder, err := os.MkdirTemp(j.folder, "mirror")
	if err != nil {
		return nil, err
	}
	tree, err := mirror.New(folder)
	if err != nil {
		return nil, err
	}
	for path, text := range changed {
		tree.Write(path, text, 0o600)
	}
	return tree, nil
}

func isWithin(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

func crateName(path string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(letters+"0123456789", r) {
			return r
		}
		return '_'
	}, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
}
