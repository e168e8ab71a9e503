package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const modulePath = "github.com/mgde-ir/mgde-ir/"

// layers lists folders from the bottom up. A package belongs to the longest folder that holds it.
var layers = [][]string{
	{"internal/textenc", "internal/crash", "internal/version"},
	{"ir"},
	{"internal/num", "internal/naming", "internal/testtool"},
	{"exec", "internal/likeness"},
	{"symbolic", "solve"},
	{"analyze/internal"},
	{"analyze"},
	{"internal/project"},
	{"internal/report"},
	{"internal/lsp", "internal/fix"},
	{"internal/cli"},
	{"cmd", "bench"},
}

// engine holds what the layers above analyze may reach only through it.
var engine = []string{"internal/num", "exec", "symbolic", "solve", "analyze/internal"}

func layerOf(pkg string) (level int, folder string) {
	for i, layer := range layers {
		for _, candidate := range layer {
			if strings.HasPrefix(pkg+"/", candidate+"/") && len(candidate) > len(folder) {
				level, folder = i, candidate
			}
		}
	}
	return level, folder
}

// objection says why one package may not import another, or returns "".
func objection(importer, imported string) string {
	from, fromFolder := layerOf(importer)
	to, toFolder := layerOf(imported)
	facade, _ := layerOf("analyze")
	switch {
	case fromFolder == "" || toFolder == "":
		return "one of them is in no layer"
	case fromFolder != toFolder && to >= from:
		return "that is not a lower layer"
	case from > facade && fromFolder != "bench" && slices.Contains(engine, toFolder):
		return "the engine is reached through analyze"
	}
	return ""
}

func TestImportsFollowTheLayers(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, modulePath+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		importer := strings.TrimPrefix(paths[0], modulePath)
		for _, path := range paths[1:] {
			if imported, ours := strings.CutPrefix(path, modulePath); ours && objection(importer, imported) != "" {
				t.Errorf("%s imports %s, but %s", importer, imported, objection(importer, imported))
			}
		}
	}
}

func TestImportsAgainstTheLayersAreRefused(t *testing.T) {
	for _, pair := range [][2]string{
		{"exec", "symbolic"}, {"solve", "symbolic"}, {"analyze/internal/search", "analyze"}, {"internal/num/fp", "exec"},
		{"internal/cli", "exec"}, {"internal/report/text", "internal/num/fp"}, {"internal/new", "ir"},
	} {
		if objection(pair[0], pair[1]) == "" {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}
