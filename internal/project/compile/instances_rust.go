package compile

import (
	"cmp"
	"context"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/generic"
)

func (j *job) findGenerics(_ context.Context, paths []string) ([]*generic.Function, []*generic.Type) {
	root := absolute(".", j.Path)
	if j.Crate != nil {
		root = j.Crate.root
	}
	var files []generic.RustFile
	for _, path := range paths {
		module := "crate"
		if relative, _ := filepath.Rel(filepath.Dir(root), path); path != root {
			module += "::" + strings.ReplaceAll(strings.TrimSuffix(strings.TrimSuffix(filepath.ToSlash(relative), ".rs"), "/mod"), "/", "::")
		}
		files = append(files, generic.RustFile{Path: path, Module: module, Text: j.textOf(path)})
	}
	return generic.InRust(files)
}

func (j *job) tryGenerics(ctx context.Context, instances []instance) (faults []fault, err error) {
	// Code is added at the end of each module, with no line break inside the file, so that the file's own positions hold.
	order := make([]int, len(instances))
	for n := range order {
		order[n] = n
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(instances[a].Offset, instances[b].Offset) })
	type extent struct{ start, end, instance int }
	changed, copied, extents := map[string][]byte{}, map[string]int{}, map[string][]extent{}
	texts := map[string][]byte{}
	for _, n := range order {
		in := instances[n]
		if texts[in.File] == nil {
			texts[in.File] = j.textOf(in.File)
		}
		source := texts[in.File]
		offset := min(in.Offset, len(source))
		text := append(changed[in.File], source[copied[in.File]:offset]...)
		if offset == len(source) {
			text = append(text, '\n') // it may end in a comment
		}
		start := len(text)
		changed[in.File], copied[in.File] = append(text, in.Instance(in.float, in.own, n)...), offset
		extents[in.File] = append(extents[in.File], extent{start, len(changed[in.File]), n})
	}
	for path, source := range texts {
		changed[path] = append(changed[path], source[copied[path]:]...)
	}
	err = j.rustc(ctx, changed, "--error-format=json")
	for line := range strings.Lines(j.messages) {
		var d rustDiagnostic
		if json.Unmarshal([]byte(line), &d) != nil {
			continue
		}
		if d.Level == "error" {
			faults = append(faults, fault{message: d.Message})
		} else if d.Level != "note" || len(faults) == 0 { // a note of its own says which instance led to the error
			continue
		}
		for _, part := range append(d.Children, d) {
			for _, span := range part.Spans {
				for _, e := range extents[filepath.Clean(span.File)] {
					if last := &faults[len(faults)-1]; e.start <= span.Start && span.Start < e.end {
						last.instances = append(last.instances, e.instance)
					}
				}
			}
		}
	}
	return faults, err
}

type rustDiagnostic struct {
	Level, Message string
	Children       []rustDiagnostic
	Spans          []struct {
		File  string `json:"file_name"`
		Start int    `json:"byte_start"`
	}
}
