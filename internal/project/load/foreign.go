package load

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/ir"
)

// MarkForeign marks as not the user's own the headers of other projects, and the files that match some globs. The
// project may have some source files that the module lacks.
func MarkForeign(module *ir.Module, exclude []string, uncompiled ...string) {
	isExcluded := Excluder(exclude)
	sources := sync.OnceValue(func() []string { return append(sourceFiles(module), uncompiled...) })
	isVendored := func(sub *ir.Subprogram) bool {
		if sub.Language == ir.Rust || sub.Unit.Name == "" || naming.IsLibrary(sub.File, sub.Unit) {
			return false
		}
		// A unity build compiles a project's sources from a file outside it.
		top := compile.OtherProject(naming.FullPath(sub.File), naming.FullPath(sub.Unit))
		return top != "" && !slices.ContainsFunc(sources(), func(path string) bool { return strings.HasPrefix(path, top+"/") })
	}
	var known sync.Map
	module.MarkForeign(func(sub *ir.Subprogram) bool {
		key := [2]ir.File{sub.File, sub.Unit}
		foreign, ok := known.Load(key)
		if !ok {
			foreign = isVendored(sub) || isExcluded(naming.FullPath(sub.File))
			known.Store(key, foreign)
		}
		return foreign.(bool)
	})
}

// sourceFiles returns the files, other than headers, in which a module's functions are written.
func sourceFiles(module *ir.Module) (paths []string) {
	seen := map[ir.File]bool{}
	for _, f := range module.Functions {
		if sub := f.Subprogram(); sub != nil && !seen[sub.File] {
			seen[sub.File] = true
			if sub.File == sub.Unit || slices.Contains([]string{".c", ".cc", ".cpp", ".cxx"}, filepath.Ext(sub.File.Name)) {
				paths = append(paths, naming.FullPath(sub.File))
			}
		}
	}
	return paths
}

// Excluder returns a test of whether one of the globs names a file, given its full path.
func Excluder(globs []string) func(path string) bool {
	here, _ := os.Getwd() // without it, globs match the ends of paths alone
	return func(path string) bool {
		return slices.ContainsFunc(globs, func(glob string) bool { return excludes(glob, path, here) })
	}
}

// excludes reports whether a glob names a file or a folder above it. As in .gitignore, a relative glob may start at any
// folder, though not at one above the working folder, and one that begins with a dot and a slash starts there.
func excludes(glob, path, here string) bool {
	matches := func(glob, path string) bool { return naming.Match(glob, path) || naming.Match(glob+"/*", path) }
	if strings.HasPrefix(glob, "./") || strings.HasPrefix(glob, "../") {
		glob = filepath.Join(here, glob)
	}
	if glob = filepath.Clean(glob); filepath.IsAbs(glob) {
		return matches(glob, path)
	}
	path = strings.TrimPrefix(path, here+"/")
	return matches(glob, path) || matches("*/"+glob, "/"+path) || matches(glob, "/"+path)
}
