package compile

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/ir"
)

// A place is where something was compiled. The cache keeps paths as seen from there, so that a checkout may move.
type place struct {
	Folder string // the working one
	Mirror string // the root of the mirror in which the sources lay, or ""
}

// marks returns a job's folders, each followed by what stands for it in the cache. Inner ones come first.
func (j *job) marks() []string {
	marks := []string{j.folder + "/", "\x00job/", j.shared + "/", "\x00shared/"}
	if mirror := j.cache.here.Mirror; mirror != "" {
		marks = append(marks, mirror+"/", "\x00mirror/")
	}
	for up, folder := 0, j.cache.here.Folder; folder != filepath.Dir(folder); up, folder = up+1, filepath.Dir(folder) {
		marks = append(marks, folder+"/", fmt.Sprintf("\x00%d/", up))
	}
	return marks
}

// portable returns what puts marks for the folders that differ from run to run, and local what undoes that.
func (j *job) portable() func(string) string { return strings.NewReplacer(j.marks()...).Replace }

func (j *job) local() func(string) string {
	marks := j.marks()
	slices.Reverse(marks)
	return strings.NewReplacer(marks...).Replace
}

func (p *product) respell(replace func(string) string) {
	p.Messages, p.Text, p.Sources = replace(p.Messages), replace(p.Text), eachOf(p.Sources, replace)
}

func eachOf(texts []string, replace func(string) string) (replaced []string) {
	for _, text := range texts {
		replaced = append(replaced, replace(text))
	}
	return replaced
}

// top returns the outermost folder that counts as moving with the working one.
func (p place) top() string {
	name, _, _ := strings.Cut(strings.TrimPrefix(p.Folder, "/"), "/")
	return "/" + name + "/"
}

// isNamedIn reports whether a module has a path that renaming its files would not mend: in a string, or in the name of
// a lambda or an unnamed type.
func (p place) isNamedIn(bitcode []byte) bool {
	module, err := ir.Read("", bitcode)
	if err != nil || bytes.Contains(bitcode, []byte(" at "+p.top())) {
		return true
	}
	var names func(ir.Value) bool
	names = func(value ir.Value) bool {
		c, _ := value.(*ir.Const)
		return c != nil && (bytes.Contains(c.Data, []byte(p.top())) || slices.ContainsFunc(c.Elems, names))
	}
	return slices.ContainsFunc(module.Globals, func(g *ir.Global) bool {
		value, _ := g.Init()
		return names(value)
	})
}

// moveTo gives a file the name that clang would in another place. It parts a path where that leaves the working folder.
func (p place) moveTo(to place, file ir.File) ir.File {
	move := func(path string) string {
		if p.Mirror != "" {
			return strings.Replace(path, filepath.Base(p.Mirror), filepath.Base(to.Mirror), 1)
		}
		for old, now := p.Folder, to.Folder; old != filepath.Dir(old); old, now = filepath.Dir(old), filepath.Dir(now) {
			if rest, found := strings.CutPrefix(path+"/", old+"/"); found {
				return strings.TrimSuffix(now+"/"+rest, "/")
			}
		}
		return path
	}
	return ir.File{Name: move(file.Name), Directory: move(file.Directory)}
}
