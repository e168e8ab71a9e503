// Package reach tells which source files a change can reach, without compiling them. It reads their text without a
// preprocessor, and errs towards too many.
package reach

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
)

// An Index knows the text of a project's units, by their positions in a list.
type Index struct {
	units     []unit
	files     map[string]*file    // by real path; nil for one that is not there
	real      map[string]string   // by the path as written
	modules   map[string][]string // the files that define each Fortran module
	macros    map[string][]string // by each word that they mention
	includers map[string][]string
	defining  words // the macros that hold a body
}

type unit struct {
	paths   map[string]bool // of all that it may read, whether there or not
	files   []*file
	sources []*file // those that are no headers
}

// New scans some units and what they include. One without a path reads nothing. Fortran modules may also come from providers.
func New(units, providers []compile.Unit) *Index {
	x := &Index{files: map[string]*file{}, real: map[string]string{}, modules: map[string][]string{}, macros: map[string][]string{}, includers: map[string][]string{}, defining: words{}}
	for _, u := range slices.Concat(units, providers) {
		if u.Language == compile.Fortran {
			text, _ := compile.ReadSource(u.Path) // compiling it will say what is wrong
			defines, _ := compile.ScanModules(text)
			for _, name := range defines {
				x.modules[name] = append(x.modules[name], u.Path)
			}
		}
	}
	for _, u := range units {
		if x.units = append(x.units, unit{}); u.Path != "" {
			x.units[len(x.units)-1] = x.follow(u)
		}
	}
	return x
}

func (x *Index) realPath(path string) string {
	if x.real[path] == "" {
		x.real[path] = git.RealPath(path)
	}
	return x.real[path]
}

func (x *Index) scan(path string, language compile.Language) *file {
	f, known := x.files[path]
	if known {
		return f
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if text, _ := compile.ReadSource(path); language == compile.Fortran {
			f = scanFortran(text)
		} else {
			f = scanC(text)
		}
		for macro, mentioned := range f.macros {
			x.addMacro(macro, mentioned)
		}
		x.defining.add(f.defining)
	}
	x.files[path] = f
	return f
}

func (x *Index) addMacro(macro string, mentioned []string) {
	for _, word := range mentioned {
		if word = strings.TrimRight(word, "_"); !slices.Contains(x.macros[word], macro) {
			x.macros[word] = append(x.macros[word], macro)
		}
	}
}

// follow finds all that a unit may read. It tries every folder for every name, since an earlier one may have had it once.
func (x *Index) follow(of compile.Unit) unit {
	u, folders := unit{paths: map[string]bool{}}, []string{filepath.Dir(of.Path)}
	var forced []string
	for i, flag := range of.Flags {
		if folder, ok := compile.IncludeFolder(flag); ok {
			folders = append(folders, folder)
		} else if definition := wordsIn(strings.TrimPrefix(flag, "-D")); strings.HasPrefix(flag, "-D") && len(definition) > 1 {
			x.addMacro(definition[0], definition[1:])
		} else if i > 0 && (of.Flags[i-1] == "-include" || of.Flags[i-1] == "-imacros") {
			forced = append(forced, flag)
		}
	}
	var visit func(path string)
	include := func(name, from string) {
		candidates := []string{name}
		if !filepath.IsAbs(name) {
			candidates = nil
			for _, folder := range append(slices.Clip(folders), filepath.Dir(from)) {
				candidates = append(candidates, folder+"/"+name)
			}
		}
		for _, path := range candidates {
			if real := x.realPath(path); !slices.Contains(x.includers[real], x.realPath(from)) {
				x.includers[real] = append(x.includers[real], x.realPath(from))
			}
			visit(path)
		}
	}
	visit = func(path string) {
		real := x.realPath(path)
		u.paths[filepath.Join(x.realPath(filepath.Dir(path)), filepath.Base(path))] = true // a link may have changed too
		u.paths[real] = true
		f := x.scan(real, of.Language)
		if f == nil || slices.Contains(u.files, f) {
			return
		}
		if u.files = append(u.files, f); len(u.files) == 1 || !compile.IsHeader(real) && of.Language != compile.Fortran {
			u.sources = append(u.sources, f)
		}
		for _, name := range f.includes {
			include(name, path)
		}
		for _, name := range f.modules {
			for _, definer := range x.modules[name] {
				visit(definer)
			}
		}
	}
	visit(of.Path)
	for _, name := range forced {
		include(name, "-")
	}
	return u
}

// Reads reports whether a unit includes a file, given its real path, or uses a module from it.
func (x *Index) Reads(unit int, path string) bool { return x.units[unit].paths[path] }

// ReadsUnnamed reports whether a unit includes a file that only the preprocessor can name.
func (x *Index) ReadsUnnamed(unit int) bool {
	return slices.ContainsFunc(x.units[unit].files, func(f *file) bool { return f.includesAny })
}

// IsIncluded reports whether any file may include one, given its real path.
func (x *Index) IsIncluded(path string) bool { return x.includers[path] != nil }

// Affected returns some files, by their real paths, and all that include them, directly or not.
func (x *Index) Affected(paths []string) map[string]bool { return closure(paths, x.includers) }

// Named returns the real path of a file that some unit reads, given its base name, or "".
func (x *Index) Named(base string) (found string) {
	for path, f := range x.files {
		if f != nil && filepath.Base(path) == base {
			found = max(found, path)
		}
	}
	return found
}

// spellings returns a word and the macros that lead to it.
func (x *Index) spellings(word string) []string {
	list, seen := []string{word}, words{word: true}
	for i := 0; i < len(list); i++ {
		for _, macro := range x.macros[strings.TrimRight(list[i], "_")] {
			if !seen[macro] {
				list, seen[macro] = append(list, macro), true
			}
		}
	}
	return list
}

// A role is what a unit may do with a name.
type role uint8

const (
	uses role = iota
	definesPlainly
	definesInSource
	definesInHeader
	declares // which is all that a use of an operator or a constructor may show
	makes
)

// A query asks for the units in which a name has some role.
type query struct {
	role        role
	word, scope string
}

func (x *Index) find(q query) (found []int) {
	spellings, scopes := x.spellings(q.word), x.spellings(q.scope)
	for i, u := range x.units {
		if x.has(&u, q.role, spellings) && (q.scope == "" || x.has(&u, declares, scopes)) || (q.role == uses || q.role == definesInSource) && u.mayPaste(q.word) {
			found = append(found, i)
		}
	}
	return found
}

func (x *Index) has(u *unit, role role, spellings []string) bool {
	return slices.ContainsFunc(u.files, func(f *file) bool {
		spellings := spellings
		if f.isFortran {
			spellings = wordsIn(strings.ToLower(strings.Join(spellings, " ")))
		}
		isSource := slices.Contains(u.sources, f)
		isExpanded := slices.ContainsFunc(spellings, func(word string) bool { return x.defining[word] && f.declared[word] })
		switch role {
		case uses:
			return f.bodies.hasAny(spellings) || f.heads.hasAny(spellings) || isExpanded || isSource && f.declared.hasAny(spellings)
		case definesPlainly:
			return isSource && f.names.hasAny(spellings[:1])
		case definesInSource:
			return isSource && (f.heads.hasAny(spellings) || f.declared.hasAny(spellings))
		case definesInHeader:
			return f.heads.hasAny(spellings) || isExpanded
		case makes:
			return isSource && f.makes.hasAny(spellings)
		}
		return f.bodies.hasAny(spellings) || f.heads.hasAny(spellings) || f.declared.hasAny(spellings)
	})
}

// mayPaste reports whether the preprocessor could join a word from a few of the unit's.
func (u *unit) mayPaste(word string) bool {
	const mostPieces = 4 // a lone letter counts as two, since most are variables
	cost := func(piece string) int { return 1 + 1/len(piece) }
	has := func(piece string) bool {
		piece = strings.TrimRight(piece, "_")
		return slices.ContainsFunc(u.files, func(f *file) bool { return f.pasted[piece] || f.bodies[piece] || f.heads[piece] }) ||
			slices.ContainsFunc(u.sources, func(f *file) bool { return f.declared[piece] || f.inMacros[piece] })
	}
	var joins func(rest string, pieces int) bool
	joins = func(rest string, pieces int) bool {
		for n := 1; n < len(rest) && pieces > 1; n++ {
			if left := pieces - cost(rest[:n]); has(rest[:n]) && (left >= cost(rest[n:]) && has(rest[n:]) || joins(rest[n:], left)) {
				return true
			}
		}
		return false
	}
	return slices.ContainsFunc(u.files, func(f *file) bool { return len(f.pasted) > 0 }) && joins(word, mostPieces)
}
