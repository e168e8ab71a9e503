// What signatures.c needs of <math.h>, for targets whose own headers are not installed.
double exp(double), expm1(double), fabs(double), fmax(double, double);
float expf(float), fmaxf(float, float);
long double expl(long double);
