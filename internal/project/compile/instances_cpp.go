package compile

import (
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/project/generic"
)

func (j *job) findTemplates(ctx context.Context, files []string) ([]*generic.Function, []*generic.Type) {
	args, err := j.clangArguments(nil)
	if err != nil {
		return nil, nil
	}
	text := j.cached(ctx, "-E", func() product {
		text, messages, err := command{program: j.compiler}.run(ctx, append([]string{"-E"}, args...)...)
		if err != nil { // it has compiled, so this is an accident
			return product{Messages: messages + err.Error()}
		}
		return product{Text: string(text)}
	}).Text
	path := func(file string) string {
		if file == filepath.Join(j.folder, "source") {
			file = j.Path
		}
		return absolute(".", file)
	}
	own := map[string]bool{}
	for _, source := range j.sources {
		own[path(source)] = true
	}
	functions, types := generic.InCPlusPlus([]byte(text), func(file string) bool { return own[path(file)] })
	functions = slices.DeleteFunc(functions, func(f *generic.Function) bool {
		f.File = path(f.File)
		return !slices.Contains(files, f.File)
	})
	sources := j.ownSources()
	return functions, slices.DeleteFunc(types, func(t *generic.Type) bool { return !slices.Contains(sources, path(t.File)) })
}

var (
	diagnostic  = regexp.MustCompile(`^(.*):(\d+):\d+: (error|fatal error|note): (.*)`)
	failedClass = regexp.MustCompile(`^in instantiation of template class '(.*)'`)
)

func (j *job) tryTemplates(ctx context.Context, instances []instance) (faults []fault, err error) {
	more := []byte("\n\n#line 1 \"" + generic.Marker + "\"\n")
	for n, in := range instances {
		more = append(append(more, in.Instance(in.float, in.own, n)...), '\n')
	}
	err = j.runClang(ctx, more, "-ferror-limit=0", "-ftemplate-backtrace-limit=0", "-fno-caret-diagnostics", "-fno-spell-checking")
	for text := range strings.Lines(j.messages) {
		parts := diagnostic.FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		file := parts[1]
		line, _ := strconv.Atoi(parts[2])
		if parts[3] != "note" {
			if file == filepath.Join(j.folder, "source") {
				file = j.Path
			}
			faults = append(faults, fault{message: parts[4], file: absolute(".", file), line: line})
		} else if len(faults) == 0 {
			continue
		}
		last := &faults[len(faults)-1]
		if file == generic.Marker {
			last.instances = append(last.instances, line-1)
		}
		if class := failedClass.FindStringSubmatch(parts[4]); class != nil {
			last.class = class[1]
		}
	}
	return faults, err
}
