package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mgde-ir/mgde-ir/internal/testtool"
)

// TestDocs runs the examples of README.md and docs/*.md. Each page gets a folder with a copy of examples/, and its
// fenced blocks are taken in order:
//
//	```LANGUAGE file=NAME   is saved as NAME
//	```console test         is run by bash: each "$ " line is a command, and the lines under it are its output
//
// In an output, ... stands for any text within a line or, alone on a line, for any number of lines. A command must
// succeed unless the next one is echo $?.
func TestDocs(t *testing.T) {
	const root = "../.."
	pages, _ := filepath.Glob(root + "/docs/*.md")
	readme, _ := filepath.Glob(root + "/README.md")
	ran := 0
	for _, page := range append(readme, pages...) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		blocks := fencedBlocks(string(text))
		if !strings.Contains(string(text), "```"+runnable) {
			continue
		}
		ran++
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			testtool.Path(t, "clang-19")
			folder := t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS(root+"/examples")); err != nil && !os.IsNotExist(err) {
				t.Fatal(err)
			}
			for _, block := range blocks {
				if _, name, isFile := strings.Cut(block.info, " file="); isFile {
					save(t, filepath.Join(folder, name), block.text)
				} else if block.info == runnable {
					for _, fault := range runBlock(folder, block.text) {
						t.Errorf("%s:%d: %s", page, block.line, fault)
					}
				}
			}
		})
	}
	if ran == 0 {
		t.Error("no page has a runnable example")
	}
}

func TestDocsLinksResolve(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range append(pages, "../../README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			file, anchor := cmp.Or(match[1], filepath.Base(page)), match[2]
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), file))
			if err != nil || anchor != "" && !slices.Contains(anchorsOf(string(target)), anchor) {
				t.Errorf("%s: the link to %s#%s leads nowhere", page, file, anchor)
			}
		}
	}
}

// anchorsOf names a page's headings as GitHub does.
func anchorsOf(page string) (anchors []string) {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		anchors = append(anchors, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return anchors
}

func TestDocsRunnerNoticesFaults(t *testing.T) {
	for text, faults := range map[string]int{
		"$ echo a b \\\n  c\na ... c\n$ seq 3\n...\n3\n$ false\n$ echo $?\n1\n": 0,
		"$ echo a\nb\n":       1,
		"$ echo a\n":          1,
		"$ seq 2\n1...\n":     1,
		"$ false\n$ true\n":   1,
		"$ exit 0\n$ false\n": 1,
	} {
		if got := runBlock(t.TempDir(), text); len(got) != faults {
			t.Errorf("%q: got %q, want %d faults", text, got, faults)
		}
	}
}

const runnable = "console test"

type block struct {
	info, text string
	line       int
}

func fencedBlocks(page string) []block {
	var blocks []block
	inside := false
	for i, line := range strings.Split(page, "\n") {
		if info, isFence := strings.CutPrefix(line, "```"); isFence {
			if inside = !inside; inside {
				blocks = append(blocks, block{info: strings.TrimSpace(info), line: i + 1})
			}
		} else if inside {
			blocks[len(blocks)-1].text += line + "\n"
		}
	}
	return blocks
}

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

type example struct{ command, output string }

func examplesIn(text string) []example {
	var examples []example
	for line := range strings.Lines(text) {
		if command, ok := strings.CutPrefix(line, "$ "); ok || examples == nil {
			examples = append(examples, example{command: command})
		} else if last := &examples[len(examples)-1]; strings.HasSuffix(last.command, "\\\n") {
			last.command += line
		} else {
			last.output += line
		}
	}
	return examples
}

// runBlock runs a block's commands in one shell, and returns how they differ from what the block shows.
func runBlock(folder, text string) (faults []string) {
	examples := examplesIn(text)
	var script strings.Builder
	for _, e := range examples {
		script.WriteString(e.command + `status=$?; printf '\0%d\0' $status; (exit $status)` + "\n")
	}
	shell := exec.Command("bash", "-o", "pipefail", "-c", script.String())
	shell.Dir = folder
	printed, _ := shell.CombinedOutput() // each command's status is in the output
	fields := strings.Split(string(printed), "\x00")
	if len(fields) != 2*len(examples)+1 {
		return []string{fmt.Sprintf("the shell stopped early:\n%s", printed)}
	}
	for i, e := range examples {
		output, status := fields[2*i], fields[2*i+1]
		mayFail := i+1 < len(examples) && examples[i+1].command == "echo $?\n"
		if status != "0" && !mayFail || !outputPattern(e.output).MatchString(output) {
			faults = append(faults, fmt.Sprintf("$ %sexited with %s and printed\n%s\nbut the page shows\n%s", e.command, status, output, e.output))
		}
	}
	return faults
}

func outputPattern(shown string) *regexp.Regexp {
	var pattern strings.Builder
	for line := range strings.Lines(shown) {
		if strings.TrimSpace(line) == "..." {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), `\.\.\.`, ".*"))
		}
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`)
}
