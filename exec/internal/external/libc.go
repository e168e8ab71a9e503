package external

import (
	"bytes"

	"github.com/mgde-ir/mgde-ir/exec/internal/code"
)

func (t table) addC() {
	t.set(rejected("it aborts"), "abort llvm.trap llvm.debugtrap llvm.ubsantrap __stack_chk_fail __chk_fail raise")
	t.set(rejected("an assertion fails"), "__assert_fail __assert_rtn __assert __assert2 _assert _wassert __assert_func")
	t.set(rejected("it exits"), "exit _exit _Exit quick_exit err errx")
	t.set(rejected("it leaves by longjmp"), "longjmp _longjmp siglongjmp __longjmp_chk")
	t.add(ignore, `printf fprintf vprintf vfprintf __printf_chk __fprintf_chk __vprintf_chk __vfprintf_chk puts fputs
		putchar putc fputc fflush perror warn warnx syslog setvbuf __acrt_iob_func __stdio_common_vfprintf
		atexit setjmp _setjmp __sigsetjmp sigsetjmp`)
	t.add(func(c *Call) { c.returnsInt(c.arg(2)) }, "fwrite")
	t.add(func(c *Call) { c.returnsInt(c.errno()) }, "__errno_location __error _errno __errno")
	t.add(quotientAndRemainder, "div ldiv lldiv")
	t.add(func(c *Call) { c.returnsInt(uint64(max(c.signed(0), -c.signed(0)))) }, "abs labs llabs")
	t.add(sortArray, "qsort")
	t.add(searchArray, "bsearch")
	t.addMemory()
	t.addThreads()
}

// Values of errno.
const invalidArgument, domainError, rangeError = 22, 33, 34

func (c *Call) errno() uint64 {
	address, _ := c.Memory.Static(staticErrno, 4)
	return address
}

func allocate(c *Call) { c.returnsInt(c.Memory.Allocate(c.arg(0))) }
func release(c *Call)  { c.Memory.Free(c.arg(0)) }

// addMemory ignores alignments, since every object's address is more aligned than any asks for.
func (t table) addMemory() {
	t.add(allocate, "malloc valloc _aligned_malloc")
	t.add(release, "free _aligned_free")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Allocate(product(c.arg(0), c.arg(1)))) }, "calloc")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Reallocate(c.arg(0), c.arg(1))) }, "realloc")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Allocate(c.arg(1))) }, "aligned_alloc memalign")
	t.add(func(c *Call) { c.setFields(c.arg(0), 0, c.Memory.Allocate(c.arg(2))) }, "posix_memalign")
	t.add(func(c *Call) { c.returnsInt(c.Memory.Push(0)) }, "llvm.stacksave")
	t.add(func(c *Call) { c.Memory.ReleaseFrom(c.arg(0)) }, "llvm.stackrestore")
	t.add(func(c *Call) { c.setFields(c.arg(0), 0, c.arg(1), c.arg(2)) }, "llvm.init.trampoline")

	t.add(func(c *Call) {
		c.Memory.Copy(c.arg(0), c.arg(1), c.arg(2))
		c.returnsInt(c.arg(0))
	}, "memcpy memmove __memcpy_chk __memmove_chk llvm.memcpy llvm.memmove llvm.memcpy.inline")
	t.add(func(c *Call) {
		c.Memory.Fill(c.arg(0), byte(c.arg(1)), c.arg(2))
		c.returnsInt(c.arg(0))
	}, "memset __memset_chk llvm.memset llvm.memset.inline")
	t.add(func(c *Call) { c.Memory.Fill(c.arg(0), 0, c.arg(1)) }, "bzero explicit_bzero")
	t.add(func(c *Call) {
		for offset := uint64(0); offset < c.arg(2); offset += 16 {
			c.Memory.Spend(1)
			c.Memory.Copy(c.arg(0)+offset, c.arg(1), min(16, c.arg(2)-offset))
		}
	}, "memset_pattern16")
}

// addThreads adds what a program with one thread needs.
func (t table) addThreads() {
	t.add(ignore, `pthread_mutex_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock
		pthread_rwlock_rdlock pthread_rwlock_wrlock pthread_rwlock_unlock omp_get_thread_num omp_in_parallel`)
	t.add(func(c *Call) { c.Memory.Copy(c.arg(2), c.arg(1), c.arg(0)) }, "__atomic_load")
	t.add(func(c *Call) { c.Memory.Copy(c.arg(1), c.arg(2), c.arg(0)) }, "__atomic_store")
	t.add(func(c *Call) {
		size, object := c.arg(0), c.arg(1)
		old := c.Memory.Push(size) // the result may take the place of the new value
		c.Memory.Copy(old, object, size)
		c.Memory.Copy(object, c.arg(2), size)
		c.Memory.Copy(c.arg(3), old, size)
		c.Memory.ReleaseFrom(old)
	}, "__atomic_exchange")
	t.add(func(c *Call) {
		size, object, expected := c.arg(0), c.arg(1), c.arg(2)
		matches := bytes.Equal(c.bytes(object, size), c.bytes(expected, size))
		if c.returnsBool(matches); matches {
			c.Memory.Copy(object, c.arg(3), size)
		} else {
			c.Memory.Copy(expected, object, size)
		}
	}, "__atomic_compare_exchange")
	t.add(returning(1), "omp_get_num_threads omp_get_max_threads pthread_self")
	t.add(func(c *Call) {
		if control := c.arg(0); c.load(control, 4) != 2 {
			c.store(control, 4, 2)
			c.Machine.Callback(c.Site, c.arg(1), 0, 0)
		}
	}, "pthread_once")
}

func quotientAndRemainder(c *Call) {
	first := len(c.Args) - 2 // after the address of the result, if that is returned in memory
	x, y, width := c.signed(first), c.signed(first+1), uint8(c.argType(first).Bits)
	if y == 0 {
		code.Raise(code.Fault, "integer division by zero")
	}
	c.returnsParts(code.Value{Bits: uint64(x/y) & code.Mask(width)}, code.Value{Bits: uint64(x%y) & code.Mask(width)}, uint64(width/8))
}

// returnsParts returns a struct of two scalars that lie stride bytes apart, however the target does that.
func (c *Call) returnsParts(first, second code.Value, stride uint64) {
	switch len(c.Results) {
	case 0:
		c.Memory.Store(c.arg(0), stride, first)
		c.Memory.Store(c.arg(0)+stride, stride, second)
	case 1:
		c.Results[0] = code.Value{Bits: uint64(uint32(first.Bits)) | second.Bits<<32, Tag: uint64(uint32(first.Tag)) | second.Tag<<32}
	default:
		c.Results[0], c.Results[1] = first, second
	}
}

// sortArray is a merge sort, which orders equal elements as glibc's does.
func sortArray(c *Call) {
	base, count, size, compare := c.arg(0), c.arg(1), c.arg(2), c.arg(3)
	merged := c.Memory.Allocate(product(count, size))
	for run := uint64(1); run < count && size > 0; run *= 2 {
		for start := uint64(0); start < count; start += 2 * run {
			middle, end := min(start+run, count), min(start+2*run, count)
			for left, right, out := start, middle, start; out < end; out++ {
				next := &left
				if left == middle || right < end && int32(c.Machine.Callback(c.Site, compare, base+left*size, base+right*size)) > 0 {
					next = &right
				}
				c.Memory.Spend(4)
				c.Memory.Copy(merged+out*size, base+*next*size, size)
				*next++
			}
		}
		c.Memory.Copy(base, merged, count*size)
	}
	c.Memory.Free(merged)
}

func searchArray(c *Call) {
	key, base, size, compare := c.arg(0), c.arg(1), c.arg(3), c.arg(4)
	for low, high := uint64(0), c.arg(2); low < high; {
		middle := low + (high-low)/2
		switch order := int32(c.Machine.Callback(c.Site, compare, key, base+middle*size)); {
		case order == 0:
			c.returnsInt(base + middle*size)
			return
		case order < 0:
			high = middle
		default:
			low = middle + 1
		}
	}
	c.returnsInt(0)
}
