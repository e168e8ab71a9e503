// Each comment gives the rewrite of the line below it, or says that there must be none.
#include <math.h>
#define LEAK 0.03
#define SQUARE(x) ((x) * (x))
#define KEPT(t) exp(-LEAK * (t))
#define LOST(t) (1 - exp(t))
static const double gap = 2;
struct tank { double area, depth; };
int calls;
static double counted(double x) { calls++; return exp(x); }
static double grown(double x) { double y = exp(x); return y; }

// gives: 2 * sin(3 * LEAK * t / 2) * sin(3 * LEAK * t / 2)
double folded(double t) { return 1 - cos(3 * LEAK * t); }
// gives: gap / (sqrt(t + gap) + sqrt(t))
double by_value(double t) { return sqrt(t + gap) - sqrt(t); }
// gives: hypot(a, b - 1.0)
double through_macro(double a, double b) { return sqrt(SQUARE(a) + SQUARE(b - 1.0)); }
// gives: -expm1(-LEAK * t)
double constant_in_macro(double t) { return 1 - KEPT(t); }
// gives: words
double inside_macro(double t) { return LOST(t); }
// gives: expm1(((struct tank *)p)->depth * x)
double through_cast(double x, void *p) { return exp(((struct tank *)p)->depth * x) - 1; }
// gives: expm1(*u = x / 3)
double assigns(double x, double *u) { return exp(*u = x / 3) - 1; }
// gives: words
double assigns_twice(double x) { double u; double r = 1 - cos(u = x / 3); return r + 0 * u; }
// gives: expm1(x / 3)
double assigned_before(double x) { double u, e = exp(u = x / 3); return e - 1; }
// gives: words
double comma(double x) { return (calls = 0, exp(x)) - 1; }
// gives: words
double helper_with_effect(double x) { return counted(x) - 1; }
// gives: expm1(x)
double pure_helper(double x) { return grown(x) - 1; }
// gives: y = expm1(x)
double compound(double x) { double y = exp(x); y -= 1; return y; }
// gives: 2.0f * sinf(0.5f * x) * sinf(0.5f * x)
float single(float x) { return 1.0f - cosf(x); }
// gives: (float)((a + 1000.0) * (b + 1000.0) - 1000000)
float wider(float a, float b) { return (a + 1000) * (b + 1000) - 1000000; }
// gives: -k * expm1(x)
double fused(double x, double k) { return k - k * exp(x); }
