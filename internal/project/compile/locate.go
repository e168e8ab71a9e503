package compile

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// ProjectIn returns the database or the manifest that a folder stands for, or "".
func ProjectIn(folder string) string {
	return databaseFor(folder, "", cmp.Or(ManifestIn(folder), FileIn(folder, FpmManifestName)))
}

// FindDatabase returns the path of the nearest database at or above a source file's folder, or "". For Fortran an
// fpm.toml serves as one.
func FindDatabase(source string) string {
	return findAbove(source, func(folder string) string {
		if LanguageOf(source) == Fortran {
			return databaseFor(folder, source, FileIn(folder, FpmManifestName))
		}
		return databaseFor(folder, source, "")
	})
}

// databaseFor returns the database of the project in a folder, or "". The project's manifest, if it has one, yields
// only to a database in the folder or its build/. source may be "".
func databaseFor(folder, source, manifest string) string {
	own, built := databaseIn(folder, "."), databaseIn(folder, "build")
	if own != "" || manifest != "" {
		return cmp.Or(own, built, manifest)
	}
	if path := cmp.Or(databaseIn(folder, clangdFolders(folder, source)...), built); path != "" {
		return path
	}
	return cmp.Or(databaseIn(folder, presetFolders(folder)...), databaseIn(folder, usualFolders(folder)...))
}

// databaseIn returns the first database in some folders, which are absolute or start from top.
func databaseIn(top string, folders ...string) string {
	for _, folder := range folders {
		if !filepath.IsAbs(folder) {
			folder = filepath.Join(top, folder)
		}
		if path := FileIn(folder, DatabaseName); path != "" {
			return path
		}
	}
	return ""
}

// usualFolders returns the folders in which IDEs and build systems keep one configuration each.
func usualFolders(top string) (folders []string) {
	home, _ := os.UserHomeDir()
	if slices.Contains([]string{"/", filepath.Clean(home), filepath.Clean(os.TempDir())}, absolute(".", top)) {
		return nil // the builds there are of other projects
	}
	for _, pattern := range []string{"build/*", "out/build/*", "build?*", "cmake-build-*"} {
		parent, glob := filepath.Split(pattern)
		entries, _ := os.ReadDir(filepath.Join(top, parent))
		for _, entry := range entries {
			if matches, _ := filepath.Match(glob, entry.Name()); matches {
				folders = append(folders, parent+entry.Name())
			}
		}
	}
	return folders
}

// readSettings returns the text of another tool's file. Its faults are for that tool to report.
func readSettings(path string) []byte {
	text, _ := readText(path)
	return text
}

// clangdArgument finds clangd's flag in VS Code's settings, unless its line is a comment.
var clangdArgument = regexp.MustCompile(`(?m)^(?:[^/\n]|/[^/\n])*?"--?compile-commands-dir(?:=|",\s*")([^"]+)"`)

// clangdFolders returns the folders that a project's settings for clangd name, the strongest first.
func clangdFolders(top, source string) (folders []string) {
	inside, _ := filepath.Rel(absolute(".", top), absolute(".", source))
	for decoder := yaml.NewDecoder(bytes.NewReader(readSettings(filepath.Join(top, ".clangd")))); ; {
		var fragment struct {
			If struct {
				Match   pathPatterns `yaml:"PathMatch"`
				Exclude pathPatterns `yaml:"PathExclude"`
			} `yaml:"If"`
			Flags struct {
				Folder string `yaml:"CompilationDatabase"`
			} `yaml:"CompileFlags"`
		}
		if decoder.Decode(&fragment) != nil {
			break
		}
		applies := (fragment.If.Match == nil || fragment.If.Match.match(inside)) && !fragment.If.Exclude.match(inside)
		if folder := fragment.Flags.Folder; applies && !slices.Contains([]string{"", "Ancestors", "None"}, folder) {
			folders = append(folders, folder)
		}
	}
	if m := clangdArgument.FindSubmatch(readSettings(filepath.Join(top, ".vscode", "settings.json"))); m != nil {
		folders = append(folders, strings.NewReplacer("${workspaceFolder}", ".", "${workspaceRoot}", ".").Replace(string(m[1])))
	}
	slices.Reverse(folders)
	return folders
}

// pathPatterns are regular expressions, written as one or as a list.
type pathPatterns []string

func (p *pathPatterns) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind == yaml.ScalarNode {
		*p = pathPatterns{node.Value}
		return nil
	}
	return node.Decode((*[]string)(p))
}

func (p pathPatterns) match(path string) bool {
	return slices.ContainsFunc(p, func(pattern string) bool {
		matches, _ := regexp.MatchString("^(?:"+pattern+")$", path)
		return matches
	})
}
