package compile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mgde-ir/mgde-ir/internal/textenc"
)

// DatabaseName is the file in which build systems list their compiler commands.
const DatabaseName = "compile_commands.json"

const (
	maxTextMiB       = 256
	maxResponseFiles = 16 // for one command
)

// A Database is a compile_commands.json.
type Database struct {
	entries []entry // one for each file: the first
}

type entry struct {
	Directory string   `json:"directory"`
	File      string   `json:"file"`
	Arguments []string `json:"arguments"`
	Command   string   `json:"command"`

	known *Unit // in place of a command
}

// FileIn returns the path of a regular file in a folder, or "".
func FileIn(folder, name string) string {
	path := filepath.Join(folder, name)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return path
	}
	return ""
}

func findAbove(source string, in func(folder string) string) string {
	for folder := filepath.Dir(absolute(".", source)); ; folder = filepath.Dir(folder) {
		if path := in(folder); path != "" || folder == filepath.Dir(folder) {
			return path
		}
	}
}

// ReadDatabase reads the database at path.
func ReadDatabase(path string) (*Database, error) {
	if filepath.Base(path) == FpmManifestName {
		return fpmDatabase(path)
	}
	data, err := readText(path)
	if err != nil {
		return nil, err
	}
	return ParseDatabase(path, data)
}

// ParseDatabase reads a database from data. Relative folders in it start from the folder of path.
func ParseDatabase(path string, data []byte) (*Database, error) {
	data, err := textenc.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var entries []entry
	if err := json.Unmarshal(data, &entries); err != nil {
		return nil, fmt.Errorf("%s: %s", path, describeJSONError(data, err))
	}
	var db Database
	seen := map[string]bool{}
	for i, e := range entries {
		if e.File == "" || e.Command == "" && len(e.Arguments) == 0 {
			return nil, fmt.Errorf(`%s: entry %d: a compilation database needs "file", and "command" or "arguments"`, path, i+1)
		}
		e.Directory = absolute(filepath.Dir(path), e.Directory)
		e.File = absolute(e.Directory, e.File)
		if !seen[e.File] {
			seen[e.File] = true
			db.entries = append(db.entries, e)
		}
	}
	return &db, nil
}

// DatabaseOf returns a database that lists some units.
func DatabaseOf(units []Unit) *Database {
	var db Database
	for _, unit := range units {
		db.entries = append(db.entries, entry{File: absolute(".", unit.Path), known: &unit})
	}
	return &db
}

func describeJSONError(data []byte, err error) string {
	line := func(offset int64) int { return bytes.Count(data[:min(int(offset), len(data))], []byte("\n")) + 1 }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Sprintf("line %d: %v", line(syntax.Offset), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Sprintf("line %d: unexpected %s; a compilation database is a list of commands", line(wrong.Offset), wrong.Value)
	}
	return err.Error()
}

// Units returns every file, in order, by its absolute path. Those in other languages have no Language.
func (db *Database) Units() []Unit {
	if db == nil {
		return nil
	}
	units := make([]Unit, len(db.entries))
	for i, e := range db.entries {
		units[i] = e.unit()
	}
	return units
}

// Unit returns how to compile a source file. One that is not listed, such as a header or a new file, borrows the
// flags of the listed file nearest to it. A nil Database lists nothing.
func (db *Database) Unit(path string) Unit {
	unit := Unit{Path: path, Language: LanguageOf(path)}
	if db == nil {
		return unit
	}
	kin := unit.Language
	if isCHeader(path) {
		kin = cFamily
	}
	full := absolute(".", path)
	info, _ := os.Stat(full)
	var nearest *entry
	longest := -1
	for i := range db.entries {
		e := &db.entries[i]
		if e.File == full || filepath.Base(e.File) == filepath.Base(full) && isFile(e.File, info) {
			nearest = e
			break
		}
		if shared := sharedPrefix(e.File, full); shared > longest && LanguageOf(e.File)&kin != 0 && deviceDialect(e.File) == deviceDialect(path) {
			nearest, longest = e, shared
		}
	}
	if nearest != nil {
		listed := nearest.unit()
		listed.Path, listed.Language = path, cmp.Or(listed.Language, unit.Language)
		return listed
	}
	return unit
}

// isFile sees through symbolic links.
func isFile(path string, want os.FileInfo) bool {
	info, err := os.Stat(path)
	return err == nil && want != nil && os.SameFile(info, want)
}

// Nearest returns the index of the first of the files that share most folders with path, and whether another ties.
func Nearest(path string, files []string) (index int, tied bool) {
	folderOf := func(file string) string { return filepath.Dir(absolute(".", file)) + "/" }
	own, best := folderOf(path), -1
	for i, file := range files {
		folder := folderOf(file)
		score := 2 * strings.Count(own[:sharedPrefix(own, folder)], "/")
		if strings.HasPrefix(own, folder) { // not in a folder beside it
			score++
		}
		if score >= best {
			if tied = score == best; !tied {
				index, best = i, score
			}
		}
	}
	return index, tied
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

func (e *entry) unit() Unit {
	if e.known != nil {
		unit := *e.known
		unit.Flags = slices.Clone(unit.Flags)
		return unit
	}
	args := e.Arguments
	if len(args) == 0 {
		args = SplitCommand(e.Command)
		if first := splitWindowsCommand(e.Command); len(first) > 0 && strings.HasSuffix(programName(first[0]), "cl") {
			args = first
		}
	}
	d, args := splitDriver(args)
	args = expandResponseFiles(args, e.Directory)
	unit := Unit{Path: e.File, Language: LanguageOf(e.File)}
	if unit.Language == C && strings.Contains(d.name, "++") {
		unit.Language = CPlusPlus
	}
	for i, arg := range args {
		if arg == "-x" && i+1 < len(args) {
			arg += args[i+1]
		}
		switch arg {
		case "-xc++":
			unit.Language = CPlusPlus
		case "-xc":
			unit.Language = C
		case "-xf95-cpp-input", "-xf77-cpp-input":
			args = append(slices.Clip(args), "-cpp")
		}
	}
	d.translate(args, e.Directory, &unit)
	unit.inherited = len(unit.Flags)
	return unit
}

// expandResponseFiles replaces each @FILE by the arguments in it, so that they are filtered like any others. One that
// cannot be read stays.
func expandResponseFiles(args []string, folder string) []string {
	for i, left := 0, maxResponseFiles; i < len(args) && left > 0; i++ {
		name, used := strings.TrimPrefix(args[i], "@"), 1
		if args[i] == "--options-file" && i+1 < len(args) { // nvcc's
			name, used = args[i+1], 2
		}
		if name == args[i] {
			continue
		}
		if text, err := readText(absolute(folder, name)); err == nil {
			args = slices.Concat(args[:i], SplitCommand(string(text)), args[i+used:])
			i, left = i-1, left-1
		}
	}
	return args
}

// splitWindowsCommand splits words where a backslash escapes only a quotation mark.
func splitWindowsCommand(command string) []string {
	return SplitCommand(strings.NewReplacer(`\"`, `\"`, `\`, `\\`).Replace(command))
}

// SplitCommand splits words by a POSIX shell's quoting rules, and expands nothing.
func SplitCommand(command string) []string {
	var words []string
	var word []byte
	var quote byte
	inWord := false
	for i := 0; i < len(command); i++ {
		switch c := command[i]; {
		case c == '\\' && i+1 < len(command) && (quote == 0 || quote == '"' && strings.IndexByte("\"\\$`", command[i+1]) >= 0):
			i++
			word, inWord = append(word, command[i]), true
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && (c == '"' || c == '\''):
			quote, inWord = c, true
		case quote == 0 && strings.IndexByte(" \t\r\n", c) >= 0:
			if inWord {
				words = append(words, string(word))
			}
			word, inWord = word[:0], false
		default:
			word, inWord = append(word, c), true
		}
	}
	if inWord {
		words = append(words, string(word))
	}
	return words
}

func readText(path string) ([]byte, error) {
	data, err := textenc.ReadRaw(path, maxTextMiB)
	if err != nil {
		return nil, err
	}
	if data, err = textenc.Decode(data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}
