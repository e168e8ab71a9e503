// The C library, and the types that differ between targets.
#define _GNU_SOURCE
#include <assert.h>
#include <complex.h>
#include <ctype.h>
#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "cases.h"

#define UNARY(F, S)                                                                                                \
  F(sqrt##S) F(cbrt##S) F(floor##S) F(ceil##S) F(trunc##S) F(round##S) F(rint##S) F(nearbyint##S) F(logb##S)       \
  F(sin##S) F(cos##S) F(tan##S) F(asin##S) F(acos##S) F(atan##S) F(sinh##S) F(cosh##S) F(tanh##S) F(asinh##S)      \
  F(acosh##S) F(atanh##S) F(exp##S) F(exp2##S) F(exp10##S) F(expm1##S) F(log##S) F(log2##S) F(log10##S)            \
  F(log1p##S) F(erf##S) F(erfc##S) F(tgamma##S) F(lgamma##S) F(j0##S) F(j1##S) F(y0##S) F(y1##S) F(roundeven##S)   \
  F(significand##S) F(nextup##S) F(nextdown##S)
#define BINARY(F, S) \
  F(fmod##S) F(remainder##S) F(fdim##S) F(pow##S) F(atan2##S) F(hypot##S) F(copysign##S) F(nextafter##S) F(nexttoward##S)
#define COMPLEX(F, S)                                                                                              \
  F(csqrt##S) F(cexp##S) F(clog##S) F(csin##S) F(ccos##S) F(ctan##S) F(csinh##S) F(ccosh##S) F(ctanh##S)           \
  F(casin##S) F(cacos##S) F(catan##S) F(casinh##S) F(cacosh##S) F(catanh##S) F(cproj##S) F(conj##S)
#define PUT_UNARY(f) PUT_WIDE(f(x));
#define PUT_BINARY(f) PUT_WIDE(f(x, y));
#define PUT_COMPLEX(f) PUT_PARTS(f(z));
#define PUT_PARTS(value) do { r = (value); PUT_WIDE(__real__ r); PUT_WIDE(__imag__ r); } while (0)

#define LIBM(T, S)                                                                                                 \
  ANY(unary_##S) { T x = X; UNARY(PUT_UNARY, S) }                                                                  \
  ANY(binary_##S) {                                                                                                \
    T x = X, y = Y, a, b;                                                                                          \
    int n = count_of(Z, 9);                                                                                        \
    BINARY(PUT_BINARY, S)                                                                                          \
    PUT(fmin##S(x, y) + 0), PUT(fmax##S(x, y) + 0), PUT(jn##S(n, x)), PUT(yn##S(n, x)), PUT(scalbln##S(x, -n));    \
    PUT_WIDE(fma##S(x, y, Z));                                                                                     \
    PUT_WIDE(__builtin_powi##S(x, n - 4));                                                                         \
    sincos##S(x, &a, &b), PUT(a), PUT(b), PUT(modf##S(x, &a)), PUT(a);                                             \
    PUT(frexp##S(x, &n)), PUT(isfinite(x) ? n : 0), PUT(lgamma##S##_r(x, &n)), PUT(n), PUT(ilogb##S(x));           \
    n = 0, PUT(remquo##S(x, y, &n)), PUT(n % 8), PUT(nan##S("")), PUT(fpclassify(x)), PUT(__fpclassify##S(x));     \
    PUT(!!signbit(x)), PUT(!!__signbit##S(x)), PUT(!!__isnan##S(x)), PUT(__isinf##S(x)), PUT(!!finite##S(x));      \
    if (fabs(X) < 1e15) PUT(lround##S(x)), PUT(llround##S(x)), PUT(lrint##S(x)), PUT(llrint##S(x));                \
  }                                                                                                                \
  ANY(complex_##S) {                                                                                               \
    T _Complex z = __builtin_complex((T)X, (T)Y), w = __builtin_complex((T)Z, (T)W), r;                            \
    COMPLEX(PUT_COMPLEX, S)                                                                                        \
    PUT_PARTS(z * w);                                                                                              \
    PUT_PARTS(z / w);                                                                                              \
    PUT_PARTS(cpow##S(z, w));                                                                                      \
    PUT(cabs##S(z)), PUT(carg##S(z));                                                                              \
  }

LIBM(double, )
LIBM(float, f)
LIBM(long double, l)

OPAQUE long double second(int unused, ...) {
  va_list list;
  va_start(list, unused);
  long double x = va_arg(list, int) + va_arg(list, long double);
  va_end(list);
  return x;
}

#define ARITHMETIC(T, name)                                                                                        \
  ANY(name) {                                                                                                      \
    T x = (T)X / 3, y = Y, cells[3] = {x, y, -x};                                                                  \
    PUT_WIDE(x + y); PUT_WIDE(x - y); PUT_WIDE(x * y); PUT_WIDE(x / y); PUT_WIDE(cells[count_of(Z, 3) - 1] * 7);   \
    PUT_WIDE((T)bits_of(Z)); PUT_WIDE((T)(int)bits_of(W));                                                         \
    PUT(x < y), PUT(x == y), PUT((float)x), PUT(__builtin_isinf(x)), PUT(__builtin_isnormal(x));                   \
    if (fabs(X) < 16) PUT_BITS((long long)(x * (T)1000) ), PUT_BITS((unsigned long long)(x * x));                  \
  }

ARITHMETIC(long double, extended)
#ifdef __x86_64__
ARITHMETIC(__float128, quad)
__float128 sqrtf128(__float128), expf128(__float128), frexpf128(__float128, int *);
ANY(quad_libm) {
  int exponent;
  PUT_WIDE(sqrtf128(X)); PUT_WIDE(expf128(X)); PUT_WIDE(frexpf128((__float128)X / 3, &exponent));
  PUT_WIDE((long double)((__float128)X / 7));
}
#endif
#if __clang_major__ >= 19
ARITHMETIC(_Float16, half)
#endif

ANY(wide_integers) {
  unsigned __int128 a = (unsigned __int128)bits_of(X) * bits_of(Y) * 977, b = ((unsigned __int128)bits_of(Z) << count_of(W, 64)) | 2;
  __int128 s = a, t = -(__int128)(b >> 9) - 2;
  unsigned __int128 results[] = {a + b, a - b, a / b, a % b, s / t, s % t, s >> count_of(X, 127), a ^ b, s < t, a < b};
  for (int i = 0; i < 10; i++) PUT_BITS(results[i]), PUT_BITS(results[i] >> 64);
  PUT(a), PUT(s), PUT((float)t), PUT_BITS((__int128)(double)t >> 40), PUT(__builtin_mul_overflow(s, t >> 64, &s));
  PUT_WIDE((long double)t);
  PUT_WIDE(second(0, 3, X / 3.0L));
}

ANY(error_numbers) {
#define PUT_ERRNO(call) errno = 0, PUT(call), PUT(errno)
  PUT_ERRNO(log(X)), PUT_ERRNO(sqrt(X)), PUT_ERRNO(exp(X)), PUT_ERRNO(pow(X, Y)), PUT_ERRNO(acos(X)), PUT_ERRNO(coshf(X));
  errno = 5, PUT(errno);
}

CASE(environment) {
  fenv_t saved;
  PUT(fegetround() == FE_TONEAREST), PUT(fesetround(FE_TONEAREST)), PUT(feclearexcept(FE_ALL_EXCEPT));
  PUT(fetestexcept(FE_DIVBYZERO)), PUT(fegetenv(&saved)), PUT(fesetenv(&saved));
}

CASE(constrained) {
#pragma STDC FENV_ACCESS ON
  PUT(X + Y), PUT(X * Y - Z), PUT(X / Y), PUT((float)X), PUT((int)X), PUT(X < Y), PUT(X != Y), PUT(count_of(X, 9));
  PUT(floor(X)), PUT(fma(X, Y, Z)), PUT(lrint(X)), PUT(fmax(X, Y)), PUT((unsigned)(X * X)), PUT(__builtin_powi(X, 3));
}

static int by_letter(const void *a, const void *b) { return *(const char *)a - *(const char *)b; }

CASE(strings) {
  static const char *const words[] = {"gamma", "Gamma", "gam", "", "beta 2"};
  const char *a = words[count_of(X, 5) - 1], *b = words[count_of(Y, 5) - 1], *sorted = "abeg";
  char text[32], *copy = strdup(a);
  strcat(strcpy(text, a), b), strncat(text, "xyz", 2);
  PUT(strlen(text)), PUT(strnlen(text, 4)), PUT(strcmp(copy, b) < 0), PUT(strncmp(a, b, 3) > 0), PUT(!strcasecmp(a, b));
  PUT(memcmp(text, "ga", 2) == 0), PUT(strchr(text, 'x') - text), PUT(strrchr(text, 0) - text), PUT(!strstr(text, "mag"));
  PUT(!memchr(text, 'm', 2)), PUT(toupper(*a)), PUT(tolower(*a)), PUT(!!isalpha(*a)), PUT(!!isupper(*b)), PUT(!!isdigit(*a));
  strncpy(text, b, 8), PUT(text[2]), PUT(text[7]), PUT(!bsearch(a, sorted, 4, 1, by_letter));
  char *end;
  PUT(strtod(" -1.25e-3x", &end)), PUT(*end), PUT(atof("0.1")), PUT(strtof("0.1", 0)), PUT(atoi("-42")), PUT(strtol("ff", 0, 16));
  PUT_WIDE(strtold("0.1", 0));
  PUT(abs(count_of(Z, 9) - 5)), PUT(labs(count_of(Z, 9) - 5L)), PUT(div(count_of(W, 99), -7).rem), PUT(ldiv(count_of(W, 99), 7).quot);
  free(copy);
}

CASE(messages) {
  char text[64];
  snprintf(text, sizeof text, "x = %g", X);
  fprintf(stderr, "%s\n", text), fputs(strerror(EDOM), stderr), puts("done"), fflush(stdout);
  assert(X > -1);
  if (Y > 3) exit(1);
  double *aligned = aligned_alloc(64, 64), *other;
  PUT(posix_memalign((void **)&other, 32, 32)), PUT((size_t)aligned % 64), PUT(other[3] = X);
  free(aligned), free(other);
}

static _Thread_local double per_thread = 0.3;

CASE(thread_local) { PUT(per_thread * X); }
