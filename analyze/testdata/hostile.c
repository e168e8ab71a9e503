// Functions that cannot be run to their end, beside two that can.
#include <assert.h>
#include <math.h>
#include <stdlib.h>

double absent(double);

double endless_loop(double x) {
  for (volatile int on = 1; on;) x += 1;
  return x;
}

double endless_recursion(double x) { return endless_recursion(x + 1) * 2; }

double wild_pointer(double x) { return x * *(volatile double *)0x7f0012345678; }

double division_by_zero(double x) {
  volatile int zero = 0;
  return x * (7 / zero);
}

double huge_allocation(double x) {
  volatile double *all = malloc(1ull << 40);
  all[1ull << 36] = x;
  return all[0];
}

double command(double x) { return x + system("touch ran"); }

double missing_body(double x) { return absent(x) - 1; }

double always_aborts(double x) { abort(); }

double partly_missing(double x) { return x > 5 ? absent(x) : exp(x) - 1; }

double asserts(double x) {
  assert(x > 1);
  return exp(x) - 1;
}

double gain(double x) { return (exp(x) - 1) / x; }
