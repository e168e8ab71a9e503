// Package config reads mgde.toml, a project's settings. docs/configuration.md describes the file.
package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/analyze"
	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

// FileName is what Find looks for.
const FileName = "mgde.toml"

const maxSize = 1 << 20

// A Config holds the settings of one file. The zero value changes nothing.
type Config struct {
	Path          string   // "" if there is no file
	CompilerFlags []string // those that cannot run code or write files, with absolute paths
	Exclude       []string // globs over source files, as written
	Warnings      []string // for the user: the compiler flags that were left out

	options analyze.Options
}

// An Error is a fault in the file.
type Error struct {
	Path  string
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("%s:%d: %s", e.Path, e.Line, e.Cause) }

// Find reads the nearest mgde.toml in or above start, which is a folder or a file that need not exist.
func Find(start string) (*Config, error) {
	if path := Locate(start); path != "" {
		return Read(path)
	}
	return &Config{}, nil
}

// Locate returns the path of the file that Find would read, relative if start is, or "".
func Locate(start string) string {
	folder := start
	if info, err := os.Stat(start); err != nil || !info.IsDir() {
		folder = filepath.Dir(start)
	}
	full, err := filepath.Abs(folder)
	if err != nil {
		return ""
	}
	for {
		if info, err := os.Stat(filepath.Join(full, FileName)); err == nil {
			// ".." leads elsewhere if the working folder was reached through a symbolic link.
			short := filepath.Join(folder, FileName)
			if same, err := os.Stat(short); err == nil && os.SameFile(info, same) {
				return short
			}
			return filepath.Join(full, FileName)
		}
		if full == filepath.Dir(full) {
			return ""
		}
		folder, full = filepath.Join(folder, ".."), filepath.Dir(full)
	}
}

// Read reads the settings at path. A fault in the text is an *Error.
func Read(path string) (*Config, error) {
	data, err := textenc.ReadRaw(path, maxSize>>20)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse reads settings from data, as if it lay at path.
func Parse(path string, data []byte) (*Config, error) {
	text, err := textenc.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return decode(path, text)
}

// Excluded returns the globs of Exclude as they read from the file's folder, wherever the working one is.
func (c *Config) Excluded() (globs []string) {
	folder, _ := filepath.Abs(filepath.Dir(c.Path))
	for _, glob := range c.Exclude {
		switch {
		case filepath.IsAbs(glob):
			globs = append(globs, glob)
		case strings.HasPrefix(glob, "./") || strings.HasPrefix(glob, "../"):
			globs = append(globs, filepath.Join(folder, glob))
		default:
			globs = append(globs, filepath.Join(folder, glob), filepath.Join(folder, "*", glob))
		}
	}
	return globs
}

// Apply puts the file's rules before any in options, and fills in the options that are still zero.
func (c *Config) Apply(options *analyze.Options) {
	options.Rules = slices.Concat(c.options.Rules, options.Rules)
	if len(options.Functions) == 0 {
		options.Functions = slices.Clone(c.options.Functions)
	}
	if len(options.Run) == 0 {
		options.Run = slices.Clone(c.options.Run)
	}
	options.Method = cmp.Or(options.Method, c.options.Method)
	options.Seed = cmp.Or(options.Seed, c.options.Seed)
	options.Effort = cmp.Or(options.Effort, c.options.Effort)
	options.FMA = cmp.Or(options.FMA, c.options.FMA)
}
