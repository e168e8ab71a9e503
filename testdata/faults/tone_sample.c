#include <math.h>

#define TWO_PI 6.2831855f
#define RATE 48000

float tone_sample(float gain, int hertz, int index)
{
    float seconds = (float)index / RATE;
    float phase = TWO_PI * (float)hertz * seconds;
    return gain * sinf(phase);
}

float tone_sample_fixed(float gain, int hertz, int index)
{
    int tick = (int)((long long)hertz * index % RATE);
    if (tick >= RATE / 2) {
        tick -= RATE / 2;
        gain = -gain;
    }
    if (tick > RATE / 4)
        tick = RATE / 2 - tick;
    return gain * sinf(TWO_PI * (float)tick / RATE);
}
