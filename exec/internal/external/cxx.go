package external

import (
	"hash/crc32"
	"strings"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
	"github.com/mgde-ir/mgde-ir/exec/internal/memory"
)

const throws = "it throws an exception"

// addCxxABI adds the C++ runtime's functions that have C names. A throw is rejected before its message is built.
func (t table) addCxxABI() {
	t.set(rejected(throws), `__cxa_allocate_exception __cxa_throw __cxa_rethrow __cxa_bad_cast __cxa_bad_typeid
		__cxa_throw_bad_array_new_length _Unwind_Resume _CxxThrowException`)
	t.set(rejected("it aborts"), "__cxa_pure_virtual __cxa_deleted_virtual __std_terminate _invalid_parameter_noinfo_noreturn")
	t.add(ignore, "__cxa_atexit __aeabi_atexit __cxa_thread_atexit _tlv_atexit __cxa_guard_abort")
	t.add(func(c *Call) { c.returnsBool(c.load(c.arg(0), 1) == 0) }, "__cxa_guard_acquire")
	t.add(func(c *Call) { c.store(c.arg(0), 1, 1) }, "__cxa_guard_release")
	t.add(dynamicCast, "__dynamic_cast")

	// Microsoft's guards: -1 lets the caller initialise, and a number below the thread's epoch says that it has.
	t.add(func(c *Call) { c.store(c.arg(0), 4, unlimited*code.Bool(c.load(c.arg(0), 4) == 0)) }, "_Init_thread_header")
	t.add(func(c *Call) { c.store(c.arg(0), 4, 1<<31) }, "_Init_thread_footer")
}

var containerEntries = lazily(table.addContainers)

// lookupCxx knows the parts of the standard library that its headers do not define, by their mangled names.
func lookupCxx(symbol string) Entry {
	startsWith := func(prefixes string) bool {
		for prefix := range strings.FieldsSeq(prefixes) {
			if strings.HasPrefix(symbol, prefix) {
				return true
			}
		}
		return false
	}
	switch {
	case startsWith("_Znw _Zna ??2@ ??_U@"):
		return Entry{Func: allocate}
	case startsWith("_Zdl _Zda ??3@ ??_V@"):
		return Entry{Func: release}
	case startsWith("?_X") && strings.Contains(symbol, "@std@@"):
		return rejected(throws)
	case !startsWith("_Z"):
		return Entry{}
	case containsAny(symbol, "__throw_ 5boost15throw_exception 17rethrow_exception"):
		return rejected(throws)
	case containsAny(symbol, "St9terminate __glibcxx_assert_fail __libcpp_verbose_abort 5boost16assertion_failed"):
		return rejected("it aborts")
	case startsWith("_ZNSaI _ZSt18uncaught_exception _ZSt19uncaught_exceptions _ZNSt3__15mutex _ZNSt3__119__shared_weak_count"):
		return Entry{Func: ignore}
	case startsWith("_ZNSt") && containsAny(symbol, "_errorC _errorD invalid_argumentC out_of_rangeC 9exceptionD"):
		return Entry{Func: ignore} // an exception that is made before it is thrown
	case startsWith("_ZSt11_Hash_bytes"):
		return Entry{Func: func(c *Call) { c.returnsInt(uint64(crc32.ChecksumIEEE(c.bytes(c.arg(0), c.arg(1))))) }}
	}
	if f := lookupString(symbol); f != nil {
		return Entry{Func: f}
	}
	if f := lookupStream(symbol); f != nil {
		return Entry{Func: f}
	}
	return containerEntries()[symbol]
}

// How a class derives from others. The first entry of its type_info's virtual table holds one of these.
const singleBase, manyBases = 1, 2

func cxxVariable(symbol string, address, pointerSize uint64) []byte {
	bytes := make([]byte, 16*pointerSize)
	switch {
	case strings.HasPrefix(symbol, "_ZTVN10__cxxabiv120__si_class"):
		bytes[2*pointerSize] = singleBase
	case strings.HasPrefix(symbol, "_ZTVN10__cxxabiv121__vmi_class"):
		bytes[2*pointerSize] = manyBases
	case strings.HasPrefix(symbol, "_ZTVN10__cxxabiv1"), symbol == "_ZSt7nothrow":
	case containsAny(symbol, "_ZTISt _ZTINSt") || strings.HasPrefix(symbol, "_ZTI") && len(symbol) <= len("_ZTIPKc"):
		// A standard type: no bases, and its own symbol for a name.
		memory.Put(bytes[:pointerSize], code.Value{Bits: address + 2*pointerSize})
		memory.Put(bytes[pointerSize:2*pointerSize], code.Value{Bits: address + uint64(len(bytes))})
		return append(append(bytes, symbol[len("_ZTI"):]...), 0)
	default:
		return streamVariable(symbol, address, pointerSize)
	}
	return bytes
}

// dynamicCast finds the wanted base in the whole object. It takes every base as public and unambiguous.
func dynamicCast(c *Call) {
	virtualTable := c.field(c.arg(0), 0)
	whole := c.arg(0) + uint64(code.Signed(c.field(virtualTable, -2), uint8(8*c.Layout.PointerSize)))
	c.returnsInt(c.findBase(whole, c.field(virtualTable, -1), c.arg(2), 0))
}

func (c *Call) findBase(object, class, wanted uint64, depth int) uint64 {
	const maxDepth, isVirtual = 100, 1
	if c.Memory.Spend(10); class == wanted {
		return object
	} else if depth > maxDepth {
		code.Raise(code.Fault, "a class derives from itself")
	}
	word := c.Layout.PointerSize
	switch c.field(c.field(class, 0), 0) {
	case singleBase:
		return c.findBase(object, c.field(class, 2), wanted, depth+1)
	case manyBases:
		for i := range c.load(class+2*word+4, 4) {
			base := class + 2*word + 8 + i*2*word
			flags := c.loadSigned(base+word, word)
			offset := flags >> 8
			if flags&isVirtual != 0 {
				offset = c.loadSigned(c.field(object, 0)+uint64(offset), word)
			}
			if found := c.findBase(object+uint64(offset), c.field(base, 0), wanted, depth+1); found != 0 {
				return found
			}
		}
	}
	return 0
}
