#include <stdint.h>

/* 1 / hypot(x, y): a first guess from the bits of the square, then Newton steps. */
float inverse_length(float x, float y)
{
    float square = x * x + y * y;
    union {
        float value;
        uint32_t bits;
    } guess = {square};
    guess.bits = 0x5f400000u - (guess.bits >> 1);
    float inverse = guess.value;
    for (int i = 0; i < 4; i++)
        inverse += 0.5f * inverse * (1.0f - square * inverse * inverse);
    return inverse;
}
