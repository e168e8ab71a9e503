#include <math.h>

/* sin(pi x). Adding and subtracting 1.5 * 2^23 rounds x to a whole number. */
float half_turn_sine(float x)
{
    float shifted = x + 0x1.8p23f;
    float whole = shifted - 0x1.8p23f;
    float sine = sinf(3.14159265f * (x - whole));
    return ((int)whole & 1) ? -sine : sine;
}
