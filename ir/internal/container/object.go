package container

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"encoding/binary"
	"errors"
	"fmt"
)

// A finder returns the section of an object file that holds bitcode, or nil.
type finder func(data []byte) ([]byte, error)

var errSectionOutside = errors.New("a section lies outside the file")

func objectFormat(data []byte) (kind string, find finder) {
	if len(data) < 4 {
		return "", nil
	}
	switch string(data[:4]) {
	case elf.ELFMAG:
		return "an ELF object or program", findInELF
	case "\xCE\xFA\xED\xFE", "\xCF\xFA\xED\xFE", "\xFE\xED\xFA\xCE", "\xFE\xED\xFA\xCF":
		return "a Mach-O object or program", findInMachO
	case "\x00asm":
		return "a WebAssembly module", findInWasm
	}
	switch binary.LittleEndian.Uint16(data) {
	case pe.IMAGE_FILE_MACHINE_AMD64, pe.IMAGE_FILE_MACHINE_I386, pe.IMAGE_FILE_MACHINE_ARM64, pe.IMAGE_FILE_MACHINE_ARMNT:
		return "a Windows object", findInCOFF
	}
	if hasPrefix(data, "MZ") && bytes.IndexByte(data[:min(len(data), 64)], 0) >= 0 {
		return "a Windows program or library", findInCOFF
	}
	return "", nil
}

// findSafely guards against the standard library's readers, which do not promise to survive damaged files.
func findSafely(find finder, data []byte) (section []byte, err error) {
	defer func() {
		if failure := recover(); failure != nil {
			err = fmt.Errorf("%v", failure)
		}
	}()
	return find(data)
}

// isBitcodeSection knows the sections of -fembed-bitcode and rustc, and of -ffat-lto-objects.
func isBitcodeSection(name string) bool { return name == ".llvmbc" || name == ".llvm.lto" }

func sectionData(data []byte, offset, size uint64) ([]byte, error) {
	section := slice(data, offset, size)
	if section == nil {
		return nil, errSectionOutside
	}
	return section, nil
}

func findInELF(data []byte) ([]byte, error) {
	file, err := elf.NewFile(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	for _, s := range file.Sections {
		if isBitcodeSection(s.Name) {
			return sectionData(data, s.Offset, s.FileSize)
		}
	}
	return nil, nil
}

func findInMachO(data []byte) ([]byte, error) {
	file, err := macho.NewFile(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	for _, s := range file.Sections {
		if s.Seg == "__LLVM" && s.Name == "__bitcode" {
			return sectionData(data, uint64(s.Offset), s.Size)
		}
	}
	return nil, nil
}

func findInCOFF(data []byte) ([]byte, error) {
	file, err := pe.NewFile(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	for _, s := range file.Sections {
		if isBitcodeSection(s.Name) {
			return sectionData(data, uint64(s.Offset), uint64(s.Size))
		}
	}
	return nil, nil
}

func findInWasm(data []byte) ([]byte, error) {
	const headerSize, customSection = 8, 0
	// cut splits off a run of bytes that its length precedes.
	cut := func(data []byte) (content, rest []byte) {
		size, n := binary.Uvarint(data)
		if n <= 0 || size > uint64(len(data)-n) {
			return nil, nil
		}
		return data[n:][:size], data[n:][size:]
	}
	for rest := data[min(headerSize, len(data)):]; len(rest) > 0; {
		id := rest[0]
		var section []byte
		if section, rest = cut(rest[1:]); section == nil {
			return nil, errSectionOutside
		}
		if name, content := cut(section); id == customSection && isBitcodeSection(string(name)) {
			return content, nil
		}
	}
	return nil, nil
}
