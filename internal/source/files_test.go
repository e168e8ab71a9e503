package source_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/source"
)

func TestLine(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "a b.c")
	if err := os.WriteFile(path, []byte("one\r\ntwo"), 0o666); err != nil {
		t.Fatal(err)
	}
	files := source.Files{Folders: []string{folder}}
	expect := func(loc analyze.Location, want string) {
		t.Helper()
		if got, ok := files.Line(loc); got != want || ok != (want != "") {
			t.Errorf("%+v: got %q, %v; want %q", loc, got, ok, want)
		}
	}
	expect(analyze.Location{File: "a b.c", Directory: folder, Line: 1}, "one")
	expect(analyze.Location{File: path, Directory: "/elsewhere", Line: 2}, "two")
	expect(analyze.Location{File: "a b.c", Directory: "/moved/away", Line: 2}, "two")
	expect(analyze.Location{File: path, Line: 3}, "")
	expect(analyze.Location{Line: 1}, "")
	files.Overlay(path, []byte("unsaved\n"))
	expect(analyze.Location{File: "a b.c", Directory: folder, Line: 1}, "unsaved")
}

func TestOnlyRegularFilesOfBoundedSizeAreRead(t *testing.T) {
	folder := t.TempDir()
	pipe, huge := filepath.Join(folder, "pipe.c"), filepath.Join(folder, "huge.c")
	if err := syscall.Mkfifo(pipe, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(huge, []byte("x\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(huge, 17<<20); err != nil {
		t.Fatal(err)
	}
	var files source.Files
	for _, path := range []string{pipe, huge, folder, filepath.Join(folder, "absent.c")} {
		if _, ok := files.Line(analyze.Location{File: path, Line: 1}); ok {
			t.Errorf("%s was read", path)
		}
	}
}
