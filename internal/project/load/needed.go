package load

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// numbered matches the symbol of a function that has a namesake. Its number depends on the other inputs.
var numbered = regexp.MustCompile(`\.\d+$`)

// needed implements Loaded.Needed.
func (l *loader) needed(symbol string, files []string) []string {
	if len(files) == 0 || numbered.MatchString(symbol) {
		return l.Inputs
	}
	files, inputs := slices.Clone(files), map[string]bool{}
	for i := 0; i < len(files); i++ {
		file := files[i]
		holder := slices.IndexFunc(l.parts, func(p *part) bool { return file == p.name || strings.HasPrefix(file, p.name+"(") }) // an archive's member
		isBeside := func(other string) bool { return filepath.Dir(other) == filepath.Dir(file) && inputs[other] }
		if holder >= 0 {
			inputs[l.parts[holder].input] = true
		} else if _, isCompiled := l.uses[file]; !isCompiled || !slices.ContainsFunc(files, isBeside) {
			return l.Inputs // any of which may have led to that file
		}
		for _, used := range l.uses[file] {
			if !slices.Contains(files, used) {
				files = append(files, used)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(l.Inputs), func(input string) bool { return !inputs[input] })
}
