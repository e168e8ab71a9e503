#include <math.h>

/* Every block begun is paid for. */
float storage_cost(float price, int bytes, int block)
{
    float share = (float)bytes / (float)block;
    int blocks = (int)ceilf(share);
    return price * (float)blocks;
}

float storage_cost_fixed(float price, int bytes, int block)
{
    int blocks = bytes / block + (bytes % block != 0);
    return price * (float)blocks;
}
