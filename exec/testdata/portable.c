// C that needs no headers and means the same on every little-endian target.
#include <stdarg.h>
#include <stddef.h>
#include "cases.h"

void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *), abort(void);
void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
double sin(double), exp(double), sqrt(double), frexp(double, int *), modf(double, double *), ldexp(double, int);
double _Complex cexp(double _Complex), cpow(double _Complex, double _Complex);
float _Complex csqrtf(float _Complex);
double cabs(double _Complex);
float cabsf(float _Complex);

typedef unsigned long long u64;
typedef double double4 __attribute__((vector_size(32)));
typedef float float4 __attribute__((vector_size(16)));
typedef int int4 __attribute__((vector_size(16)));
typedef short short8 __attribute__((vector_size(16)));

ANY(arithmetic) {
  float x = X, y = Y;
  PUT(X + Y), PUT(X - Y), PUT(X * Y), PUT(X / Y), PUT(-X), PUT(X * Y + Z), PUT(Z - X * Y), PUT(sqrt(X));
  PUT(x + y), PUT(x - y), PUT(x * y), PUT(x / y), PUT(x * y - x), PUT(__builtin_fabsf(x));
  PUT(X < Y), PUT(X <= Y), PUT(X == Y), PUT(X != Y), PUT(!(X > Y)), PUT(x >= y), PUT(__builtin_isunordered(X, Y));
  PUT(X > Y ? Z : W), PUT(__builtin_isnan(x)), PUT(__builtin_isinf(X)), PUT(__builtin_isnormal(x));
}

ANY(integers) {
  u64 a = bits_of(X) * 0x9e3779b97f4a7c15, b = bits_of(Y) | 2;
  int i = a >> 7, j = (short)b, shift = a >> 59;
  PUT_BITS(a + b), PUT_BITS(a - b), PUT_BITS(a * b), PUT_BITS(a / b), PUT_BITS(a % b), PUT_BITS(a & ~b), PUT_BITS(a ^ b);
  PUT_BITS((long long)a / j), PUT_BITS((long long)a % j), PUT_BITS((long long)a >> shift), PUT_BITS(a << shift);
  PUT(i / j), PUT(i % j), PUT((unsigned)i / (unsigned)j), PUT(i >> shift), PUT((unsigned)i >> shift);
  PUT((signed char)i), PUT((unsigned char)i), PUT(i < j), PUT((unsigned)i < (unsigned)j), PUT(i > -5 && i < 1000000);
  PUT(a), PUT((long long)a), PUT((float)a), PUT((float)i), PUT((float)(unsigned)i), PUT(i < j ? i : j);
  PUT(__builtin_popcountll(a)), PUT(__builtin_clzll(b)), PUT(__builtin_ctz(j)), PUT_BITS(__builtin_bswap64(a));
  PUT(__builtin_bitreverse32(i)), PUT(__builtin_rotateleft32(i, shift)), PUT(__builtin_rotateright16(i, shift));
  PUT(__builtin_add_overflow(i, i, &j)), PUT(j), PUT(__builtin_mul_overflow(a >> shift, b >> 50, &a)), PUT_BITS(a);
}

CASE(conversions) {
  PUT((int)(X * 1e6)), PUT((long long)(X * 1e17)), PUT((unsigned)(X * X * 1e7)), PUT((u64)(X * X * 1e17));
  PUT((short)(float)(Y * 100)), PUT((_Bool)(int)Y);
}

CASE(control) {
  double a = X, b = Y;
  for (int i = count_of(Z, 40); i > 0; i--) {
    double swapped = a;
    a = b, b = swapped;
    switch (i % 7 - 2) {
    case -2: a += W; continue;
    case 0: b *= 0.75; // falls through
    case 1: a -= b; break;
    case 4: if (a > 50) goto done;
    }
    while (b > 3) b /= 2;
  }
done:
  PUT(a), PUT(b);
}

CASE(loops_that_vectorise) {
  double x[70], sum = 0;
  float y[70];
  int k[70], n = count_of(W, 70), total = 0, greatest = -1000000;
  for (int i = 0; i < n; i++) x[i] = X * i + Y, y[i] = (float)x[i] * (float)Z, k[i] = y[i];
  for (int i = 0; i < n; i++) total += k[i], greatest = k[i] > greatest ? k[i] : greatest;
  for (int i = 0; i < n; i++) if (k[i] & 1) x[i] = y[n - 1 - i];
  for (int i = 0; i < n; i++) sum += PUT(x[i]);
  PUT(sum), PUT(total), PUT(greatest);
}

OPAQUE float4 blend(float4 a, float4 b) {
  int4 less = a < b;
  return (float4)((less & (int4)a) | (~less & (int4)b));
}

CASE(vectors) {
  double4 v = {X, Y, Z, W}, reversed = __builtin_shufflevector(v, v * v, 7, 2, 5, 0);
  float4 f = blend(__builtin_convertvector(v, float4), __builtin_convertvector(reversed / v - 1, float4));
  int4 k = __builtin_convertvector(v * 1000, int4);
  short8 halves = (short8)k >> 2;
  v[count_of(X, 4) - 1] = reversed[count_of(Y, 4) - 1];
  for (int i = 0; i < 4; i++) PUT(v[i]), PUT(f[i]), PUT((k / 7)[i]), PUT(halves[2 * i]);
  PUT(__builtin_reduce_max(k)), PUT(__builtin_reduce_min(halves)), PUT(__builtin_reduce_xor(k));
}

struct pair { float a, b; };
struct mixed { char tag; float weight; double value; };
struct large { double cells[9]; struct pair pair; unsigned small : 3; int signed_field : 11; };

OPAQUE struct pair turn(struct pair p) { return (struct pair){p.b * 3, p.a - p.b}; }
OPAQUE struct mixed weigh(struct mixed m) { return m.value *= m.weight, m.tag++, m; }
OPAQUE struct large spoil(struct large l, int i) { return l.cells[i] = l.pair.b, l.small += 7, l.signed_field -= 900, l; }

CASE(aggregates) {
  struct large before = {{X, Y, Z}, turn((struct pair){X, W}), 3, count_of(X, 99)}, after = spoil(before, count_of(Y, 8));
  struct mixed m = weigh((struct mixed){'a', Y, Z});
  for (int i = 0; i < 9; i++) PUT(before.cells[i]), PUT(after.cells[i]);
  PUT(after.pair.a), PUT(after.small), PUT(after.signed_field), PUT(m.tag), PUT(m.value);
  union { double x; unsigned words[2]; unsigned char bytes[8]; } pun = {X};
  pun.words[0] = 0, pun.bytes[5] ^= 1;
  PUT(pun.x);
}

OPAQUE double horner(const char *kinds, ...) {
  va_list list, again;
  va_start(list, kinds);
  va_copy(again, list);
  double sum = 0;
  for (; *kinds; kinds++) {
    sum *= 0.9;
    switch (*kinds) {
    case 'd': sum += va_arg(list, double); break;
    case 'i': sum += va_arg(list, int); break;
    case 'l': sum += va_arg(list, long long); break;
    case 'p': sum += *va_arg(list, const double *); break;
    case 'm': sum += va_arg(list, struct mixed).value; break;
    case 'L': sum += va_arg(list, struct large).cells[1];
    }
  }
  sum -= va_arg(again, double);
  va_end(again), va_end(list);
  return sum;
}

CASE(variadic) {
  PUT(horner("dilpid", X, -7, 1LL << 40, &Y, count_of(Z, 9), (float)W));
  PUT(horner("dddddddddd", X, Y, Z, W, X, Y, Z, W, X, Y));
  PUT(horner("dmiLd", X, (struct mixed){1, 2, Y}, 3, (struct large){{Z, W}}, Z));
}

OPAQUE double tree(double x, int depth) {
  double local[2] = {x / 3, x + 0.1};
  return depth == 0 ? x : tree(local[depth & 1], depth - 1) - 0.3 * tree(local[~depth & 1], depth - 1);
}
static double odd(double x, double y, int n);
OPAQUE double even(double x, double y, int n) { return n ? odd(y, x + 1, n - 1) + x : y; }
OPAQUE double odd(double x, double y, int n) { return n ? even(y, x * 0.7, n - 1) * 0.9 : x; }

CASE(recursion) { PUT(tree(X, count_of(Y, 6))), PUT(even(X, Y, count_of(Z, 300))); }

static double halve(double x) { return x / 2; }
static const struct { const char *name; double (*apply)(double); } steps[] = {{"halve", halve}, {"sin", sin}, {"exp", exp}};
double table[5] = {0.1, 0.2, 0.3}, *middle = &table[2];

CASE(function_pointers) {
  for (int i = 0; i < 4; i++) PUT(steps[count_of(in[i], 3) - 1].apply(in[i])), PUT(steps[i % 3].name[1]);
  PUT(middle[count_of(X, 3) - 2]);
}

static int by_value(const void *a, const void *b) {
  double x = *(const double *)a, y = *(const double *)b;
  return (x > y) - (x < y);
}

CASE(heap) {
  int n = count_of(X, 20);
  double *values = calloc(n, sizeof *values);
  for (int i = 1; i < n; i++) values[i] = sin(i * Y);
  values = realloc(values, 2 * n * sizeof *values);
  __builtin_memcpy(values + n, values, n * sizeof *values);
  __builtin_memmove(values + 1, values, n * sizeof *values);
  qsort(values, 2 * n, sizeof *values, by_value);
  for (int i = 0; i < 2 * n; i++) PUT(values[i]);
  free(values);
  struct node { struct node *next; double value; } *list = 0, *node;
  for (int i = 0; i < n; i++) node = malloc(sizeof *node), *node = (struct node){list, Z * i}, list = node;
  for (; list; list = node) PUT(list->value), node = list->next, free(list);
}

CASE(variable_length_arrays) {
  double sum = 0;
  for (int round = 0; round < 20; round++) {
    int n = count_of(X + round, 30);
    double scratch[n];
    for (int i = 0; i < n; i++) scratch[i] = Y / (i + 1);
    sum += scratch[n / 2];
  }
  PUT(sum);
}

CASE(atomics) {
  _Atomic int counter = count_of(X, 100);
  int plain = count_of(Y, 100), expected = count_of(X, 100) + count_of(Z, 2) * 5;
  _Atomic float total = X;
  counter += 5, total += Y;
  PUT(__c11_atomic_compare_exchange_strong(&counter, &expected, 77, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
  PUT(counter), PUT(expected), PUT(total), PUT(__atomic_fetch_nand(&plain, 12, __ATOMIC_RELAXED));
  PUT(__atomic_fetch_max(&plain, -3, __ATOMIC_RELAXED)), PUT(__atomic_exchange_n(&plain, 9, __ATOMIC_RELAXED)), PUT(plain);
}

static double prepared;
__attribute__((constructor(200))) static void prepare_second(void) { prepared = sin(prepared); }
__attribute__((constructor(101))) static void prepare_first(void) { prepared = table[1] + 1; }

CASE(constructors) { PUT(prepared * X); }

CASE(rejects_negatives) {
  if (X < 0) abort();
  PUT(X);
}

ANY(parts) {
  int exponent;
  double whole;
  PUT(frexp(X, &exponent)), PUT(X - X == 0 ? exponent : 0), PUT(modf(Y, &whole)), PUT(whole), PUT(ldexp(Z, count_of(W, 99)));
}

#define PUT_COMPLEX(value) (z = (value), PUT(__real__ z), PUT(__imag__ z))

ANY(complex_calls) {
  double _Complex a = __builtin_complex(X, Y), b = __builtin_complex(Z, W), z;
  float _Complex f = a, g = b;
  PUT_COMPLEX(a * b), PUT_COMPLEX(a / b), PUT_COMPLEX(f * g), PUT_COMPLEX(f / g);
  PUT_COMPLEX(cexp(a)), PUT_COMPLEX(cpow(a, b)), PUT_COMPLEX(csqrtf(f)), PUT(cabs(a)), PUT(cabsf(g));
}
