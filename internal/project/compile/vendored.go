package compile

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
)

// projectMark matches the names that show the top folder of a project: its licence, or its repository.
var projectMark = regexp.MustCompile(`(?i)^(\.git|\.hg|(licen[cs]e|copying)([-_.].*)?)$`)

var projectTops sync.Map // a folder's path to whether it has a projectMark

// OtherProject returns the top folder of the project that a header belongs to, if the source file which includes it is
// no part of that: a library that was copied in, or checked out beside it. Otherwise it returns "". Paths are absolute.
func OtherProject(header, source string) string {
	for folder := filepath.Dir(header); !isWithin(folder, source) && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		isTop, known := projectTops.Load(folder)
		if !known {
			entries, _ := os.ReadDir(folder) // one that is not there marks nothing
			isTop = slices.ContainsFunc(entries, func(e os.DirEntry) bool {
				return projectMark.MatchString(e.Name()) && LanguageOf(e.Name()) == 0
			})
			projectTops.Store(folder, isTop)
		}
		if isTop.(bool) {
			return folder
		}
	}
	return ""
}
