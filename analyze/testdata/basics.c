// Small functions whose faults are known. The tests find lines by their text.
#include <math.h>

double shifted_sine(double x) { return sin(x) - 0.4; }

double logarithm(double x) { return log(x); }

double versine(double x) { return (1 - cos(x)) / (x * x); }

double difference(double x, double y) { return exp(x) - exp(y); }

int with_status(double x, double *faulty, double *sound) {
  *faulty = exp(x) - 1;
  *sound = expm1(x);
  return x < 0;
}

double listed(double x, int n) {
  double two = 2, unused = x - 3;
  return tan(x * n) + sqrt(two);
}
