#include <math.h>

float compound_growth(float rate, float years, int periods)
{
    float factor = 1.0f + rate / (float)periods;
    float count = years * (float)periods;
    return powf(factor, count);
}

float compound_growth_fixed(float rate, float years, int periods)
{
    float force = log1pf(rate / (float)periods);
    float count = years * (float)periods;
    return expf(count * force);
}
