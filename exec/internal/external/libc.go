package external

import (
	"bytes"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

func (t table) addC() {
	t.reject("it aborts", "abort llvm.trap llvm.debugtrap llvm.ubsantrap __stack_chk_fail")
	t.reject("an assertion fails", "__assert_fail __assert_rtn __assert _assert _wassert __assert_func")
	t.reject("it exits", "exit _exit _Exit quick_exit")
	t.add(ignore, `printf fprintf vprintf vfprintf __printf_chk __fprintf_chk puts fputs putchar putc fputc fwrite
		fflush perror atexit __cxa_atexit`)

	t.add(func(c *Call) { c.returnsInt(c.Memory.Allocate(c.arg(0))) }, "malloc")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Allocate(min(c.arg(0), 1<<31) * min(c.arg(1), 1<<31))) }, "calloc")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Reallocate(c.arg(0), c.arg(1))) }, "realloc")
	t.add(func(c *Call) { c.Memory.Free(c.arg(0)) }, "free")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Push(0)) }, "llvm.stacksave")
	t.add(func(c *Call) { c.Memory.ReleaseFrom(c.arg(0)) }, "llvm.stackrestore")

	t.add(func(c *Call) {
		c.Memory.Copy(c.arg(0), c.arg(1), c.arg(2))
		c.returnsInt(c.arg(0))
	}, "memcpy memmove __memcpy_chk __memmove_chk llvm.memcpy llvm.memmove llvm.memcpy.inline")
	t.add(func(c *Call) {
		c.Memory.Fill(c.arg(0), byte(c.arg(1)), c.arg(2))
		c.returnsInt(c.arg(0))
	}, "memset __memset_chk llvm.memset llvm.memset.inline")
	t.add(func(c *Call) { c.returnsInt(uint64(len(c.text(c.arg(0))))) }, "strlen")
}

// text returns the C string at an address.
func (c *Call) text(address uint64) []byte {
	text, _, terminated := bytes.Cut(c.Memory.Rest(address), []byte{0})
	if !terminated {
		code.Raise(code.Fault, "a string has no end")
	}
	c.Memory.Spend(uint64(len(text)) / 32)
	return text
}
