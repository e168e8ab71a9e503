package lsp

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/report/stated"
	"github.com/mgde-ir/mgde-ir/ir"
)

// analyse runs the analysis with the specs and conditions in the file's comments. A comment that is at fault, as each
// is while it is typed, gets a mark, and the analysis goes on without it.
func (k *marker) analyse(ctx context.Context, path string, module *ir.Module, options analyze.Options) (*analyze.Report, []mark, error) {
	own := slices.DeleteFunc(slices.Clone(module.Functions), func(f *ir.Function) bool { return !k.defines(f) })
	var marks []mark
	markLine := func(line, severity int, message string) {
		marks = append(marks, mark{extent: k.text.code(line - 1), severity: severity, code: codeUnusedSpec, message: report.Printable(message)})
	}
	contents := []byte(k.text.string)
	for {
		var files source.Files
		files.Overlay(path, contents)
		result := &analyze.Report{}
		rules, strays, err := stated.Rules(own, &files)
		all := options
		all.Rules, all.Functions = slices.Concat(options.Rules, rules), slices.Clone(options.Functions)
		for _, rule := range rules { // a static function with a spec is checked too
			all.Functions = append(all.Functions, rule.Function)
		}
		if err == nil && len(all.Functions) > 0 {
			result, err = analyze.Run(ctx, module, all)
		}
		if err == nil {
			for _, stray := range strays {
				line, _ := lineIn(own, stray)
				markLine(line, severityInformation, "This comment is not checked, since the definition of no compiled function follows it")
			}
			return result, marks, nil
		}
		line, cause := lineIn(own, err.Error())
		e := k.text.line(line - 1)
		at := bytes.Index(contents[e.start:e.end], []byte(stated.Marker))
		if line == 0 || at < 0 {
			return nil, nil, err
		}
		contents[e.start+at] = '_' // now it is a plain comment
		markLine(line, severityWarning, "This comment is not checked: "+cause)
	}
}

// lineIn splits a text that starts with "FILE:LINE", where the file is that of some functions. Otherwise line is 0.
func lineIn(functions []*ir.Function, text string) (line int, rest string) {
	for _, f := range functions {
		if after, found := strings.CutPrefix(text, f.Subprogram().File.Name+":"); found {
			number, rest, _ := strings.Cut(after, ": ")
			line, _ := strconv.Atoi(number)
			return line, rest
		}
	}
	return 0, text
}
