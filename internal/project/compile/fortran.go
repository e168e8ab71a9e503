package compile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

func (j *job) flang(ctx context.Context) error {
	if err := j.checkIncluded(); err != nil {
		return err
	}
	input := absolute(".", j.Path)
	args := []string{"-c", "-emit-llvm", "-O0", "-g", "-w", "-module-dir", cmp.Or(j.modules, j.shared)}
	for _, folder := range append(j.moduleFolders, j.shared, filepath.Dir(input)) {
		args = append(args, "-I"+folder)
	}
	if j.staged {
		if strings.ContainsAny(input, "\"\r\n") {
			return fmt.Errorf("%s: flang cannot be told a path with a quotation mark or a line break; rename it", j.Path)
		}
		text := append([]byte("#line 1 \""+input+"\"\n"), j.Source...)
		if input = filepath.Join(j.folder, "source"+filepath.Ext(j.Path)); LanguageOf(input) != Fortran {
			input += ".F90"
		}
		if err := os.WriteFile(input, text, 0o600); err != nil {
			return err
		}
	}
	// Flang looks for modules in its working folder first, where the user's may hold those of another compiler.
	err := j.run(ctx, command{program: j.compiler, folder: j.folder}, slices.Concat(args, j.Flags, []string{"-o", j.output(), input}))
	if rejected, ok := errors.AsType[*RejectedError](err); ok && len(rejected.complaints) > 0 {
		j.explainMissingModule(rejected)
	}
	return err
}

var missingModule = regexp.MustCompile(`^Cannot (?:read|parse) module file for (?:sub)?module '(\w+)'`)

// explainMissingModule leads the user to a module's source. Flang speaks of a .mod file, which nobody need supply.
func (j *job) explainMissingModule(rejected *RejectedError) {
	first := &rejected.complaints[0]
	m := missingModule.FindStringSubmatch(first.message)
	if m == nil {
		return
	}
	first.message = "no input defines the module " + m[1] + "; name its source file too"
	rejected.cause = first.String()
	for _, earlier := range j.after {
		defines, _ := ScanModules(earlier.Source)
		if earlier.Err != nil && slices.ContainsFunc(defines, func(name string) bool { return strings.HasSuffix(":"+name, ":"+m[1]) }) {
			j.blocker = cmp.Or(earlier.blocker, earlier)
			rejected.cause = fmt.Sprintf("it needs %s, which did not compile: %s", j.blocker.Path, reason(j.blocker.Path, j.blocker.Err))
		}
	}
}

// ScanModules returns the modules that Fortran source defines and those that it needs, in lower case. A submodule
// is named "ancestor:name".
func ScanModules(text []byte) (defines, uses []string) {
	separator := func(r rune) bool { return strings.ContainsRune(" \t\r\n,:()&", r) }
	for line := range strings.Lines(strings.ToLower(string(text))) {
		line, _, _ = strings.Cut(line, "!")
		for statement := range strings.SplitSeq(line, ";") {
			switch words := strings.FieldsFunc(statement, separator); {
			case len(words) < 2:
			case words[0] == "module" && len(words) == 2:
				defines = append(defines, words[1])
			case words[0] == "submodule" && len(words) > 2:
				defines = append(defines, words[1]+":"+words[len(words)-1])
				uses = append(uses, strings.Join(words[1:len(words)-1], ":"))
			case words[0] == "use" && words[1] == "non_intrinsic" && len(words) > 2:
				uses = append(uses, words[2])
			case words[0] == "use" && words[1] != "intrinsic" && !isIntrinsicModule(words[1]):
				uses = append(uses, words[1])
			}
		}
	}
	return defines, uses
}

func isIntrinsicModule(name string) bool {
	return strings.HasPrefix(name, "iso_") || strings.HasPrefix(name, "ieee_")
}

// Providers returns the further Fortran files that define the modules which units use, directly or not. It looks in
// the database, which may be nil, and beside the units. The .mod files of the project's own build cannot serve,
// since each compiler has its own format.
func Providers(units []Unit, db *Database) []Unit {
	var needed, folders []string
	defined := map[string]bool{}
	add := func(text []byte) {
		defines, uses := ScanModules(text)
		for _, name := range defines {
			defined[name] = true
		}
		needed = append(needed, uses...)
	}
	for _, unit := range units {
		if unit.Language == Fortran {
			text, _ := unit.source() // Compile reports a file that cannot be read
			add(text)
			folders = append(folders, filepath.Dir(unit.Path))
		}
	}
	var providers []Unit
	var index map[string]string
	for i := 0; i < len(needed); i++ {
		if defined[needed[i]] {
			continue
		}
		if index == nil {
			index = indexModules(db, folders)
		}
		if path, found := index[needed[i]]; found {
			text, _ := ReadSource(path)
			add(text)
			providers = append(providers, db.Unit(path))
		}
		defined[needed[i]] = true
	}
	return providers
}

// indexModules maps each module to the first file that defines it.
func indexModules(db *Database, folders []string) map[string]string {
	index, seen := map[string]string{}, map[string]bool{}
	scan := func(path string) {
		if LanguageOf(path) != Fortran {
			return
		}
		text, _ := ReadSource(path)
		defines, _ := ScanModules(text)
		for _, name := range defines {
			if index[name] == "" {
				index[name] = path
			}
		}
	}
	if db != nil {
		for _, e := range db.entries {
			scan(e.File)
		}
	}
	for _, folder := range folders {
		if !seen[folder] {
			seen[folder] = true
			entries, _ := os.ReadDir(folder)
			for _, e := range entries {
				scan(filepath.Join(folder, e.Name()))
			}
		}
	}
	return index
}

// schedule orders jobs so that each comes after those whose modules it uses, and makes it wait for them. A cycle
// is cut anywhere; the compiler will report it. Where programs have modules of one name, a file uses the nearest.
func schedule(jobs []*job) []*job {
	definers, uses := map[string][]*job{}, map[*job][]string{}
	for _, j := range jobs {
		if j.Language == Fortran {
			var defines []string
			defines, uses[j] = ScanModules(j.Source)
			for _, name := range defines {
				if definers[name] = append(definers[name], j); definers[name][0] != j {
					j.modules = j.folder
				}
			}
		}
	}
	var order []*job
	visited, placed := map[*job]bool{}, map[*job]bool{}
	var visit func(*job)
	visit = func(j *job) {
		if visited[j] {
			return
		}
		visited[j] = true
		for _, name := range uses[j] {
			if len(definers[name]) == 0 || slices.Contains(definers[name], j) {
				continue
			}
			var paths []string
			for _, definer := range definers[name] {
				paths = append(paths, definer.Path)
			}
			nearest, _ := Nearest(j.Path, paths)
			definer := definers[name][nearest]
			if visit(definer); placed[definer] {
				j.after, j.Uses = append(j.after, definer), append(j.Uses, definer.Path)
				for _, folder := range append([]string{definer.modules}, definer.moduleFolders...) {
					if folder != "" && !slices.Contains(j.moduleFolders, folder) {
						j.moduleFolders = append(j.moduleFolders, folder)
					}
				}
			}
		}
		order, placed[j] = append(order, j), true
	}
	for _, j := range jobs {
		visit(j)
	}
	return order
}
