//go:build linux

package main

/*
#cgo CFLAGS: -O2
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <setjmp.h>
#include <stdlib.h>
#include <time.h>

typedef struct { double val, err; } result;

static jmp_buf rejection;

static void reject(const char *reason, const char *file, int line, int status) { _longjmp(rejection, 1); }

// Lazily, because the library mentions functions that it neither defines nor reaches.
static void *find(const char *path, const char *symbol) {
  void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
  void *(*set_handler)(void *) = library ? dlsym(library, "gsl_set_error_handler") : 0;
  if (!set_handler) return 0;
  set_handler(reject);
  return dlsym(library, symbol);
}

static inline int call(void *function, int takes_mode, double x, result *r) {
  if (takes_mode) return ((int (*)(double, unsigned, result *))function)(x, 0, r);
  return ((int (*)(double, result *))function)(x, r);
}

// These two return 0 if the error handler was called.
static int evaluate(void *function, int takes_mode, double x, result *r, int *status) {
  if (_setjmp(rejection)) return 0;
  *status = call(function, takes_mode, x, r);
  return 1;
}

static int evaluate_all(void *function, int takes_mode, const double *inputs, int count) {
  result r;
  if (_setjmp(rejection)) return 0;
  for (int i = 0; i < count; i++) call(function, takes_mode, inputs[i], &r);
  return 1;
}

static long long thread_nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1000000000LL + now.tv_nsec;
}
*/
import "C"

import (
	"fmt"
	"time"
	"unsafe"
)

// A nativeFunction is a subject in machine code.
type nativeFunction struct {
	address   unsafe.Pointer
	takesMode C.int
}

func openNative(path, symbol string, takesMode bool) (f nativeFunction, err error) {
	cPath, cSymbol := C.CString(path), C.CString(symbol)
	defer C.free(unsafe.Pointer(cPath))
	defer C.free(unsafe.Pointer(cSymbol))
	if f.address = C.find(cPath, cSymbol); f.address == nil {
		return f, fmt.Errorf("%s: %s", path, C.GoString(C.dlerror()))
	}
	if takesMode {
		f.takesMode = 1
	}
	return f, nil
}

func (f nativeFunction) evaluate(x float64) outcome {
	var result C.result
	var status C.int
	if C.evaluate(f.address, f.takesMode, C.double(x), &result, &status) == 0 {
		return outcome{rejected: true}
	}
	return outcome{false, int32(status), float64(result.val), float64(result.err)}
}

// evaluateAll loops in C. It reports whether it got to the end.
func (f nativeFunction) evaluateAll(inputs []float64) bool {
	return C.evaluate_all(f.address, f.takesMode, (*C.double)(unsafe.SliceData(inputs)), C.int(len(inputs))) != 0
}

// threadTime returns the CPU time of this thread, which other processes disturb less than they do the clock.
func threadTime() time.Duration { return time.Duration(C.thread_nanoseconds()) }
