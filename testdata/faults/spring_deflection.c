#include <math.h>

/* The real root of x^3 + p x = load, for a stiffening spring (p > 0). */
double spring_deflection(double p, double load)
{
    double half = 0.5 * load;
    double root = sqrt(half * half + p * p * p / 27.0);
    double u = cbrt(half + root);
    double v = cbrt(half - root);
    return u + v;
}

double spring_deflection_fixed(double p, double load)
{
    double half = 0.5 * fabs(load);
    double root = sqrt(half * half + p * p * p / 27.0);
    double u = cbrt(half + root);
    double v = p / (3.0 * u);
    return load / (u * u + p / 3.0 + v * v);
}
