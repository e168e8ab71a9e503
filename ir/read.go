package ir

import (
	"bytes"
	"fmt"

	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
)

// Read parses bitcode, textual IR, an object file with embedded bitcode or an archive of those, known by content.
// The name is used in errors. The module keeps data, which must not change afterwards.
func Read(name string, data []byte) (m *Module, err error) {
	defer catch(name, &err)
	if len(data) > maxFileSize {
		return nil, &FormatError{name, "byte 0", fmt.Sprintf("the file is larger than the limit of %d bytes", maxFileSize)}
	}
	if !bytes.HasPrefix(data, []byte(bitcodeMagic)) {
		return nil, &FormatError{name, "byte 0", "not LLVM bitcode"}
	}
	return Link(readBitcode(name, data)...)
}

// A FormatError reports input that is damaged, foreign or beyond a limit.
type FormatError struct {
	File  string
	Place string // such as "byte 120" or "line 3, column 7"
	Cause string
}

func (e *FormatError) Error() string { return e.File + ": " + e.Place + ": " + e.Cause }

// An UnsupportedError reports a construct, perhaps of a newer LLVM, that the reader does not know.
type UnsupportedError struct{ What string }

func (e *UnsupportedError) Error() string { return "unsupported " + e.What }

// catch is deferred wherever decoding starts. The decoders report bad input by panicking with one of the types
// below, which spares their inner loops a check after every operand. Any other panic is a bug and goes on.
func catch(file string, err *error) {
	switch failure := recover().(type) {
	case nil:
	case *bitstream.Error:
		*err = &FormatError{file, fmt.Sprintf("byte %d", failure.Offset), failure.Cause}
	case *FormatError:
		*err = failure
	case *UnsupportedError:
		*err = failure
	default:
		panic(failure)
	}
}
