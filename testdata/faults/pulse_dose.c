#include <math.h>

/* Dose from a short pulse of a source that decays over a day; times in seconds. */
float pulse_dose(float start, float width, float power)
{
    float end = start + width;
    if (end <= start)
        return 0.0f;
    float middle = 0.5f * (start + end);
    return power * width * expf(-middle / 86400.0f);
}

float pulse_dose_fixed(float start, float width, float power)
{
    if (width <= 0.0f)
        return 0.0f;
    float middle = start + 0.5f * width;
    return power * width * expf(-middle / 86400.0f);
}
