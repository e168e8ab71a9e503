package ir

import (
	"fmt"
	"unsafe"

	"github.com/mgde-ir/mgde-ir/internal/textenc"
	"github.com/mgde-ir/mgde-ir/ir/internal/bitstream"
	"github.com/mgde-ir/mgde-ir/ir/internal/container"
	"github.com/mgde-ir/mgde-ir/ir/internal/lexer"
)

// Read parses bitcode, textual IR, an object file with embedded bitcode or an archive of those, known by content.
// The name is used in errors. The module keeps data, which must not change afterwards.
func Read(name string, data []byte) (m *Module, err error) {
	if len(data) > maxFileSize {
		return nil, &FormatError{name, "byte 0", fmt.Sprintf("the file is larger than the limit of %d bytes", maxFileSize)}
	}
	parts, failure := container.Extract(data)
	if failure != nil {
		return nil, &FormatError{memberName(name, failure.Member), fmt.Sprintf("byte %d", failure.Offset), failure.Cause}
	}
	if parts == nil {
		return readOther(name, data)
	}
	var modules []*Module
	for _, part := range parts {
		found, err := readBitcode(memberName(name, part.Member), part.Data)
		if err != nil {
			return nil, err
		}
		modules = append(modules, found...)
	}
	if m, err = Link(modules...); err == nil {
		m.Name = name
	}
	return m, err
}

func memberName(file, member string) string {
	if member == "" {
		return file
	}
	return file + "(" + member + ")"
}

// readOther reads a file that holds no bitcode, which leaves textual IR.
func readOther(name string, data []byte) (_ *Module, err error) {
	defer catch(name, &err)
	if cause := container.DescribeFormat(data); cause != "" {
		return nil, &FormatError{name, "byte 0", cause}
	}
	if data, err = textenc.Decode(data); err != nil {
		return nil, &FormatError{name, "encoding", err.Error()}
	}
	text := unsafe.String(unsafe.SliceData(data), len(data)) // Read's contract keeps data from changing
	if !isTextualIR(text) {
		return nil, &FormatError{name, "byte 0", container.DescribeContent(data)}
	}
	return readText(name, text), nil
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
	case *lexer.Error:
		*err = &FormatError{file, fmt.Sprintf("line %d, column %d", failure.Line, failure.Column), failure.Cause}
	case *FormatError:
		*err = failure
	case *UnsupportedError:
		*err = failure
	default:
		panic(failure)
	}
}
