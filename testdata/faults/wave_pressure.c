#include <math.h>

/* Share of a surface wave's pressure that is felt at some distance below the surface. */
float wave_pressure(float wavelength, float depth, float below)
{
    float k = 6.2831855f / wavelength;
    float here = coshf(k * (depth - below));
    float surface = coshf(k * depth);
    return here / surface;
}

float wave_pressure_fixed(float wavelength, float depth, float below)
{
    float k = 6.2831855f / wavelength;
    float here = 1.0f + expf(-2.0f * k * (depth - below));
    float surface = 1.0f + expf(-2.0f * k * depth);
    return expf(-k * below) * here / surface;
}
