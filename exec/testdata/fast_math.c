// Code for -ffast-math, in shapes whose order of operations the back end leaves as the IR has it.
#define _GNU_SOURCE
#include <complex.h>
#include <math.h>
#include "cases.h"

OPAQUE double sum(const double *x, int n) {
  double total = 0;
  for (int i = 0; i < n; i++) total += x[i];
  return total;
}

OPAQUE float greatest(const float *x, int n) {
  float most = x[0];
  for (int i = 0; i < n; i++) most = fmaxf(most, x[i]);
  return most;
}

CASE(reductions) {
  double x[64];
  float y[64];
  for (int i = 0; i < 64; i++) y[i] = x[i] = sin(X + i);
  PUT(sum(x, count_of(Y, 64))), PUT(greatest(y, count_of(Z, 64)));
}

CASE(intrinsics) {
  double s, c, whole;
  int exponent;
  sincos(X, &s, &c);
  PUT(s), PUT(c), PUT(tan(X)), PUT(atan2(X, Y)), PUT(tanh(Y)), PUT(exp2(Z)), PUT(log10(fabs(Z) + 1)), PUT(fmod(X, Y));
  PUT(modf(X, &whole)), PUT(whole), PUT(frexp(Y, &exponent)), PUT(exponent), PUT(ldexp(Z, exponent)), PUT(lround(W));
  PUT(sqrt(fabs(W))), PUT(fmin(X, Y)), PUT(cimag(__builtin_complex(X, Y) * __builtin_complex(Z, W)));
}
