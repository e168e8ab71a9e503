package lower

import (
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/ir"
)

// A caller lays its extra arguments out as on the target's stack and passes their address. va_start marks the
// registers as used up, so the code that the compiler wrote for va_arg finds each argument there.

// listKind is the shape of a target's va_list.
type listKind int

const (
	pointerList listKind = iota
	systemVList          // x86-64 outside Windows
	aapcsList            // AArch64 outside Windows and Apple's systems
)

func (l *lowerer) listKind() listKind {
	triple := l.Module.Triple
	switch {
	case strings.Contains(triple, "windows"):
	case strings.HasPrefix(triple, "x86_64"):
		return systemVList
	case strings.HasPrefix(triple, "aarch64") && !strings.Contains(triple, "apple"):
		return aapcsList
	}
	return pointerList
}

func (l *lowerer) argumentListSize() uint64 {
	return [...]uint64{pointerList: l.layout.PointerSize, systemVList: 24, aapcsList: 32}[l.listKind()]
}

// cursor returns the field of a va_list that points to the next argument on the stack.
func (l *lowerer) cursor(list ir.Value) place {
	if l.listKind() == systemVList {
		return l.placeOf(list).plus(8)
	}
	return l.placeOf(list)
}

func (l *lowerer) startArguments(list ir.Value) {
	l.storeAt(l.cursor(list), l.layout.PointerSize, l.out.Params[len(l.out.Params)-1])
	switch l.listKind() {
	case systemVList:
		l.storeAt(l.placeOf(list), 8, l.number(176<<32|48))
	case aapcsList:
		l.storeAt(l.placeOf(list).plus(24), 8, 0)
	}
}

// argumentSlot returns the alignment and size of an argument on the stack.
func (l *lowerer) argumentSlot(t *ir.Type) (align, size uint64) {
	word := l.layout.PointerSize
	return max(word, l.layout.Align(t)), (l.layout.Size(t) + word - 1) / word * word
}

func (l *lowerer) packArguments(call *ir.Instr, extra []ir.Value) code.Reg {
	allocation := len(l.pending)
	area := l.emit(code.Inst{Op: code.Allocate})
	var offset uint64
	for i, arg := range extra {
		byValue, t := call.ByVal(len(call.Elem.Fields)+i), arg.Type()
		if strings.HasPrefix(l.Module.Triple, "wasm") { // it passes the address of the caller's copy
			byValue = nil
		}
		if byValue != nil {
			t = byValue
		}
		align, size := l.argumentSlot(t)
		offset = (offset + align - 1) / align * align
		at := place{base: area, offset: offset}
		if byValue != nil {
			l.copyBytes(l.formAddress(at), l.scalar(arg), l.layout.Size(t))
		} else {
			for n, lane := range Lanes(l.layout, t) {
				l.storeAt(at.plus(lane.Offset), lane.Size, l.lanes(arg)[n])
			}
		}
		offset += size
	}
	l.pending[allocation].Offset = offset
	return area
}

// nextArgument lowers the va_arg instruction.
func (l *lowerer) nextArgument(instr *ir.Instr) []code.Reg {
	cursor, word := l.cursor(instr.Operands[0]), l.layout.PointerSize
	align, size := l.argumentSlot(instr.Typ)
	unaligned := l.formAddress(place{base: l.loadAt(cursor, word), offset: align - 1})
	at := place{base: l.binary(ir.And, 64, unaligned, l.number(-align))}
	l.storeAt(cursor, word, l.formAddress(at.plus(size)))
	lanes := Lanes(l.layout, instr.Typ)
	return l.eachLane(instr.Typ, func(i int) code.Reg { return l.loadAt(at.plus(lanes[i].Offset), lanes[i].Size) })
}
