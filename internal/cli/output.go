package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"golang.org/x/term"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report"
	"github.com/mgde-ir/mgde-ir/internal/report/html"
	"github.com/mgde-ir/mgde-ir/internal/report/sarif"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
	"github.com/mgde-ir/mgde-ir/internal/report/text"
	"github.com/mgde-ir/mgde-ir/internal/version"
)

func (s *session) toFile() bool { return s.output != "" && s.output != "-" }

// checkOutput refuses a destination that cannot be written, or that the run also reads.
func (s *session) checkOutput() error {
	if !s.toFile() {
		return nil
	}
	if destination, err := os.Stat(s.output); err == nil && destination.Mode().IsRegular() {
		for _, input := range append([]string{s.baseline, s.config, s.old}, s.operands...) {
			if info, err := os.Stat(input); err == nil && os.SameFile(info, destination) {
				return fmt.Errorf("%s is also an input; choose another file for -o", s.output)
			}
		}
	}
	return checkWritable(s.output)
}

// write sends what produce writes to the destination.
func (s *session) write(produce func(io.Writer) error) error {
	if s.toFile() {
		return writeAtomically(s.output, produce)
	}
	return produce(s.Out)
}

func (s *session) writeReport(result *analyze.Report, files *source.Files) error {
	err := s.write(func(w io.Writer) error {
		switch s.format {
		case "json":
			return report.WriteJSON(w, result)
		case "sarif":
			root, err := s.repositoryRoot()
			if err != nil {
				return err
			}
			return sarif.Write(w, result, sarif.Options{Files: files, Root: root, Version: cmp.Or(result.ToolVersion, version.String())})
		case "html":
			return html.Write(w, result, files)
		case "fpcore":
			return report.WriteFPCore(w, result)
		}
		return text.WriteReport(w, result, text.Options{
			Files: files, Colour: s.wantsColour(), All: s.options.All, Fails: s.fails, Slowest: s.slowest,
		})
	})
	// Whoever cannot see the report still learns that nothing was analysed, or why the command fails.
	unseen := s.format != "" && s.format != "text" && (len(result.Functions) == 0 || s.verdict(result) != nil)
	if err == nil && (s.toFile() || unseen) {
		s.say(report.Summary(result))
	}
	return err
}

// repositoryRoot returns --source-root, or else the Git work tree around the working folder, or else that folder.
func (s *session) repositoryRoot() (string, error) {
	start, err := filepath.Abs(s.sourceRoot)
	if err != nil || s.sourceRoot != "" {
		return start, err
	}
	for folder := start; ; folder = filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, ".git")); err == nil {
			return folder, nil
		}
		if folder == filepath.Dir(folder) {
			return start, nil
		}
	}
}

func (s *session) wantsColour() bool {
	if s.colour == "always" || s.colour == "never" {
		return s.colour == "always"
	}
	_, isTerminal := terminalWidth(s.Out)
	return isTerminal && !s.toFile() && os.Getenv("NO_COLOR") == ""
}

// terminalWidth returns the columns of w, if it is a terminal that obeys escape sequences.
func terminalWidth(w io.Writer) (int, bool) {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0, false
	}
	columns, _, err := term.GetSize(int(file.Fd()))
	if columns == 0 {
		columns = 80
	}
	return columns, err == nil
}
