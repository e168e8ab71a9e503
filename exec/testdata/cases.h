// A case reads four doubles and writes at most 128. A CASE gets moderate inputs; an ANY also gets zeros, infinities,
// NaN and extreme magnitudes.
#ifdef __cplusplus
#define LINKAGE extern "C"
#else
#define LINKAGE
#endif
#define CASE(name) LINKAGE void case_##name(const double *in, double *out)
#define ANY(name) LINKAGE void any_##name(const double *in, double *out)
#define OPAQUE static __attribute__((noinline))

#define X in[0]
#define Y in[1]
#define Z in[2]
#define W in[3]
#define PUT(value) (*out++ = (double)(value))
// Puts all the bits of a value that a double cannot hold.
#define PUT_WIDE(value)                  \
  do {                                   \
    __typeof__(value) rest_ = (value);   \
    for (int n_ = 0; n_ < 3; n_++)       \
      rest_ -= PUT(rest_);               \
  } while (0)
#define PUT_BITS(value) (PUT((unsigned)(value)), PUT((unsigned)((unsigned long long)(value) >> 32)))

static inline unsigned long long bits_of(double x) {
  union { double x; unsigned long long bits; } pun = {x};
  return pun.bits;
}

// A count from 1 to limit that depends on x.
static inline int count_of(double x, int limit) { return 1 + (int)((bits_of(x) >> 20) % (unsigned)limit); }
