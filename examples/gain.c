#include <math.h>

double gain(double x) {
    return (exp(x) - 1) / x;
}
