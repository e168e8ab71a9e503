// Each function's comment gives what its most serious finding must be: a warning, or a note and its reason.
#include <math.h>

typedef struct { double x, y; } point;
typedef struct { double value, error; } estimate;
typedef struct { double total, spread; } summary;

double halfway(double a, double b) { return (a + b) / 2; } // magnitude
double radius(double a, double b) { return sqrt(a * a + b * b); } // magnitude
double quotient(double top, double bottom) { return top / (bottom * bottom); } // magnitude
double huge_growth(double t) { return t > 1 ? exp(t) / t : 1; } // magnitude
double sigmoid(double t) { return exp(t) / (exp(t) + 1); } // warning
double sagitta(double angle) { return 1 - cos(angle); } // warning

double scaled_radius(double a, double b) { // warning
    double unit = fabs(a) > 1e200 || fabs(b) > 1e200 ? 0x1p400 : 1;
    a /= unit;
    b /= unit;
    return unit * sqrt(a * a + b * b);
}

point on_arc(double angle) { return (point){sin(angle), 1 - cos(angle)}; } // negligible

summary describe(double a, double b) { // warning
    return (summary){a + b, (a * a + b * b) / 2 - (a + b) * (a + b) / 4};
}

void versines(const double angles[3], double out[3]) { // warning
    for (int i = 0; i < 3; i++) out[i] = 1 - cos(angles[i]);
}

double bearing(double angle) { // negligible
    angle = fmax(0, fmin(angle, 1));
    return fmod(angle + 2 * M_PI, 2 * M_PI);
}

double height_gain(point p) { return (p.x + p.y) - p.x; } // backward-stable

double far_apart(double angle, double n) { return 1 - cos(angle) + 1 / fabs(n); } // coincidence

void slope(double at, estimate *out) { // estimate
    at = fmax(-1, fmin(at, 1));
    out->value = cos(at);
    out->error = fabs((sin(at + 0x1p-20) - sin(at - 0x1p-20)) * 0x1p19 - out->value);
}

double series_exp(double r) { // caller
    double sum = 1, term = 1;
    for (int n = 1; n < 150; n++) sum += term *= r / n;
    return sum;
}

double fractional_exp(double t) { return series_exp(t - floor(t)); }

double excess(double t) { return exp(t) - 1; } // warning

double doubled_excess(double t) { return excess(2 * t); }

static double minus(double a, double b) { return a - b; }

static double dot(point a, point b) { return a.x * b.x + a.y * b.y; }

static double one_less_cosine(double angle) { return 1 - cos(angle); }

double root_gap(double n) {
    return minus(sqrt(n + 1), sqrt(n));
}

double lost_length(double t) {
    point along = {cosh(t), sinh(t)}, across = {cosh(t), -sinh(t)};
    return dot(along, across);
}

double drop(double angle) {
    return 2 * one_less_cosine(angle);
}

double recoil(double mass) { return mass < 0 ? exp(mass) - 1 : mass; } // sign

double charged(double delta) { return delta < 0 ? exp(delta) - 1 : delta; } // warning

double far_gap(double a, double b, double c) { // coincidence
    return a > 1e9 && b > 1e9 && c > 1e9 ? sqrt(a + 1) - sqrt(a) + 1 / (b * c) : 1;
}

double boost(double decibels) {
    double gain = pow(10, decibels / 20);
    return decibels > 400 ? (gain + 1) - (gain - 1) : 2;
}

double overshoot(double t_min, double t_max) { // coincidence
    return t_min > 2 * t_max + 1 && t_max > 0 ? 1 - cos(t_max) : 1;
}
