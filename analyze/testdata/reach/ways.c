// Each fault lies where a search of the signature alone would not get.
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

struct model { double (*rise)(double); };
static double rise(double x) { return exp(x) - 1; } // want: cancellation
void choose_model(struct model *m) { m->rise = rise; }

float gap_of_squares(int n) {
    float a = n, b = n + 1;
    return b * b - a * a; // want: cancellation
}

struct interpreter;
double argument(struct interpreter *, int position);
void give_back(struct interpreter *, double);
int sag_binding(struct interpreter *in) {
    double angle = argument(in, 1);
    give_back(in, 1 - cos(angle)); // want: cancellation
    return 1;
}

struct world { double cells[40][40]; };
struct probe { struct world *world; double depth, spare[30]; };
double pressure(const struct probe *p) { return log(1 + p->depth); } // want: amplification

double pairwise(const double *x, int n) {
    double last = 0;
    int i = 0;
    for (; i + 2 <= n; i += 2) last = fmax(last, x[i + 1]);
    if (i < n) last = exp(x[i]) - 1; // want: cancellation
    return last;
}

static void complain(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    vfprintf(stderr, format, rest);
    va_end(rest);
}
static const double steps[3] = {1, 2, 4};
double stepped(unsigned k, double x) {
    if (k > 2) {
        complain("step %u of %g", k, x);
        return 0;
    }
    return steps[k] * (cosh(x) - 1); // want: cancellation
}
