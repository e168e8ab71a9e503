#include <math.h>

static double factorial(int n)
{
    double product = 1.0;
    for (int i = 2; i <= n; i++)
        product *= i;
    return product;
}

double binomial_mass(int n, int k, double p)
{
    if (k > n)
        return 0.0;
    double ways = factorial(n) / (factorial(k) * factorial(n - k));
    return ways * pow(p, k) * pow(1.0 - p, n - k);
}

double binomial_mass_fixed(int n, int k, double p)
{
    if (k > n)
        return 0.0;
    double ways = 1.0;
    for (int i = 1; i <= k; i++)
        ways = ways * (n - k + i) / i;
    return ways * pow(p, k) * pow(1.0 - p, n - k);
}
