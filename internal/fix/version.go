package fix

import (
	"maps"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/fix/edit"
	"github.com/mgde-ir/mgde-ir/internal/naming"
	"github.com/mgde-ir/mgde-ir/internal/project/git"
	"github.com/mgde-ir/mgde-ir/internal/project/load"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/report/stated"
	"github.com/mgde-ir/mgde-ir/internal/textenc"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A File is a source file as it was read, and as it should be written.
type File struct {
	Path     string // full, and without links
	Old, New []byte
}

// A version is the inputs with some files edited.
type version struct {
	*load.Loaded
	texts   map[string][]byte // by real path, in the files' own encodings
	sources *source.Files
	options analyze.Options
	report  *analyze.Report

	functions map[string][]*ir.Function // the user's own, by the real path of their file
	callers   map[*ir.Function][]*ir.Function
}

func (m *mender) open(loaded *load.Loaded, texts map[string][]byte) (v *version, err error) {
	v = &version{Loaded: loaded, texts: texts, sources: &source.Files{}, functions: map[string][]*ir.Function{}}
	paths := map[ir.File]string{}
	for _, fn := range loaded.Module.Functions {
		if sub := fn.Subprogram(); sub != nil && fn.Defined && !naming.IsLibraryFunction(fn) {
			if paths[sub.File] == "" {
				paths[sub.File] = git.RealPath(naming.FullPath(sub.File))
				if text := m.text(v, paths[sub.File]); text != nil {
					v.sources.Overlay(naming.FullPath(sub.File), text)
				}
			}
			v.functions[paths[sub.File]] = append(v.functions[paths[sub.File]], fn)
		}
	}
	functions := loaded.Module.Functions
	if v.options = m.Options; v.options.Functions != nil {
		functions, _ = analyze.Choose(loaded.Module, v.options.Functions...) // the run reports a name that is wrong
	}
	rules, _, err := stated.Rules(functions, v.sources)
	v.options.Rules = slices.Concat(v.options.Rules, rules)
	return v, err
}

// text returns a version of a file, or nil. The original is read once, before any search, so that a later change shows.
func (m *mender) text(v *version, path string) []byte {
	const maxMiB = 16
	if m.files[path] == nil {
		old, _ := textenc.ReadRaw(path, maxMiB) // its warnings are then left, with that reason
		m.files[path] = &File{Path: path, Old: old}
	}
	if text, isEdited := v.texts[path]; isEdited {
		return text
	}
	return m.files[path].Old
}

func (m *mender) analyse(v *version) (err error) {
	if v.report, err = m.Analyse(v.Loaded, v.sources, v.options); err == nil {
		err = m.ctx.Err()
	}
	return err
}

// apply returns the texts that a version has after some edits.
func (m *mender) apply(v *version, batch []*candidate) map[string][]byte {
	texts, splices, codes := map[string][]byte{}, map[string][]edit.Splice{}, map[string]*source.Code{}
	maps.Copy(texts, v.texts)
	for _, c := range batch {
		splices[c.Path], codes[c.Path] = append(splices[c.Path], c.site.splices(c.text)...), c.site.code
	}
	for path, code := range codes {
		raw := m.text(v, path)
		text, _ := textenc.Decode(raw) // it has been compiled
		ending := "\n"
		if textenc.EndsLinesWithCR(text) {
			ending = "\r"
		} else if 2*strings.Count(code.Text, "\r\n") > strings.Count(code.Text, "\n") {
			ending = "\r\n"
		}
		all, mark := edit.Completed(code, splices[path]), len(code.Text)-len(text)
		for i, s := range all {
			all[i] = edit.Splice{Start: max(s.Start-mark, 0), End: max(s.End-mark, 0), Text: strings.ReplaceAll(s.Text, "\n", ending)}
		}
		texts[path] = textenc.EncodeLike(raw, []byte(edit.Apply(string(text), all...)))
	}
	return texts
}

func (m *mender) edited(v *version) (files []*File) {
	for _, path := range slices.Sorted(maps.Keys(v.texts)) {
		m.files[path].New, files = v.texts[path], append(files, m.files[path])
	}
	return files
}

// status returns how far the analysis of a function got.
func (v *version) status(symbol string) analyze.Status {
	if i := slices.IndexFunc(v.report.Functions, func(f analyze.Function) bool { return f.Symbol == symbol }); i >= 0 {
		return v.report.Functions[i].Status
	}
	return analyze.Skipped
}

// reaching returns the symbols of some functions, and of all that name them or their callers.
func (v *version) reaching(functions []*ir.Function) map[string]bool {
	if v.callers == nil {
		v.callers = map[*ir.Function][]*ir.Function{}
		for _, fn := range v.Module.Functions {
			for instr := range fn.Instrs() {
				for _, operand := range instr.Operands {
					if callee, ok := operand.(*ir.Function); ok {
						v.callers[callee.Definition()] = append(v.callers[callee.Definition()], fn)
					}
				}
			}
		}
	}
	symbols := map[string]bool{}
	for functions = slices.Clone(functions); len(functions) > 0; functions = functions[1:] {
		if fn := functions[0]; !symbols[fn.Symbol] {
			symbols[fn.Symbol], functions = true, append(functions, v.callers[fn]...)
		}
	}
	return symbols
}
