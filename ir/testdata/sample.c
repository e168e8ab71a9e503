// A little of everything that clang emits for C. It needs no header, so it compiles for any target.
typedef struct { double x, y, z, w; } quad;
typedef float lanes __attribute__((vector_size(16)));
enum mode { FAST, EXACT = 7 };
struct node {
    struct node *next;
    const double weights[2][3];
    unsigned flag : 3;
    union { float f; int i; } tag;
    enum mode mode;
};
struct __attribute__((packed)) tight { char c; double d; };

double sqrt(double);
int report(const char *, ...);

const double table[] = {1.5, -0.0, 1e-310, __builtin_inf()};
const float tenth = 0.1f;
const long double third = 1.0L / 3;
long long lowest = -9223372036854775807LL - 1;
short deltas[] = {-1, 2, -3};
const char *greeting = "h\xc3\xa9llo \"\\\n";
const double *middle = &table[2];
struct node ring = {&ring, {{1, 2, 3}}, 5, {2.5f}, EXACT};
struct tight tight = {'t', 2};
extern int elsewhere;
_Atomic int counter;

static inline __attribute__((always_inline)) double square(double v) { return v * v; }

double norm(quad q, const double *restrict scale) {
    double sum = square(q.x) + square(q.y);
    return sqrt(sum) * *scale;
}

quad spread(double v, signed char shift) {
    quad q = {v, -v, v + shift, norm((quad){v, v}, middle)};
    return q;
}

float dot(const float *a, const float *b, int n) {
    float sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

lanes swirl(lanes v, float s) { return __builtin_shufflevector(v, v * s, 3, 0, 5, 6) + 2.0f; }
_Complex double product(_Complex double a, _Complex double b) { return a * b; }
long double extended(long double x, unsigned n) { return x / n + third; }

double pick(int which, double x) {
    static double last;
    switch (which) {
    case -1: return last;
    case 2: last = x; break;
    case 900: report("%f %d", x, elsewhere); break;
    }
    counter++;
    return x < 0 || x != x ? table[which & 3] : (float)(long)x;
}

double total(int n, ...) {
    __builtin_va_list list;
    __builtin_va_start(list, n);
    double terms[n], sum = 0;
    for (int i = 0; i < n; i++)
        sum += terms[i] = __builtin_va_arg(list, double);
    __builtin_va_end(list);
    __asm__ volatile("" : : "r"(terms));
    return sum;
}

double (*const chosen)(int, double) = pick;
