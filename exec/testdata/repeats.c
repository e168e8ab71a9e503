// Loops that come back to an earlier state, and loops that only seem to.
#include <math.h>
#include <stdlib.h>
#include "cases.h"

OPAQUE double squash(double x) { return x / (1 + fabs(x)); }
OPAQUE double cycle(double x, int depth) { return depth ? cycle(x, depth - 1) + x : -x; }
static int spin(const void *a, const void *b) { for (;;) *(volatile char *)a = a > b; }

CASE(endless_doubling) { for (double x = X; !(squash(x) > 2);) x *= 2; }
CASE(endless_in_one_block) { unsigned n = count_of(X, 9) * 2; while ((n = (n * 5 + 2) & 63) != 1) {} }
CASE(endless_with_period) { for (double x = X; x != 0; *out = x) x = x < 40 ? x + 1 : 1; }
CASE(endless_recursing) { while (cycle(X, 3) != 0.25) *out = 1; }
CASE(endless_allocating) { for (;;) { double *volatile p = malloc(40); *p = X, free(p); } }
CASE(endless_in_callback) { qsort(out, 2, 1, spin); }
CASE(endless_after_long_work) { for (int i = 0; i < 5000; i++) *out += X; while (*out != 0.25) out[1] = squash(*out); }

// Each of these keeps its progress in one place only, and returns TURNS.
enum { TURNS = 30000 };
static int global, *kept;

OPAQUE int advance(int *counter) { return ++*counter < TURNS; }
OPAQUE void rest(void) { for (volatile int i = 0; i < 2; i++) {} }
OPAQUE int nested(int depth) {
  int turns = 0;
  for (; turns < (depth ? TURNS : 2); turns++)
    if (depth) nested(0); else rest();
  return turns;
}
static int alike(const void *a, const void *b) { return rest(), 0; }

CASE(ends_by_register) { int i = 0; for (; i < TURNS; i++) rest(); *out = i; }
CASE(ends_by_high_word) { unsigned __int128 i = 0; for (; i >> 64 < TURNS; i += (unsigned __int128)1 << 64) rest(); *out = i >> 64; }
CASE(ends_by_saved_register) { *out = nested(1); }
CASE(ends_by_stack) { int i = 0; while (advance(&i)) rest(); *out = i; }
CASE(ends_by_global) { while (advance(&global)) rest(); *out = global; }
CASE(ends_by_heap) { for (kept = calloc(1, 4); advance(kept);) rest(); *out = *kept; }
CASE(ends_by_large_heap) { for (kept = calloc(1 << 20, 4); advance(kept + 999999);) rest(); *out = kept[999999]; }
CASE(ends_by_buffer) { while (++*(volatile double *)out < TURNS) rest(); }
CASE(ends_by_runtime) { bsearch(0, 0, -1, 0, alike); qsort(calloc(TURNS, 1), TURNS / 8, 1, alike); *out = TURNS; }
