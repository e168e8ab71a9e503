package lsp

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/project/compile"
	"github.com/mgde-ir/mgde-ir/internal/project/config"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
)

// failureMark says why a buffer was not analysed, so that it cannot pass for a clean one. It lies on the line of the
// compiler's first error or of the include that leads there, or else on the first line.
func (c *checker) failureMark(b buffer, err error) mark {
	start := len(b.text.string) - len(strings.TrimLeft(b.text.string, " \t\n"))
	m := mark{extent: b.text.code(b.text.lineOf(start)), severity: severityWarning, code: codeNotChecked}
	rejected, ok := errors.AsType[*compile.RejectedError](err)
	if !ok {
		m.message = report.Printable("This file is not checked: " + err.Error())
		return m
	}
	cause, places := rejected.First()
	k := marker{files: &source.Files{}, path: realPath(b.path), text: b.text}
	for i, place := range places {
		place.File, _ = filepath.Abs(place.File)
		if k.holds(place) || k.isStandIn(place, rejected) {
			m.extent = b.text.code(place.Line - 1)
		} else if i == len(places)-1 {
			m.notes = []note{k.note(place, "", "", cause)}
			cause = fmt.Sprintf("%s:%d: %s", filepath.Base(place.File), place.Line, cause)
		}
	}
	m.message = report.Printable("This file is not checked until it compiles: " + strings.TrimSuffix(cause, ".") + ". " + c.cure(b.path, cause))
	return m
}

// isStandIn reports whether a place is in the copy of the buffer that the compiler was given, which is gone by now.
func (k *marker) isStandIn(place analyze.Location, rejected *compile.RejectedError) bool {
	return realPath(rejected.Path) == k.path && stamp(place.File) == absent
}

var lacksFile = regexp.MustCompile(`file not found|no input defines the module|Source file .* was not found`)

func (c *checker) cure(path, cause string) string {
	const flags = "compiler_flags in " + config.FileName
	database := compile.FindDatabase(path)
	lead := "Mend that or, if your build accepts it, "
	if lacksFile.MatchString(cause) {
		lead = "If your build finds it, "
	}
	switch {
	case compile.LanguageOf(path) == compile.Rust && !c.runsCargo && compile.FindManifest(path) != "":
		return lead + "let Cargo build the crate: turn on mgde-ir.cargo in VS Code, or start mgde-ir lsp --cargo."
	case compile.LanguageOf(path) == compile.Rust:
		return lead + "add the build's flags to " + flags + "."
	case database == "":
		return lead + "have the build write " + compile.DatabaseName + " (cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON, bear -- make), or set " + flags + "."
	}
	return lead + "bring " + database + " up to date, or set " + flags + "."
}
