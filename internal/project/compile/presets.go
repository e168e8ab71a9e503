package compile

import (
	"cmp"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// maxPresetSteps bounds the files that are read and the macros of one path, since either may form a cycle.
const maxPresetSteps = 64

// A preset is one of CMake's configure presets.
type preset struct {
	Name, BinaryDir, Generator string
	Hidden                     bool
	Inherits                   any // a name, or a list of them
	Environment                map[string]string

	fileDir string
}

// presetFolders returns the build folders of a project's presets, the user's own first.
func presetFolders(top string) (folders []string) {
	top = absolute(".", top)
	presets := readPresets(top)
	for _, p := range presets {
		if !p.Hidden {
			p.inherit(p, presets, map[string]bool{p.Name: true})
			steps := maxPresetSteps
			if folder := p.expand(p.BinaryDir, top, &steps); folder != "" {
				folders = append(folders, folder)
			}
		}
	}
	return folders
}

func readPresets(top string) (presets []preset) {
	paths := []string{filepath.Join(top, "CMakeUserPresets.json"), filepath.Join(top, "CMakePresets.json")}
	for i := 0; i < min(len(paths), maxPresetSteps); i++ {
		var file struct {
			Include          []string
			ConfigurePresets []preset
		}
		_ = json.Unmarshal(readSettings(paths[i]), &file) // CMake reports a fault; what could be read still serves
		here := preset{fileDir: filepath.Dir(paths[i])}
		for _, p := range file.ConfigurePresets {
			p.fileDir = here.fileDir
			presets = append(presets, p)
		}
		for _, name := range file.Include {
			steps := maxPresetSteps
			if path := absolute(here.fileDir, here.expand(name, top, &steps)); !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
	}
	return presets
}

// inherit fills in what p leaves unset from the ancestors of heir, of which the earlier win.
func (p *preset) inherit(heir preset, all []preset, seen map[string]bool) {
	parents, isList := heir.Inherits.([]any)
	if !isList {
		parents = []any{heir.Inherits}
	}
	for _, parent := range parents {
		name, _ := parent.(string)
		i := slices.IndexFunc(all, func(other preset) bool { return other.Name == name })
		if i < 0 || seen[name] {
			continue
		}
		seen[name] = true
		if p.BinaryDir == "" {
			p.BinaryDir, p.fileDir = all[i].BinaryDir, all[i].fileDir
		}
		environment := map[string]string{}
		maps.Copy(environment, all[i].Environment)
		maps.Copy(environment, p.Environment)
		p.Generator, p.Environment = cmp.Or(p.Generator, all[i].Generator), environment
		p.inherit(all[i], all, seen)
	}
}

var presetMacro = regexp.MustCompile(`\$(?:p?env)?\{[^}]*\}`)

func (p *preset) expand(text, top string, steps *int) string {
	return presetMacro.ReplaceAllStringFunc(text, func(macro string) string {
		kind, name, _ := strings.Cut(macro[1:len(macro)-1], "{")
		if *steps--; *steps < 0 {
			return macro
		} else if value, isOwn := p.Environment[name]; kind == "env" && isOwn {
			return p.expand(value, top, steps)
		} else if kind != "" {
			return os.Getenv(name)
		}
		return map[string]string{
			"sourceDir": top, "sourceParentDir": filepath.Dir(top), "sourceDirName": filepath.Base(top), "fileDir": p.fileDir,
			"presetName": p.Name, "generator": p.Generator, "dollar": "$",
			"hostSystemName": strings.ToUpper(runtime.GOOS[:1]) + runtime.GOOS[1:],
		}[name]
	})
}
