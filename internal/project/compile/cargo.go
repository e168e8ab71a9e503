package compile

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ManifestName is the file that describes a Cargo package or workspace.
const ManifestName = "Cargo.toml"

// A Crate is one run of rustc that Cargo made, which can be repeated on changed sources.
type Crate struct {
	invocation
	root string // its first source file
	stem string // the path of its outputs, without an extension
	// isTest is set if it holds only test code. hasTests is also set for a library or program built with its tests.
	isTest, hasTests bool
}

// ManifestIn returns the path of the manifest in a folder, or "".
func ManifestIn(folder string) string { return FileIn(folder, ManifestName) }

// FindManifest returns the path of the nearest manifest at or above a source file's folder, or "".
func FindManifest(source string) string { return findAbove(source, ManifestIn) }

// Cargo builds a package, or all of a workspace, and returns a unit for each crate and dependency. It runs the
// project's build scripts and macros, so only the user may ask for it. If some crates do not compile, it returns the
// others together with the error. Width is as for Compile.
func Cargo(ctx context.Context, manifest string, flags []string, tests bool, width int) ([]Unit, error) {
	program, err := find(ctx, cargo)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", manifest, err)
	}
	full := absolute(".", manifest)
	c := command{program: program, folder: filepath.Dir(full)}
	workspace := full
	rejected := func(messages string, err error) error {
		return cmp.Or[error](ctx.Err(), rejection(manifest, "cargo", cmp.Or(messages, err.Error()), filepath.Dir(workspace)))
	}
	output, messages, err := c.run(ctx, "locate-project", "--workspace", "--message-format=plain", "--manifest-path", full)
	if err != nil {
		return nil, rejected(messages, err)
	}
	workspace = strings.TrimSpace(string(output))
	args, rest := SplitCargoFlags(flags)
	rustcFlags := rustFlags(slices.DeleteFunc(flagsFor(Rust, rest, "."), func(f string) bool { return hasAnyPrefix(f, "--edition= --target=") }))
	if c.env, err = cargoEnvironment(workspace, rustcFlags); err != nil {
		return nil, fmt.Errorf("%s: %w", manifest, err)
	}
	// Checking makes no machine code and links nothing. The wrapper has it write bitcode too.
	args = append([]string{"check", "--quiet", "--message-format=json-render-diagnostics", "--manifest-path", full}, args...)
	if info, _ := os.Stat(full); isFile(workspace, info) && !hasPrefixed(args, "--package") && !slices.Contains(args, "--workspace") {
		args = append(args, "--workspace")
	}
	if width > 0 && !hasPrefixed(args, "--jobs") {
		args = append(args, fmt.Sprint("--jobs=", width))
	}
	crates, failure := map[string]*Crate{}, error(nil)
	selections := [][]string{nil}
	if tests && !slices.Contains(args, "--tests") {
		selections = append(selections, []string{"--tests"})
	}
	for _, selection := range selections {
		output, messages, err = c.run(ctx, slices.Concat(args, selection, []string{"--keep-going"})...)
		if err != nil && strings.Contains(messages, "--keep-going") { // before Cargo 1.74
			output, messages, err = c.run(ctx, slices.Concat(args, selection)...)
		}
		if err != nil && failure == nil {
			failure = rejected(messages, err)
		}
		readArtifacts(output, crates)
	}
	units := unitsOf(crates, func(c *Crate) bool { return c.Own })
	if len(units) == 0 && failure == nil {
		failure = errors.New(manifest + ": Cargo built no library or program from it")
	}
	return units, failure
}

// cargoEnvironment has Cargo start rustc through this program, and build in the user's cache, where dependencies
// last from run to run. Cargo does not know what the wrapper adds, so each set of flags has a folder of its own.
func cargoEnvironment(workspace string, flags []string) ([]string, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, fmt.Errorf("building with Cargo needs a cache folder: %w", err)
	}
	request := wrapping{Flags: flags}
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		request.Inherited = append(request.Inherited, name)
	}
	encoded, err := json.Marshal(request)
	key := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", workspace, bitcodeFlags, flags))
	target := filepath.Join(cache, "mgde-ir", "cargo", fmt.Sprintf("%s-%x", filepath.Base(filepath.Dir(workspace)), key[:8]))
	return []string{
		"RUSTC_WRAPPER=" + self, wrapperVariable + "=" + string(encoded),
		"CARGO_TARGET_DIR=" + target, "CARGO_BUILD_BUILD_DIR=" + target, "CARGO_INCREMENTAL=0", "CARGO_TERM_COLOR=never",
	}, err
}

// readArtifacts adds the crates that Cargo's messages name and that the wrapper recorded, by their stems.
func readArtifacts(messages []byte, crates map[string]*Crate) {
	for line := range bytes.Lines(messages) {
		var artifact struct {
			Target struct {
				Kind []string
				Root string `json:"src_path"`
			}
			Profile   struct{ Test bool }
			Filenames []string
		}
		if json.Unmarshal(line, &artifact) != nil || len(artifact.Filenames) == 0 {
			continue
		}
		crate := &Crate{root: artifact.Target.Root, stem: stemOf(artifact.Filenames[0]), hasTests: artifact.Profile.Test}
		if data, err := os.ReadFile(crate.stem + invocationExtension); err == nil && json.Unmarshal(data, &crate.invocation) == nil {
			crate.isTest = slices.Contains(artifact.Target.Kind, "test")
			crates[crate.stem] = crate
		}
	}
}

func stemOf(metadata string) string {
	return filepath.Join(filepath.Dir(metadata), strings.TrimPrefix(strings.TrimSuffix(filepath.Base(metadata), ".rmeta"), "lib"))
}

// unitsOf returns some crates and those that they use, in an order that does not depend on Cargo's timing.
func unitsOf(crates map[string]*Crate, wanted func(*Crate) bool) []Unit {
	used := map[*Crate]bool{}
	var use func(*Crate)
	use = func(crate *Crate) {
		if crate == nil || used[crate] {
			return
		}
		used[crate] = true
		for _, arg := range crate.Args {
			if _, path, _ := strings.Cut(arg, "="); strings.HasSuffix(path, ".rmeta") {
				use(crates[stemOf(path)])
			}
		}
	}
	for _, crate := range crates {
		if wanted(crate) {
			use(crate)
		}
	}
	var units []Unit
	for _, crate := range slices.SortedFunc(maps.Keys(used), func(a, b *Crate) int { return cmp.Compare(a.ID(), b.ID()) }) {
		units = append(units, Unit{Path: crate.root, Language: Rust, Crate: crate})
	}
	return units
}

// WouldWriteLock reports whether an error of Cargo's says that --locked kept it from writing Cargo.lock.
func WouldWriteLock(err error) bool {
	rejected, ok := errors.AsType[*RejectedError](err)
	return ok && len(rejected.complaints) == 0 && strings.Contains(rejected.Messages, "--locked")
}

// ID is the same for two builds of one crate.
func (c *Crate) ID() string { return fmt.Sprint(c.root, " ", c.hasTests, " ", filepath.Base(c.stem)) }

// CrateWith picks from Cargo's units the crate that holds a file, followed by those that it uses. It may find none.
func CrateWith(path string, units []Unit) []Unit {
	info, _ := os.Stat(path)
	crates := map[string]*Crate{}
	for _, unit := range units {
		crates[unit.Crate.stem] = unit.Crate
	}
	for _, unit := range units {
		holder := unit.Crate
		if holder.Own && slices.ContainsFunc(holder.sources(), func(source string) bool { return isFile(source, info) }) {
			used := unitsOf(crates, func(c *Crate) bool { return c == holder })
			return append([]Unit{unit}, slices.DeleteFunc(used, func(u Unit) bool { return u.Crate == holder })...)
		}
	}
	return nil
}

func (c *Crate) sources() []string { return readDependencies(c.stem+".d", c.Folder) }
