// Floats that travel together in one wide integer. Every output of a case_moves is an input, converted at most.
#include <stdatomic.h>
#include <string.h>
#include "cases.h"

typedef unsigned __int128 u128;
typedef unsigned _BitInt(96) u96;
typedef struct { double a, b; } pair;
typedef struct { double a, b, c; } triple;
typedef union { u128 bits; u96 three; unsigned long long word; double d[2]; float f[4]; struct { float f; int n; double d; } mixed; } cell;
typedef double doubles __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));
typedef double four __attribute__((vector_size(32)));
typedef u128 wides __attribute__((vector_size(32)));

#define PASSED(T) __attribute__((noinline)) T passed_##T(T x) { return x; }
PASSED(u128) PASSED(u96)
#define AS(field, value) ((cell){.field = (value)})

CASE(moves_atomically) {
  _Atomic pair shared = (pair){X, Y};
  pair seen = shared, old = atomic_exchange(&shared, ((pair){Z, W})), expected = {0, 0};
  PUT(seen.a), PUT(seen.b), PUT(old.b);
  while (!atomic_compare_exchange_strong(&shared, &expected, ((pair){expected.b, X}))) {}
  seen = shared, PUT(expected.b), PUT(seen.a), PUT(seen.b);
  triple large = {X, Y, Z}, next = {W, Z, Y};
  __atomic_exchange(&large, &next, &next, __ATOMIC_SEQ_CST);
  PUT(large.c), PUT(next.c);
}

CASE(moves_doubles) {
  u128 both = passed_u128((u128)bits_of(Y) << 64 | bits_of(X));
  PUT(AS(word, both).d[0]), PUT(AS(word, both >> 64).d[0]), PUT(AS(bits, passed_u128(both << 64 | both >> 64)).d[0]);
  PUT(AS(bits, passed_u128((both & ~(u128)-1ull) | bits_of(Z))).d[1]);
  u128 chosen = passed_u128(W > 0 ? both : (u128)(doubles){Z, W});
  PUT(((doubles)chosen)[0]), PUT(((doubles)chosen)[1]);
  volatile wides several = (wides)(four){X, Y, Z, W};
  PUT(((doubles)passed_u128(several[count_of(X, 2) - 1]))[1]);
}

CASE(moves_floats) {
  u128 all = passed_u128((u128)(floats){X, Y, Z, W}), turned = passed_u128(all << 32 | all >> 96);
  for (int i = 0; i < 4; i++) PUT(((floats)turned)[i]);
  PUT(AS(word, (unsigned)(all >> 32)).f[0]), PUT(AS(word, all >> 96).f[0]), PUT(AS(word, all >> 32).f[1]);
  cell three = AS(three, passed_u96(all >> 32));
  PUT(three.f[0]), PUT(three.f[1]), PUT(three.f[2]);
  cell mixed = AS(bits, passed_u128((cell){.mixed = {X, 7, Y}}.bits));
  PUT(mixed.mixed.f), PUT(mixed.mixed.d);
}

ANY(arithmetic) {
  u128 a = (u128)bits_of(X) << 64 | bits_of(Y);
  u96 b = passed_u96(a >> 7), c = b * b + (b << 33) + (b >> 70);
  wides v = (wides){a, ~a} * 3 + (wides){b, c};
  _Atomic u128 total = a;
  u128 results[] = {b, c, (_BitInt(96))c >> 5, v[0], v[1], a << 1, a << 127, a >> 63, a == b, c != 0, a ^ (u128)1 << 127};
  for (int i = 0; i < 11; i++) PUT_BITS(results[i]), PUT_BITS(results[i] >> 64);
#ifdef __GCC_HAVE_SYNC_COMPARE_AND_SWAP_16
  total += c, a = total, __atomic_fetch_nand(&a, c, __ATOMIC_SEQ_CST), PUT_BITS(a), PUT_BITS(a >> 64);
#endif
  union { __float128 x; u128 bits; } quad = {(__float128)Z / 3};
  quad.bits = passed_u128(quad.bits) & ~((u128)1 << 127);
  PUT_WIDE(quad.x);
}
