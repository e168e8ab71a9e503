package container

import (
	"bytes"
	"strings"
)

const (
	wanted       = "expected LLVM bitcode (.bc) or textual IR (.ll)"
	unpackAdvice = "unpack it first"
)

var signatures = [...]struct{ magic, what, advice string }{
	{"\x89PNG", "a PNG image", wanted},
	{"\xFF\xD8\xFF", "a JPEG image", wanted},
	{"GIF8", "a GIF image", wanted},
	{"%PDF-", "a PDF document", wanted},
	{"\x1F\x8B", "compressed with gzip", unpackAdvice},
	{"BZh", "compressed with bzip2", unpackAdvice},
	{"\xFD7zXZ", "compressed with xz", unpackAdvice},
	{"\x28\xB5\x2F\xFD", "compressed with zstd", unpackAdvice},
	{"PK\x03\x04", "a zip archive", unpackAdvice},
	{"CPCH", "a precompiled header or C++ module", embedAdvice},
	{"rust\x00\x00\x00", "Rust's metadata, which has no code", "compile with rustc -g --emit=llvm-bc"},
	{"\x00\x00\xFF\xFF", "a Windows import library or /bigobj object", embedAdvice},
	{"version https://git-lfs", "a Git LFS pointer", "fetch the real file with git lfs pull"},
}

// languages lists, for each kind of text, how some of its lines start.
var languages = [...]struct{ what, starts, advice string }{
	{"C or C++ source", "#include|#define|#pragma|#if|template|namespace |typedef |static |double |float |int |void ",
		"compile it with clang -g -c -emit-llvm"},
	{"Rust source", "fn |pub |use |#[|#![", "compile it with rustc -g --crate-type=lib --emit=llvm-bc"},
	{"Fortran source", "subroutine |function |program |implicit none|end function|end module",
		"compile it with flang -g -c -emit-llvm"},
	{"assembly", ".text|.file|.section|.globl", "add -emit-llvm to the compiler's flags"},
}

// DescribeFormat says what data is and what to do about it, if its first bytes tell. Otherwise it returns "".
func DescribeFormat(data []byte) string {
	for _, s := range signatures {
		if hasPrefix(data, s.magic) {
			return "the file is " + s.what + "; " + s.advice
		}
	}
	switch {
	case len(data) == 0:
		return "the file is empty; " + wanted
	case strings.HasPrefix(Magic, string(data[:min(len(data), len(Magic))])):
		return "the file is cut short: it ends within bitcode's signature"
	case hasPrefix(data, "\xFF\xFEB\x00C\x00"), hasPrefix(bytes.TrimPrefix(data, []byte("\uFEFF")), "BC\uFFFD"):
		return "the file is bitcode that was saved as text, which destroys it; write it with the compiler's -o, not with >"
	}
	return ""
}

// DescribeContent says what a file of no known format seems to be, and what to do about it.
func DescribeContent(text []byte) string {
	sample := string(text[:min(len(text), 1<<16)])
	if strings.Contains(sample, "\x00") {
		return "the file is binary data of an unknown kind; " + wanted
	}
	onlyComments := true
	for line := range strings.Lines(strings.ToLower(sample)) {
		line = strings.TrimSpace(line)
		onlyComments = onlyComments && (line == "" || line[0] == ';')
		for _, language := range languages {
			for start := range strings.SplitSeq(language.starts, "|") {
				if strings.HasPrefix(line, start) {
					return "the file seems to be " + language.what + ", not LLVM IR; " + language.advice
				}
			}
		}
	}
	if onlyComments {
		return "the file is empty but for spaces or comments; " + wanted
	}
	return "the file is text, but does not start as LLVM IR does; " + wanted
}
