package compile

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestWhereADatabaseIsFound(t *testing.T) {
	const db, presets = "/" + DatabaseName, "CMakePresets.json"
	t.Setenv("FLAVOUR", "fast")
	type files = map[string]string
	for name, c := range map[string]struct {
		files             files
		want, wantProject string // the second, if it differs
	}{
		"a configuration": {files: files{"build/Release" + db: ""}, want: "build/Debug" + db},
		"Visual Studio":   {want: "out/build/x64" + db},
		"CLion":           {want: "cmake-build-debug" + db},
		"Meson":           {want: "builddir" + db},
		"build itself":    {files: files{"build/Debug" + db: ""}, want: "build" + db},
		"its own":         {files: files{".clangd": "CompileFlags: {CompilationDatabase: b}", "b" + db: ""}, want: "." + db},
		"clangd":          {files: files{".clangd": "CompileFlags:\n  CompilationDatabase: 'a b' # why\n", "build" + db: ""}, want: "a b" + db},
		"clangd for some files": {files: files{"all" + db: "", "other" + db: "", ".clangd": `
CompileFlags: {CompilationDatabase: all}
---
If: {PathMatch: 'src/.*'}
CompileFlags: {CompilationDatabase: some}
---
If: {PathMatch: ['src/.*'], PathExclude: '.*\.c'}
CompileFlags: {CompilationDatabase: other}`}, want: "some" + db, wantProject: "all" + db},
		"clangd in VS Code": {files: files{"old" + db: "", ".vscode/settings.json": `{"clangd.arguments": [
			// "--compile-commands-dir=old",
			"--compile-commands-dir=${workspaceFolder}/new",]}`}, want: "new" + db},
		"an inherited preset": {files: files{"build/Debug" + db: "", presets: `{"include": ["cmake/base.json"], "configurePresets": [
			{"name": "unbuilt", "inherits": "base"}, {"name": "dev", "inherits": ["dev", "base"], "environment": {"OUT": "o-$penv{FLAVOUR}"}}]}`,
			"cmake/base.json": `{"include": ["../CMakePresets.json"], "configurePresets": [
			{"name": "base", "hidden": true, "binaryDir": "${sourceDir}/$env{OUT}/${presetName}", "environment": {"OUT": "$env{OUT}"}}]}`,
		}, want: "o-fast/dev" + db},
		"the user's preset": {files: files{
			presets: `{"configurePresets": [{"name": "a", "binaryDir": "a"}]}`, "a" + db: "",
			"CMakeUserPresets.json": `{"configurePresets": [{"name": "b", "binaryDir": "../${sourceDirName}-${presetName}"}]}`,
		}, want: "../project-b" + db},
		"broken settings": {files: files{".clangd": "CompileFlags: [", presets: `{"configurePresets": 1`}, want: "build/Debug" + db},
		"a crate":         {files: files{ManifestName: ""}, want: "build/Debug" + db, wantProject: ManifestName},
	} {
		t.Run(name, func(t *testing.T) {
			top := filepath.Join(t.TempDir(), "project")
			write := func(name, text string) {
				path := filepath.Join(top, name)
				if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
					t.Fatal(err)
				}
			}
			write(c.want, "[]")
			for name, text := range c.files {
				write(name, text)
			}
			if got := FindDatabase(filepath.Join(top, "src/a.c")); got != filepath.Join(top, c.want) {
				t.Errorf("for a source file: got %q, want %s", got, c.want)
			}
			if got, want := ProjectIn(top), cmp.Or(c.wantProject, c.want); got != filepath.Join(top, want) {
				t.Errorf("for the folder: got %q, want %s", got, want)
			}
		})
	}
}
