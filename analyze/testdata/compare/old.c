#include <assert.h>
#include <math.h>

typedef struct { double mass, spin, charge; } body;

static const double weights[] = {0.25, 0.5, 0.25};

static double degrees(double angle) { return angle * 57.29577951308232; }

double untouched(double x) { return 1 - cos(x); }

double old_name(double x) { return exp(x) - 1; }

double retired(double x) { return x * 3.5; }

double widened(double x) { return x / 3; }

double swapped(double a, double b) { return a - b; }

double nested(double t) { return 2.5 + 0.37 * t + 0.041 * t * t; }

double reordered(double a, double b, double c) { return a + b + c; }

double inverted(double metres) { return metres / 0.0254 - 1; }

double shared_fault(double x, double k) { return k * (1 - cos(x)) / 2; }

double renamed_argument(double x) { return 2 * x + 1; }

double mistyped(double t, double gain) {
    double scaled = gain * t;
    double curve = 1.5 + 0.0731 * t * t;
    return scaled * curve;
}

double heading(double angle) { return degrees(angle) + 90; }

double smoothed(const double v[3]) { return weights[0] * v[0] + weights[1] * v[1] + weights[2] * v[2]; }

double series(double x) {
    if (fabs(x) < 1e-6)
        return 1 + x / 2;
    return expm1(x) / x;
}

double energy(const body *b) { return b->mass + b->spin * b->charge; }

double total(const double *v, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        sum += v[i];
    return sum;
}

double guarded(double x) { return x == 0 ? 1 : sin(x) / x; }

double refusing(double x) { return x * x; }

int bucket(double x) { return x * x > 100 ? 2 : x > 1; }

double excess(double x) {
    double grown = expm1(x);
    return 3 * grown;
}

double optional(double x, double *slope) {
    if (!slope)
        return log1p(x);
    *slope = 1 / (1 + x);
    return log1p(x);
}

double mended(double x) { return sqrt(x + 1) - sqrt(x); }

int verbose;

double hidden(double x) {
    if (verbose)
        return x + 2;
    return x * 2;
}
