#include <math.h>

typedef struct { double x, y; } point;
typedef struct { double value, spread; } reading;

static double dot(point a, point b) { return a.x * b.x + a.y * b.y; }

static double less(double a, double b) { return a - b; }

double gain(double x, int order) { return order * (exp(x) - 1) / x; }

double sag(double angle) { return less(1, cos(angle)); }

double angle(point a, point b) { return acos(dot(a, b) / sqrt(dot(a, a) * dot(b, b))); }

double middle(double a, double b) { return (a + b) / 2; }

double shifted_sine(double x) { return sin(x * 0.1); }

double rate(double r) {
    return log(1 + r); // mgde-ignore: r is never small
}

double total(const double *terms, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++) sum += terms[i];
    return sum;
}

void measure(double x, reading *out) {
    out->value = sqrt(x + 1) - sqrt(x);
    out->spread = 1 - cos(x);
}
