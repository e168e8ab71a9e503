#include <math.h>
#include <stdint.h>
#include <string.h>

static const double QUARTERS[4] = {1.0, 1.189207115002721, 1.4142135623730951, 1.681792830507429};

/* 2^x. After adding 1.5 * 2^50, the sum's low bits count the quarters in x. */
double quarter_exp2(double x)
{
    double shifted = x + 0x1.8p50;
    uint64_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    int32_t quarters = (int32_t)bits;
    double rest = (x - (shifted - 0x1.8p50)) * 0.6931471805599453;
    double series = 1.0;
    for (int k = 10; k >= 1; k--)
        series = 1.0 + series * rest / k;
    return ldexp(QUARTERS[quarters & 3] * series, quarters >> 2);
}
