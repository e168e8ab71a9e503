#include <math.h>
#include <stdint.h>
#include <string.h>

/* exp(-x^2). Clearing the low word leaves a head whose square is exact. */
double masked_gaussian(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    bits &= 0xffffffff00000000u;
    double head;
    memcpy(&head, &bits, sizeof head);
    return exp(-head * head) * exp((head - x) * (head + x));
}
