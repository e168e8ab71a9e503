// Programs that must not harm the host. Each misbehaves if X is positive, and otherwise returns it.
#define _GNU_SOURCE
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include "cases.h"

#define HOSTILE(name, ...) CASE(name) { *out = X; if (X > 0) { __VA_ARGS__; } }

static volatile size_t zero, huge = (size_t)1 << 62;
static char *volatile kept;
static const double constant[2] = {1, 2};
double enormous[1L << 37], large[6][7 << 20], first[7 << 20], second[7 << 20], third[7 << 20];
extern double missing_variable, missing_function(double);

OPAQUE double descend(double x) { return sin(descend(x + 1)); }
OPAQUE double descend_with_array(double x) { volatile double cells[10000]; return cells[0] = descend_with_array(x), cells[zero]; }
OPAQUE double *local_address(double x) { double cells[2] = {x}; return kept = (char *)cells, (double *)kept; }
static int sort_again(const void *a, const void *b) { return qsort((void *)a, 2, 1, sort_again), a < b; }
static int never_returns(const void *a, const void *b) { for (;;) zero = a > b; }

HOSTILE(empty_loop, for (;;);)
HOSTILE(float_loop, for (;;) *out = *out * 0.5 + 1)
HOSTILE(libm_loop, for (;;) *out = tgammal(fmod(1e308 + *out, 1e-308) + 20.5L))
HOSTILE(bessel_loop, for (;;) *out = jnl(90000, 1e5 + *out))
HOSTILE(fill_loop, kept = malloc(30 << 20); for (;;) memset(kept, 1, 30 << 20))
HOSTILE(churn_loop, for (;;) free(kept = malloc(30 << 20)))
HOSTILE(length_loop, kept = calloc(1, 30 << 20); memset(kept, 1, 29 << 20); for (;;) zero = strlen(kept))
HOSTILE(callback_loop, char pair[2]; qsort(pair, 2, 1, never_returns))
HOSTILE(bessel_order, *out = jn(2000000000, X * 1e9))
HOSTILE(recursion, *out = descend(X))
HOSTILE(recursion_with_arrays, *out = descend_with_array(X))
HOSTILE(recursion_through_qsort, char pair[2]; sort_again(pair, 0))
HOSTILE(huge_malloc, kept = malloc(huge))
HOSTILE(overflowing_calloc, kept = calloc(huge, huge))
HOSTILE(leak, for (;;) kept = malloc(1000))
HOSTILE(many_small_blocks, for (;;) kept = malloc(1))
HOSTILE(huge_array, char cells[huge]; kept = cells)
HOSTILE(huge_global, *out = enormous[zero])
HOSTILE(large_global, *out = large[1][zero])
HOSTILE(writes_large_globals, first[zero] = second[zero] = X)
HOSTILE(many_large_globals, *out = first[zero] + second[zero] + third[zero])
HOSTILE(null_pointer, *out = *(double *)zero)
HOSTILE(wild_pointer, *(double *)(huge + 12345) = X)
HOSTILE(beyond_array, double cells[4]; cells[zero + 4] = X; kept = (char *)cells)
HOSTILE(before_block, kept = malloc(8); *out = kept[zero - 1])
HOSTILE(huge_copy, memcpy(out, in, huge))
HOSTILE(after_free, free(kept = malloc(8)); *out = *kept)
HOSTILE(double_free, free(kept = malloc(8)); free(kept))
HOSTILE(after_return, *out = *local_address(X))
HOSTILE(writes_constant, kept = (char *)constant; *kept = 1)
HOSTILE(wild_call, kept = (char *)out; ((void (*)(void))kept)())
HOSTILE(endless_string, kept = malloc(1); *kept = 'x'; *out = strlen(kept))
HOSTILE(division, *out = huge / zero)
HOSTILE(remainder, *out = (int)X % (int)zero)
HOSTILE(system, *out = system("exit 0"))
HOSTILE(fopen, kept = (char *)fopen("absent", "r"))
HOSTILE(getenv, kept = getenv("ABSENT"))
HOSTILE(rand, *out = rand())
HOSTILE(time, *out = time(0))
HOSTILE(assembly, __asm__ volatile("nop"))
HOSTILE(rounding_mode, int fesetround(int); fesetround(0x400))
HOSTILE(reads_formatted_text, char text[32]; sprintf(text, "%.3f", X); *out = atof(text))
HOSTILE(missing_function, *out = missing_function(X))
HOSTILE(missing_variable, *out = missing_variable)
HOSTILE(abort, abort())
HOSTILE(fatal, _Noreturn void fatal(double); fatal(missing_function(X)))
