// Package compile turns source files into bitcode with the user's clang, flang or rustc.
//
// A project's files are not trusted. Flags that come from them pass through Filter, the compiler that they name is
// never run, no shell is used, and compilers write only to a temporary folder.
package compile

import (
	"path/filepath"
	"slices"
	"strings"
)

// A Language is a source language, or in this package a set of them. Zero is none.
type Language uint8

const (
	C Language = 1 << iota
	CPlusPlus
	Fortran
	Rust
	cargo // no language, but it has a program and flags of its own

	cFamily = C | CPlusPlus
)

func (l Language) String() string {
	switch l {
	case C:
		return "C"
	case CPlusPlus:
		return "C++"
	case Fortran:
		return "Fortran"
	case Rust:
		return "Rust"
	}
	return "no language"
}

// LanguageOf returns the language that a file's extension stands for, or zero. A .h file counts as C, and so does
// OpenCL; CUDA and HIP count as C++.
func LanguageOf(path string) Language {
	extension := filepath.Ext(path)
	if extension == ".C" {
		return CPlusPlus
	}
	switch strings.ToLower(extension) {
	case ".c", ".h", ".i", ".cl":
		return C
	case ".cc", ".cpp", ".cxx", ".c++", ".ii", ".hh", ".hpp", ".hxx", ".cu", ".cuh", ".hip":
		return CPlusPlus
	case ".f", ".for", ".fpp", ".f90", ".f95", ".f03", ".f08":
		return Fortran
	case ".rs":
		return Rust
	}
	return 0
}

// IsHeader reports whether a file is one to include, and not to compile alone, by its extension.
func IsHeader(path string) bool {
	return slices.Contains([]string{".h", ".hh", ".hpp", ".hxx", ".cuh", ""}, strings.ToLower(filepath.Ext(path)))
}

func isCHeader(path string) bool { return filepath.Ext(path) == ".h" }
