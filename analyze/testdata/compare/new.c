// A comment gives the kind of the finding on its line. Nothing else may get a warning.
#include <assert.h>
#include <math.h>

typedef struct { double mass, spin, charge; } body;

static const double weights[] = {0.25, 0.5, 0.52};

static double degrees(double angle) { return angle * 57.2958; } // changed

double untouched(double x) { return 1 - cos(x); }

double new_name(double x) { return exp(x) - 1; }

double fresh(double x) { return log(1 + x); } // unstable

double widened(double x, double by) { return x / by; }

double swapped(double b, double a) { return a - b; }

double nested(double t) { return 2.5 + t * (0.37 + t * 0.041); }

double reordered(double a, double b, double c) { return a + (b + c); }

double inverted(double metres) { return metres * (1 / 0.0254) - 1; }

double shared_fault(double x, double k) { return (k / 2) * (1 - cos(x)); }

double renamed_argument(double y) { return y + y + 1; }

double mistyped(double t, double gain) {
    double scaled = t * gain;
    double curve = 1.5 + 0.0713 * t * t; // changed
    return curve * scaled;
}

double heading(double angle) { return degrees(angle) + 90; }

double smoothed(const double v[3]) { return weights[0] * v[0] + weights[1] * v[1] + weights[2] * v[2]; } // changed

double series(double x) {
    if (fabs(x) < 1e-2) // changed
        return 1 + x / 2;
    return expm1(x) / x;
}

double energy(const body *b) { return b->mass + b->spin; } // changed

double total(const double *v, int n) {
    double sum = 0;
    for (int i = 0; i < n / 2 * 2; i++) // changed
        sum += v[i];
    return sum;
}

double guarded(double x) { return sin(x) / x; } // changed

double refusing(double x) {
    assert(x < 5); // changed
    return x * x;
}

int bucket(double x) { return x * x > 144 ? 2 : x > 1; } // changed

double excess(double x) {
    double grown = exp(x) - 1; // worse
    return 3 * grown;
}

double optional(double x, double *slope) {
    if (!slope)
        return log(1 + x); // worse
    *slope = 1 / (1 + x);
    return log1p(x);
}

double mended(double x) { return 1 / (sqrt(x + 1) + sqrt(x)); } // better

int verbose;

double hidden(double x) {
    if (verbose)
        return x + 3;
    return x * 2;
}
