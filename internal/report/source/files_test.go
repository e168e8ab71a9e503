package source_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"unicode/utf16"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/report/source"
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

func TestUTF16(t *testing.T) {
	const line = "double é = 1; // mgde-ignore: exact"
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		var data []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + line + "\r\n")) {
			data = order.AppendUint16(data, unit)
		}
		loc := analyze.Location{File: filepath.Join(t.TempDir(), "wide.c"), Line: 1}
		if err := os.WriteFile(loc.File, data, 0o666); err != nil {
			t.Fatal(err)
		}
		var files source.Files
		if comments, _ := files.Comments(loc, "mgde-ignore"); len(comments) != 1 {
			t.Errorf("%v: got the comments %v", order, comments)
		}
		if got, _ := files.Line(loc); got != line {
			t.Errorf("%v: got %q", order, got)
		}
	}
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

func TestAFileThatLacksOneTextCanStillBeRead(t *testing.T) {
	at := analyze.Location{File: filepath.Join(t.TempDir(), "a.c"), Line: 1}
	if err := os.WriteFile(at.File, []byte("int one;"), 0o666); err != nil {
		t.Fatal(err)
	}
	var files source.Files
	if files.Mentions(at, "two") || files.Mentions(at, "twofold") || !files.Mentions(at, "one") {
		t.Error("Mentions does not tell the texts apart")
	}
	if line, _ := files.Line(at); line != "int one;" {
		t.Errorf("got %q", line)
	}
}
