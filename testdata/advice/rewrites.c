/* Each function has one fault. The comment above it gives the advice's rule, whether its rewrite is checked, and the
   ranges. */
#include <math.h>

// want: expm1 checked x=-50:50
double relative_growth(double x) { return (exp(x) - 1) / x; }

// want: expm1 checked rate=1e-20:0.5 years=1:40
double interest(double rate, int years)
{
    double factor = pow(1 + rate, years);
    return factor - 1;
}

// want: expm1 checked t=1e-20:100
float charge(float t)
{
    float left = expf(-t / 3.0f);
    return 5.0f * (1.0 - left);
}

// want: expm1 checked x=1e-30:50
long double extended(long double x) { return 2 * expl(x) - 2; }

// want: expm1 checked a=0:10 d=1e-20:1
double window(double a, double d) { return exp(a + d) - exp(a); }

// want: log1p checked p=1e-30:0.999
double surprise(double p) { return -log2(1 - p); }

// want: log1p checked x=1:1e18
double log_step(double x) { return 3 * (log(x + 1) - log(x)); }

// want: half-angle checked x=1e-12:3
double versine_ratio(double x) { return (1 - cos(x)) / (x * x); }

// want: sum-to-product checked x=0:1 h=1e-18:0.1
double slope(double x, double h) { return (sin(x + h) - sin(x)) / h; }

// want: conjugate checked x=0:1e20
double root_step(double x) { return sqrt(x + 1) - sqrt(x); }

// want: conjugate checked x=-1e6:1e6 y=1e-9:1e6
double reach(double x, double y) { return hypot(x, y) + x; }

// want: quadratic checked a=1e-12:1 b=-1e6:1e6 c=-10:-1
double larger_root(double a, double b, double c)
{
    double discriminant = b * b - 4 * a * c;
    return (-b + sqrt(discriminant)) / (2 * a);
}

// want: common-denominator checked x=1:1e18
double reciprocal_step(double x) { return 1 / x - 1 / (x + 1); }

// want: complement checked x=0:20
double upper_tail(double x) { return 0.5 * (1 - erf(x)); }

// want: rearrange checked x=1:1e18
double square_step(double x) { return (x + 1) * (x + 1) - x * x; }

struct point {
    double x, y;
};

// want: hypot checked p.x=0:1e300 p.y=1:1e300
double length(const struct point *p) { return sqrt(p->x * p->x + p->y * p->y); }

// want: log-sum-exp checked a=1:1000 b=1:1000
double log_add(double a, double b) { return log(exp(a) + exp(b)); }

// want: log-domain checked x=3:1000
double log_gamma(double x) { return log(tgamma(x)); }

// want: reorder checked a=1:1.7e308 b=1:1.7e308
double midpoint(double a, double b) { return (a + b) / 2; }

static double logistic(double z) { return 1 / (1 + exp(-z)); }

// want: log1p checked score=-30:40
double through_helper(double score) { return -log(logistic(score)); }

// want: wider checked x=0.001:3
float sine_deficit(float x) { return x - sinf(x); }

// want: clamp checked a=1:2 b=1:2
float double_angle(float a, float b)
{
    float length = sqrtf(a * a + b * b);
    float sine = 2 * (a / length) * (b / length);
    return asinf(sine);
}

/* The operand's name means another value, or nothing, where the subtraction is. */

// want: expm1 words x=1e-30:50
double overwritten(double x)
{
    x = exp(x);
    return x - 1;
}

// want: expm1 checked x=1e-30:20
double inner_scope(double x)
{
    double e;
    {
        double doubled = 2 * x;
        e = exp(doubled);
    }
    return e - 1;
}

// want: expm1 words x=1e-30:20
double shadowed(double x)
{
    double e = exp(x);
    {
        double x = 3;
        return (e - 1) * x;
    }
}

// want: expm1 words x=1e-30:20
double two_sources(double x)
{
    double e = exp(x);
    if (x == 7.25)
        e = 2;
    return e - 1;
}

/* No one expression mends these. */

// want: series checked x=1e-12:3
double sine_excess(double x) { return x - sin(x); }

// want: two-pass-variance words a=1e8:1.00001e8 b=1e8:1.00001e8 c=1e8:1.00001e8
double variance(double a, double b, double c)
{
    double mean = (a + b + c) / 3;
    return (a * a + b * b + c * c) / 3 - mean * mean;
}

// want: recurrence words n=1:25 x=1:2
double moment(int n, double x)
{
    double value = -expm1(-x) / x;
    for (int k = 1; k <= n; k++)
        value = (k * value - exp(-x)) / x;
    return value;
}

// want: cancelling-sum words x=-25:-15
double taylor_exp(double x)
{
    double term = 1, sum = 1;
    for (int k = 1; k < 120; k++) {
        term *= x / k;
        sum += term;
    }
    return sum;
}

// want: compensated-sum words x=0.1:1 n=1:200000
float repeated_total(float x, int n)
{
    float total = 0;
    for (int i = 0; i < n; i++)
        total += x;
    return total;
}

// want: atan2 checked a=0.1:1 b=0.1:1 c=0.1:1 d=0.1:1
double angle_between(double a, double b, double c, double d)
{
    return acos((a * c + b * d) / (hypot(a, b) * hypot(c, d)));
}

// want: lgamma-difference checked x=10:1e16
double log_rising(double x) { return lgamma(x + 2.5) - lgamma(x); }

// want: log-tail checked z=1:100
double log_tail(double z) { return log(0.5 * erfc(z)); }

// want: general words start=1e4:1e5 width=1e-4:1
float elapsed(float start, float width) { return start + width > start ? width : 0.0f; }

// Neither logarithm can be mended alone: their errors often cancel.
// want: log1p checked x=-0.5:0.5
double log_ratio(double x) { return log(1 - x) / log(1 + x); }

// want: expm1 checked x=-1:1
double growth_ratio(double x)
{
    double twice = exp(2 * x) - 1;
    double once = exp(x) - 1;
    return twice / once;
}

// want: half-angle checked x=1e-100:1
double catenary_sag(double x) { return exp(x) - 2 + exp(-x); }

// want: series checked x=1e-100:1
double langevin(double x) { return 1 / tanh(x) - 1 / x; }

// want: common-denominator checked x=10:1e20
double second_difference(double x) { return 1 / (x + 1) - 2 / x + 1 / (x - 1); }

// want: log1p checked n=10:1e20
double log_integral_step(double n) { return (n + 1) * log(n + 1) - n * log(n); }

// want: removable-singularity checked x=1e-300:1
double sinc_squared(double x) { return sin(x) * sin(x) / (x * x); }

// want: log-domain checked x=1:600
double occupancy_ratio(double x) { return expm1(2 * x) / expm1(x); }

// At a chance of 1 and no tries the plain rewrite is NaN, so it needs a test of its own.
// want: expm1 checked chance=0:1 tries=0:50
double any_success(double chance, int tries) { return 1 - pow(1 - chance, tries); }

// want: atan2 checked x=1e-12:1 y=1e-12:1 z=0.5:1
double polar_angle(double x, double y, double z) { return acos(z / sqrt(x * x + y * y + z * z)); }

// want: library-function checked x=-1000:1000
double squash(double x) { double e = exp(2 * x); return (e - 1) / (e + 1); }

// want: half-angle checked from=0.5:0.500001 to=0.5:0.500001 east=1e-12:1
double great_circle(double from, double to, double east) { return acos(sin(from) * sin(to) + cos(from) * cos(to) * cos(east)); }

// want: scale checked rate=0.5:10 n=1:2000
double instalment(double rate, int n) { return rate * pow(1 + rate, n) / (pow(1 + rate, n) - 1); }
