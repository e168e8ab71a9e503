#include <math.h>

typedef struct { double x, y; } point;
typedef struct { double mass, charge, spin, history[6]; } particle;
typedef struct { double low, width; } scale;

static double less(double a, double b) { return a - b; }

double gain(double x, int order) { return order * (exp(x) - 1) / x; }

double sag(double angle) { return less(1, cos(angle)); }

double middle(double a, double b) { return (a + b) / 2; }

double rate(double r) {
    return log(1 + r); // mgde-ignore: r is never small
}

// It reads one of nine numbers.
double binding(const particle *p) { return sqrt(1 + p->mass) - 1; }

// The constant is a float.
double beyond_an_inch(double metres) { return exp(metres / 0.0254f) - 1; }

// The clamp is blamed, though acosf loses the digits.
float tilt(float up, float across) {
    float c = up / sqrtf(up * up + across * across);
    c = c > -1 ? c : -1;
    c = c < 1 ? c : 1;
    return acosf(c);
}

// Any of several lines may be blamed.
double twice_area(point a, point b, point c) {
    double ab = a.x * b.y - b.x * a.y;
    double bc = b.x * c.y - c.x * b.y;
    double ca = c.x * a.y - a.x * c.y;
    return ab + bc + ca;
}

// The first test is blamed, though a sign is missing further on.
double heat(double current, double ohms) {
    if (ohms < 0.01)
        return current * current * 0.01;
    double volts = fabs(current) * ohms;
    return volts * current;
}

double cube_series(double x) { return x + x * x * x / 5; }

double chord(double angle) {
    float narrow = angle;
    return 2 * sin(narrow / 2.0);
}

void scale_init(scale *s, double low, double high) { s->low = low, s->width = high - low; }

double scale_fall(const scale *s, double x) { return 1 - exp((s->low - x) / s->width); }

double compound(double (*growth)(double), double years) { return growth(years) - 1; }

static double steady(double years) { return exp(0.05 * years); }

int test_compound(void) { return compound(steady, 2) < 0; }

double mix(double a, double b) { return 0.25 * a + 0.75 * b; }
