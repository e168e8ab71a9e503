// Faults behind each kind of C signature. A "want" comment marks the line to blame; all other lines are sound.
#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

void *malloc(size_t), *realloc(void *, size_t), free(void *);

enum scale { LINEAR, DOUBLED, HALVED };
typedef struct { double val, err; } estimate;
struct pair { float low, high; };
struct triple { float x, y, z; };
struct tagged { int tag; float value; };
struct mixed { short count; double rate; };
struct body { double mass, position[3]; struct pair bounds; };
struct series { size_t size; double *terms; };

double scalar(double x) {
    return exp(x) - 1; // want: cancellation
}

double scalar_sound(double x) {
    return expm1(x);
}

float single(float x) {
    return expf(x) - 1; // want: cancellation
}

long double extended(long double x) {
    return expl(x) - 1; // want: cancellation
}

double switches(double x, bool negate, enum scale scale, unsigned repeats, signed char shift) {
    if (!negate || scale != HALVED || repeats < 2 || shift >= 0)
        return x;
    return 1 - exp(x); // want: cancellation
}

int with_estimate(double x, unsigned mode, estimate *result) {
    result->val = exp(x) - 1; // want: cancellation
    result->err = fabs(x);
    return mode > 2;
}

void two_outputs(double x, double *sound, double *faulty) {
    *sound = expm1(x);
    *faulty = exp(x) - 1; // want: cancellation
}

void in_place(double *x) {
    *x = exp(*x) - 1; // want: cancellation
}

float packed_in_vector(struct pair p) {
    return expf(p.high) - 1; // want: cancellation
}

float split(struct triple t) {
    return expf(t.z) - 1; // want: cancellation
}

float packed_in_integer(struct tagged t) {
    if (t.tag != 3)
        return t.value;
    return expf(t.value) - 1; // want: cancellation
}

double mixed_registers(struct mixed m, double limit) {
    if (m.count < 1)
        return limit;
    return exp(m.rate) - 1; // want: cancellation
}

double copied(struct body b) {
    return exp(b.position[2]) - 1; // want: cancellation
}

float pointed_to(const struct body *b) {
    return expf(b->bounds.high) - 1; // want: cancellation
}

double pointed_to_sound(const struct body *b) {
    return fmax(b->mass, b->position[1]);
}

struct triple returns_registers(float x) {
    struct triple t = {x, -x, 0};
    t.z = expf(x) - 1; // want: cancellation
    return t;
}

struct body returns_memory(double x) {
    struct body b = {.mass = x};
    b.position[1] = exp(x) - 1; // want: cancellation
    return b;
}

double fixed_length(const double v[3]) {
    if (v[0] > v[1])
        return v[0];
    return exp(v[2]) - 1; // want: cancellation
}

void with_length(const double *in, double *out, size_t points) {
    for (size_t i = 0; i < points; i++)
        out[i] = exp(in[i]) - 1; // want: cancellation
}

double with_length_sound(int n, const double *values) {
    double largest = 0;
    while (n-- > 0)
        largest = fmax(largest, *values++);
    return largest;
}

double with_degree(const double *c, int degree) {
    double largest = c[0];
    for (int j = 1; j <= degree; j++)
        largest = fmax(largest, c[j]);
    return exp(largest) - 1; // want: cancellation
}

double with_stride(int n, const double *x, int incx) {
    double largest = x[0];
    for (int i = 1; i < n; i++)
        largest = fmax(largest, x[i * incx]);
    return exp(largest) - 1; // want: cancellation
}

double with_index(const double *table, int which) {
    return exp(table[which]) - 1; // want: cancellation
}

double square_matrix(int order, const double *a) {
    double largest = a[0];
    for (int row = 0; row < order; row++)
        for (int column = 0; column < order; column++)
            largest = fmax(largest, a[row * order + column]);
    return exp(largest) - 1; // want: cancellation
}

float array_of_structs(const struct pair *pairs, int count) {
    float largest = pairs[0].low;
    for (int i = 0; i < count; i++)
        largest = fmaxf(largest, pairs[i].high);
    return expf(largest) - 1; // want: cancellation
}

double length_in_struct(const struct series *s) {
    double largest = s->terms[0];
    for (size_t i = 1; i < s->size; i++)
        largest = fmax(largest, s->terms[i]);
    return exp(largest) - 1; // want: cancellation
}

double complex complex_double(double complex z) {
    double real = exp(creal(z)) - 1; // want: cancellation
    return __builtin_complex(real, cimag(z));
}

float complex complex_float(float complex z) {
    float imaginary = expf(cimagf(z)) - 1; // want: cancellation
    return __builtin_complex(crealf(z), imaginary);
}

double complex complex_sound(double complex z) {
    return conj(z);
}

double unused_context(double x, void *context, const char *label) {
    if (context || label[0])
        return x;
    return exp(x) - 1; // want: cancellation
}

double used_context(void *context) {
    const struct { double unused, x; } *given = context;
    return exp(given->x) - 1; // want: cancellation
}

double frees(double *owned) {
    double x = owned[1];
    free(owned);
    return exp(x) - 1; // want: cancellation
}

void reallocates(double **list, double x) {
    *list = realloc(*list, 2 * sizeof **list);
    (*list)[1] = exp(x) - 1; // want: cancellation
}

double *allocates(double x) {
    double *list = malloc(2 * sizeof *list);
    list[0] = x;
    list[1] = exp(x) - 1; // want: cancellation
    return list;
}
