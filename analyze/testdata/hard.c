// Faults that are hard to reach, and results that only look wrong.
#include <math.h>

static double swamped(double x) { return (1e22 + x) - 1e22; }

double magnitude_window(double x) { return fabs(x * x * x - 1234.5) < 1e-6 ? swamped(x) : 1; }

double square_window(double x) {
    double d = x * x - 300;
    return d * d < 1e-9 ? swamped(x) : 1;
}

double nested_windows(double x, double y, double z) {
    return fabs(x * y - 7) < 1e-6 && fabs(z - x - y) < 1e-6 ? swamped(z) : z;
}

// With the stored pi the numerator misses zero at 3, so the reference has a pole there.
double removable(double x) { return sin(M_PI * x) / (x * x - 9); }

// Beside 3 the guard returns the limit, which is right whatever the reference says.
double guarded(double x) {
    double gap = x * x / 9 - 1;
    if (fabs(gap) < 2e-15) return -M_PI / 6;
    return fabs(gap) < 1e-3 ? -M_PI / (x + 3) : sin(M_PI * x) / (9 * gap);
}

// The limit where x and y both reach 1 depends on the direction.
double direction(double x, double y) { return (x * x - 1) / hypot(x * x - 1, y * y - 1); }

// It means to jump, and places the jump to within some ulps.
double step(double x) { return x + 20 > 20.3 ? 1 : 2; }

// Wrong near zero and again at huge angles, but right between.
double wrap(double a) {
    a = fmod(a + M_PI, 2 * M_PI);
    return (a < 0 ? a + 2 * M_PI : a) - M_PI;
}

// It gives up on purpose, as a libm does, and the caller's scaling does not undo that.
double gives_up(double x) {
    static const volatile double tiny = 0x1p-767;
    return (x < 0 ? tiny * tiny : x) * 0x1p600;
}

double tail(double x) { return 1 - 1 / (1 + exp(-x)); }
