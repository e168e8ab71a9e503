package cli

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/crash"
)

// The scenarios in cmd/mgde-ir/testdata test the command as a whole; these reach what they cannot.

type panickingStream struct{}

func (panickingStream) Read([]byte) (int, error)  { panic("boom") }
func (panickingStream) Write([]byte) (int, error) { panic("boom") }

func TestPanicIsExplained(t *testing.T) {
	for trace, wantStack := range map[string]bool{"": false, "1": true} {
		t.Setenv("MGDE_TRACE", trace)
		for _, command := range []string{"--version", "analyze -"} { // the second reads on another goroutine
			var stderr strings.Builder
			status := Main(t.Context(), strings.Fields(command), Streams{In: panickingStream{}, Out: panickingStream{}, Err: &stderr})
			got := stderr.String()
			if status != 70 || !strings.Contains(got, "internal error: boom") || strings.Contains(got, "goroutine") != wantStack {
				t.Errorf("%s: status %d:\n%s", command, status, got)
			}
		}
	}
}

func TestErrorsCannotControlTheTerminal(t *testing.T) {
	var stderr strings.Builder
	Main(t.Context(), []string{"merge", "\x1b[2J.json"}, Streams{Out: io.Discard, Err: &stderr})
	if got := stderr.String(); !strings.HasPrefix(got, `mgde-ir: \x1b[2J.json: no such file`) {
		t.Errorf("got %q", got)
	}
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(10*time.Millisecond, cancel)
	if status := Main(ctx, []string{"analyze", "-"}, Streams{In: silent, Out: io.Discard, Err: io.Discard}); status != 130 {
		t.Errorf("the status is %d", status)
	}
}

func TestManualNamesEveryFlag(t *testing.T) {
	manual, err := os.ReadFile("../../docs/usage.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, command := range new(session).commands() {
		if !bytes.Contains(manual, []byte("mgde-ir "+command.Name)) {
			t.Errorf("docs/usage.md does not mention the command %s", command.Name)
		}
		for _, flag := range command.Flags {
			if !bytes.Contains(manual, []byte("--"+flag.Name)) {
				t.Errorf("docs/usage.md does not mention %s --%s", command.Name, flag.Name)
			}
		}
	}
}

// Each line of the list is a command and a flag, followed by = if that takes any value, or by =CHOICE.
func TestReleasedFlagsRemain(t *testing.T) {
	var released []byte
	for _, release := range []string{"2dec710", "511a5f4"} {
		list, err := os.ReadFile("../../testdata/release/" + release + "/flags.txt")
		if err != nil {
			t.Fatal(err)
		}
		released = append(released, list...)
	}
	present := map[string]bool{}
	for _, command := range new(session).commands() {
		for _, flag := range command.Flags {
			for _, form := range []string{"--" + flag.Name, "-" + flag.Short} {
				present[command.Name+" "+form] = !flag.TakesValue()
				present[command.Name+" "+form+"="] = flag.TakesValue() && flag.Choices == nil
				for _, choice := range flag.Choices {
					present[command.Name+" "+form+"="+choice] = true
				}
			}
		}
	}
	for line := range strings.Lines(string(released)) {
		if !present[strings.TrimSpace(line)] {
			t.Errorf("released, and no longer accepted: %s", line)
		}
	}
}

func writing(text string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		io.WriteString(w, text)
		return err
	}
}

func TestWriteAtomically(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "report"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink("report", link)); err != nil {
		t.Fatal(err)
	}
	opened, err := os.Open(file)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()

	err = writeAtomically(link, writing("half", io.ErrShortWrite))
	if text, _ := os.ReadFile(file); err == nil || string(text) != "old" {
		t.Errorf("after a failure the file holds %q; the error is %v", text, err)
	}
	err = errors.Join(checkWritable(link), writeAtomically(link, writing("new", nil)))
	text, _ := os.ReadFile(file)
	info, _ := os.Stat(file)
	if entries, _ := os.ReadDir(folder); err != nil || string(text) != "new" || info.Mode() != 0o600 || len(entries) != 2 {
		t.Errorf("got %q with mode %v among %v; the error is %v", text, info.Mode(), entries, err)
	}
	if text, _ := io.ReadAll(opened); string(text) != "old" {
		t.Errorf("a reader that had the file open sees %q", text)
	}
}

func TestPipeIsWrittenNotReplaced(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o666); err != nil {
		t.Fatal(err)
	}
	reader, err := os.OpenFile(pipe, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	err = writeAtomically(pipe, writing("text", nil))
	if text, _ := io.ReadAll(reader); err != nil || string(text) != "text" {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestProgressBar(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var quick, slow strings.Builder
		bar := startProgress(&quick, 80, functions)
		time.Sleep(progressDelay / 2)
		bar.stop()

		bar = startProgress(&slow, 48, functions)
		bar.update(functions, 1, 4)
		time.Sleep(2*time.Second + progressInterval/2)
		bar.stop()
		time.Sleep(time.Second)
		if quick.Len() > 0 {
			t.Errorf("a quick run drew %q", &quick)
		}
		if want := eraseLine + "[###         ] 1/4 functions, 2 s (Ctrl-C: repo" + eraseLine; !strings.HasSuffix(slow.String(), want) {
			t.Errorf("got %q, want it to end with %q", &slow, want)
		}
	})
}

func TestAFaultInOneFunctionOutranksTheFindings(t *testing.T) {
	result := &analyze.Report{Functions: []analyze.Function{{Name: "sound"}, {Name: "lost", Status: analyze.Skipped, InternalError: "bind.follow"}}}
	s := &session{}
	s.strict = true
	if fault, ok := errors.AsType[*crash.Error](s.verdict(result)); !ok || !strings.Contains(fault.Error(), "lost") {
		t.Errorf("got %v", fault)
	}
}
