// Package container finds LLVM bitcode inside the files that carry it: Apple's wrapper, object files, universal
// binaries and archives. It also tells what a file that carries none seems to be.
package container

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// Magic starts every bitcode file.
const Magic = "BC\xC0\xDE"

const (
	wrapperMagic     = "\xDE\xC0\x17\x0B"
	archiveMagic     = "!<arch>\n"
	thinArchiveMagic = "!<thin>\n"
	universalMagic   = "\xCA\xFE\xBA\xBE"
)

const embedAdvice = "compile with clang -g -c -emit-llvm, -flto or -fembed-bitcode, or with rustc -g --emit=llvm-bc"

// A Part is a stretch of bitcode, which starts with Magic.
type Part struct {
	Member string // of an archive
	Data   []byte
}

// An Error says why a container gives no bitcode.
type Error struct {
	Member string
	Offset int
	Cause  string

	absent bool // the container is sound, but holds none
}

func failure(offset int, format string, args ...any) *Error {
	return &Error{Offset: offset, Cause: fmt.Sprintf(format, args...)}
}

func absence(what string) *Error {
	return &Error{Cause: "this is " + what + " with no LLVM bitcode in it; " + embedAdvice, absent: true}
}

func hasPrefix(data []byte, prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }

// Extract returns the bitcode in data. It returns neither parts nor an error if data is of no kind that it knows.
func Extract(data []byte) ([]Part, *Error) {
	if hasPrefix(data, universalMagic) {
		if data = firstSlice(data); data == nil {
			return nil, nil
		}
	}
	switch {
	case hasPrefix(data, archiveMagic):
		return fromArchive(data)
	case hasPrefix(data, thinArchiveMagic):
		return nil, failure(0, "this is a thin archive, which only names its members; pass those files instead")
	}
	return fromFile(data)
}

// firstSlice returns the file for the first architecture of a universal binary. Java classes have the same magic.
func firstSlice(data []byte) []byte {
	const mostArchitectures = 32
	if len(data) < 28 || binary.BigEndian.Uint32(data[4:]) > mostArchitectures {
		return nil
	}
	return slice(data, uint64(binary.BigEndian.Uint32(data[16:])), uint64(binary.BigEndian.Uint32(data[20:])))
}

// slice returns nil if the range is not inside data.
func slice(data []byte, offset, size uint64) []byte {
	if total := uint64(len(data)); offset > total || size > total-offset {
		return nil
	}
	return data[offset : offset+size]
}

func isBitcode(data []byte) bool { return hasPrefix(data, Magic) || hasPrefix(data, wrapperMagic) }

func fromFile(data []byte) ([]Part, *Error) {
	if isBitcode(data) {
		return unwrap(data)
	}
	kind, find := objectFormat(data)
	if find == nil {
		return nil, nil
	}
	section, err := findSafely(find, data)
	if err != nil {
		return nil, failure(0, "this is %s that is cut short or damaged (%v)", kind, err)
	}
	if !isBitcode(section) { // -fembed-bitcode=marker leaves an empty one
		return nil, absence(kind)
	}
	return unwrap(section)
}

// unwrap removes the wrappers around one or more files that lie end to end.
func unwrap(data []byte) (parts []Part, _ *Error) {
	const headerSize = 20
	rest := data
	for hasPrefix(rest, wrapperMagic) {
		var content []byte
		var offset uint64
		if len(rest) >= headerSize {
			offset = uint64(binary.LittleEndian.Uint32(rest[8:]))
			content = slice(rest, offset, uint64(binary.LittleEndian.Uint32(rest[12:])))
		}
		if !hasPrefix(content, Magic) {
			return nil, failure(len(data)-len(rest), "the file is cut short or damaged: its wrapper leads to no bitcode")
		}
		parts = append(parts, Part{Data: content})
		rest = bytes.TrimLeft(rest[offset+uint64(len(content)):], "\x00\n")
	}
	if hasPrefix(rest, Magic) {
		parts = append(parts, Part{Data: rest})
	}
	return parts, nil
}

// fromArchive reads the GNU, BSD and Windows variants of ar. Members with no bitcode, such as the index and Rust's
// metadata, are passed over.
func fromArchive(data []byte) (parts []Part, _ *Error) {
	const headerSize = 60
	var longNames []byte
	for at := len(archiveMagic); at < len(data); {
		header := string(slice(data, uint64(at), headerSize))
		if !strings.HasSuffix(header, "`\n") {
			return nil, failure(at, "the archive is cut short or damaged: expected the header of a member")
		}
		size, err := strconv.ParseUint(strings.TrimSpace(header[48:58]), 10, 63)
		content := slice(data, uint64(at+headerSize), size)
		if err != nil || content == nil {
			return nil, failure(at, "the archive is cut short or damaged: a member does not fit in it")
		}
		at += headerSize + len(content) + len(content)%2

		name := strings.TrimSpace(header[:16])
		if name == "//" {
			longNames = content
		}
		if name == "/" || name == "//" || name == "/SYM64/" {
			continue
		}
		name, content = memberName(name, content, longNames)
		found, failed := fromFile(content)
		if failed != nil && !failed.absent {
			failed.Member = name
			return nil, failed
		}
		for _, part := range found {
			parts = append(parts, Part{name, part.Data})
		}
	}
	if len(parts) == 0 {
		return nil, absence("an archive")
	}
	return parts, nil
}

// memberName resolves a long name, which BSD puts before the content and GNU in a table.
func memberName(name string, content, longNames []byte) (string, []byte) {
	const longest = 255
	if digits, ok := strings.CutPrefix(name, "#1/"); ok {
		if length, err := strconv.ParseUint(digits, 10, 31); err == nil && length <= uint64(len(content)) {
			name, content = string(content[:min(length, longest)]), content[length:]
		}
	} else if digits, ok := strings.CutPrefix(name, "/"); ok {
		if offset, err := strconv.ParseUint(digits, 10, 31); err == nil && offset < uint64(len(longNames)) {
			name = string(longNames[offset:min(offset+longest, uint64(len(longNames)))])
		}
	}
	if end := strings.IndexAny(name, "\n\x00"); end >= 0 {
		name = name[:end]
	}
	// The name goes into messages, so it must not carry control characters.
	quoted := strconv.QuoteToGraphic(strings.TrimSuffix(name, "/"))
	return quoted[1 : len(quoted)-1], content
}
