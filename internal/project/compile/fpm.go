package compile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// FpmManifestName is the file that describes a package of the Fortran Package Manager.
const FpmManifestName = "fpm.toml"

// An fpmPackage is as much of a manifest as decides what is compiled, and how. fpm itself is not needed.
type fpmPackage struct {
	Version any
	Library struct {
		SourceDir  string `toml:"source-dir"`
		IncludeDir any    `toml:"include-dir"`
	}
	Build struct {
		AutoExecutables *bool `toml:"auto-executables"`
		AutoExamples    *bool `toml:"auto-examples"`
		AutoTests       *bool `toml:"auto-tests"`
	}
	Fortran struct {
		SourceForm string `toml:"source-form"`
	}
	Preprocess                map[string]struct{ Macros, Suffixes any }
	Dependencies              map[string]any
	DevDependencies           map[string]any `toml:"dev-dependencies"`
	Executable, Example, Test []fpmProgram

	path   string
	macros []string // with those that its user sets for it
}

type fpmProgram struct {
	SourceDir    string `toml:"source-dir"`
	Main         string
	Dependencies map[string]any
}

// An FpmProject is a package and all that it depends on.
type FpmProject struct {
	Units    []Unit
	Absent   []error // one for each dependency that is not on this machine; each names a manifest
	Warnings []string
	Fetched  string // the folder of the dependencies that are not local

	packages []*fpmPackage
	flags    []string // for the files of every package
}

// ReadFpm finds the sources of a package's library and programs, and of its dependencies' libraries. With tests it
// adds the tests and examples. Nothing is fetched or run.
func ReadFpm(manifest string, tests bool) (*FpmProject, error) {
	top, err := readFpmPackage(manifest)
	if err != nil {
		return nil, err
	}
	p := &FpmProject{Fetched: top.folder("build/dependencies"), packages: []*fpmPackage{top}}
	kinds := []struct {
		folder   string
		isAuto   *bool
		programs []fpmProgram
	}{{"app", top.Build.AutoExecutables, top.Executable}, {"example", top.Build.AutoExamples, top.Example}, {"test", top.Build.AutoTests, top.Test}}
	if p.require(top, top.Dependencies); tests {
		p.require(top, top.DevDependencies)
	} else {
		kinds = kinds[:1]
	}
	for _, kind := range kinds {
		for _, program := range kind.programs {
			p.require(top, program.Dependencies)
		}
	}
	for i := 1; i < len(p.packages); i++ {
		p.require(p.packages[i], p.packages[i].Dependencies)
	}
	for _, pkg := range p.packages {
		p.addSharedFlags(pkg)
	}
	for _, pkg := range p.packages {
		folder := pkg.folder(cmp.Or(pkg.Library.SourceDir, "src"))
		if _, err := os.Stat(folder); err != nil && pkg.Library.SourceDir != "" {
			p.Absent = append(p.Absent, fmt.Errorf("%s: its source-dir %s is not there", manifest, Shorten(folder)))
		}
		p.addSources(pkg, folder, true, func(string) bool { return false })
	}
	for _, kind := range kinds {
		isAuto := kind.isAuto == nil || *kind.isAuto
		if isAuto {
			p.addSources(top, top.folder(kind.folder), true, func(string) bool { return true })
		}
		if len(kind.programs) == 0 {
			kind.programs = []fpmProgram{{}}
		}
		for _, program := range kind.programs {
			p.addSources(top, top.folder(cmp.Or(program.SourceDir, kind.folder)), false, func(name string) bool {
				return isAuto || strings.EqualFold(name, filepath.Base(cmp.Or(program.Main, "main.f90")))
			})
		}
	}
	if len(p.Units) == 0 {
		return nil, errors.Join(append(p.Absent, fmt.Errorf("%s: the package has no source files", manifest))...)
	}
	return p, nil
}

func fpmDatabase(manifest string) (*Database, error) {
	p, err := ReadFpm(manifest, true)
	if err != nil {
		return nil, err
	}
	return DatabaseOf(p.Units), nil
}

func readFpmPackage(path string) (*fpmPackage, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	pkg := &fpmPackage{path: path}
	if err := toml.Unmarshal(text, pkg); err != nil {
		if placed, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := placed.Position()
			path += fmt.Sprint(":", line)
		}
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		if strings.HasPrefix(cause, "cannot ") { // it would name our types
			cause = "a value has the wrong type"
		}
		return nil, fmt.Errorf("%s: not a valid manifest: %s", path, cause)
	}
	pkg.macros = stringsOf(pkg.Preprocess["cpp"].Macros)
	return pkg, nil
}

func (pkg *fpmPackage) folder(name string) string { return absolute(filepath.Dir(pkg.path), name) }

// stringsOf takes a list of strings, or a lone one.
func stringsOf(value any) (list []string) {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	for _, item := range items {
		if text, ok := item.(string); ok {
			list = append(list, text)
		}
	}
	return list
}

func valueAt(value any, keys ...string) any {
	for _, key := range keys {
		table, _ := value.(map[string]any)
		value = table[key]
	}
	return value
}

// require adds dependencies that are local, or that fpm has fetched.
func (p *FpmProject) require(user *fpmPackage, dependencies map[string]any) {
	for _, name := range slices.Sorted(maps.Keys(dependencies)) {
		entry := dependencies[name]
		folder, remedy := filepath.Join(p.Fetched, name), "; `fpm update` fetches it"
		if local, ok := valueAt(entry, "path").(string); ok {
			folder, remedy = user.folder(local), ""
		} else if _, isMeta := entry.(string); isMeta && name == "openmp" {
			p.flags = append(p.flags, "-fopenmp")
			continue
		} else if isMeta && slices.Contains([]string{"mpi", "hdf5", "netcdf", "blas"}, name) {
			continue // installed in the system; a file that needs its modules says so
		}
		path := Shorten(filepath.Join(folder, FpmManifestName))
		info, err := os.Stat(path)
		at := slices.IndexFunc(p.packages, func(known *fpmPackage) bool { return isFile(known.path, info) })
		if err != nil {
			err = fmt.Errorf("it is not in %s%s", Shorten(folder), remedy)
		} else if at < 0 {
			var pkg *fpmPackage
			if pkg, err = readFpmPackage(path); err == nil {
				at, p.packages = len(p.packages), append(p.packages, pkg)
			}
		}
		if err == nil {
			p.packages[at].macros = append(p.packages[at].macros, stringsOf(valueAt(entry, "preprocess", "cpp", "macros"))...)
		} else if err = fmt.Errorf("%s: the dependency %s is left out: %w", p.packages[0].path, name, err); !slices.ContainsFunc(p.Absent, func(e error) bool { return e.Error() == err.Error() }) {
			p.Absent = append(p.Absent, err)
		}
	}
}

// addSharedFlags follows fpm, in which one package's include folders and preprocessor serve all.
func (p *FpmProject) addSharedFlags(pkg *fpmPackage) {
	folders := stringsOf(pkg.Library.IncludeDir)
	if pkg.Library.IncludeDir == nil {
		folders = []string{"include"}
	}
	for _, folder := range folders {
		p.flags = append(p.flags, "-I"+pkg.folder(folder))
	}
	if _, hasCpp := pkg.Preprocess["cpp"]; hasCpp || pkg.macros != nil {
		p.flags = append(p.flags, "-cpp")
	}
	for _, name := range slices.Sorted(maps.Keys(pkg.Preprocess)) {
		if name != "cpp" {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: the preprocessor %s is not run", pkg.path, name))
		}
	}
	version := fmt.Sprint(pkg.Version)
	if text, err := readText(pkg.folder(version)); err == nil && filepath.IsLocal(version) { // it may name a file
		version = strings.TrimSpace(string(text))
	}
	for i, macro := range pkg.macros {
		pkg.macros[i] = strings.ReplaceAll(macro, "{version}", version)
	}
	pkg.macros = slices.DeleteFunc(pkg.macros, func(macro string) bool {
		if !isSetting(macro) {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: left out %q, which is no macro", pkg.path, macro))
		}
		return !isSetting(macro)
	})
}

var programStart = regexp.MustCompile(`(?im)^[ \t]*(program[ \t]+\w+[ \t\r]*(!|;|$)|int[ \t]+main[ \t]*\()`)

// addSources adds the files in a folder, but of those that hold a program only the ones that wanted accepts by name.
func (p *FpmProject) addSources(pkg *fpmPackage, folder string, recurse bool, wanted func(name string) bool) {
	// A folder that is not there holds nothing. The separator has the walk enter one that is a link.
	_ = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch path = filepath.Clean(path); {
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			p.Absent = append(p.Absent, fmt.Errorf("%s: %w", p.packages[0].path, err))
		case err != nil || path == folder:
		case entry.IsDir() && (!recurse || strings.HasPrefix(entry.Name(), ".") || path == pkg.folder("build")):
			return filepath.SkipDir
		case !entry.IsDir() && !strings.HasPrefix(entry.Name(), "."):
			unit := p.unit(pkg, Shorten(path))
			if unit.Language == 0 || slices.ContainsFunc(p.Units, func(u Unit) bool { return u.Path == unit.Path }) {
				break
			}
			if text, _ := unit.source(); wanted(entry.Name()) || !programStart.Match(text) { // Compile reports a file that cannot be read
				p.Units = append(p.Units, unit)
			}
		}
		return nil
	})
}

func (p *FpmProject) unit(pkg *fpmPackage, path string) Unit {
	unit := Unit{Path: path, Flags: slices.Clone(p.flags)}
	extension := strings.ToLower(filepath.Ext(path))
	isListed := slices.ContainsFunc(stringsOf(pkg.Preprocess["cpp"].Suffixes), func(suffix string) bool {
		return strings.EqualFold("."+strings.TrimPrefix(suffix, "."), extension)
	})
	switch {
	case extension == ".c" || extension == ".cpp":
		unit.Language = LanguageOf(path)
	case extension == ".f90" || extension == ".f" || isListed:
		unit.Language = Fortran
	}
	for _, macro := range pkg.macros {
		unit.Flags = append(unit.Flags, "-D"+macro)
	}
	// Older packages state no form, and go by the extension.
	if form := pkg.Fortran.SourceForm; form == "free" || form == "fixed" {
		unit.Flags = append(unit.Flags, "-f"+form+"-form")
	}
	unit.inherited = len(unit.Flags)
	return unit
}
