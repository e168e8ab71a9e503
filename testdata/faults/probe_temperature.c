#include <math.h>

/* A first-order lag, stepped once a tick. */
float probe_temperature(float start, float bath, float gain, int ticks)
{
    float level = start;
    for (int i = 0; i < ticks; i++) {
        float change = gain * (bath - level);
        level += change;
    }
    return level;
}

float probe_temperature_fixed(float start, float bath, float gain, int ticks)
{
    float settled = -expm1f((float)ticks * log1pf(-gain));
    return start + (bath - start) * settled;
}
