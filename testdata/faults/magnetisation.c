#include <math.h>

/* The Langevin function, coth(x) - 1/x. */
float magnetisation(float x)
{
    if (fabsf(x) < 1e-3f)
        return x / 3.0f;
    float coth = 1.0f / tanhf(x);
    float pole = 1.0f / x;
    return coth - pole;
}

float magnetisation_fixed(float x)
{
    if (fabsf(x) < 0.5f) {
        float w = x * x;
        return x * (1.0f / 3 - w * (1.0f / 45 - w * (2.0f / 945 - w / 4725)));
    }
    float coth = 1.0f / tanhf(x);
    float pole = 1.0f / x;
    return coth - pole;
}
