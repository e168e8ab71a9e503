#include <math.h>

/* First component of the pull of a unit mass at the given offset. */
float point_pull(float dx, float dy, float dz)
{
    if (dx == 0.0f)
        return 0.0f;
    float square = dx * dx + dy * dy + dz * dz;
    float sixth = square * square * square;
    return dx / sqrtf(sixth);
}

float point_pull_fixed(float dx, float dy, float dz)
{
    if (dx == 0.0f)
        return 0.0f;
    double square = (double)dx * dx + (double)dy * dy + (double)dz * dz;
    return (float)(dx / (square * sqrt(square)));
}
