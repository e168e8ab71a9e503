#include <math.h>

#define PI 3.14159265f

enum { BOX, UPRIGHT, SPHERE, LYING };

static float segment_area(float radius, float depth)
{
    float angle = 4.0f * asinf(sqrtf(depth / (2.0f * radius)));
    float excess = angle - sinf(angle);
    return 0.5f * radius * radius * excess;
}

/* Liquid in a tank; a lying cylinder is four radii long. */
float tank_volume(int shape, float radius, float depth)
{
    switch (shape) {
    case BOX:
        return 4.0f * radius * radius * depth;
    case UPRIGHT:
        return PI * radius * radius * depth;
    case SPHERE:
        return PI * depth * depth * (radius - depth / 3.0f);
    default:
        return 4.0f * radius * segment_area(radius, depth);
    }
}

static float segment_area_fixed(float radius, float depth)
{
    double angle = 4.0 * asin(sqrt(depth / (2.0 * radius)));
    return (float)(0.5 * radius * radius * (angle - sin(angle)));
}

float tank_volume_fixed(int shape, float radius, float depth)
{
    switch (shape) {
    case BOX:
        return 4.0f * radius * radius * depth;
    case UPRIGHT:
        return PI * radius * radius * depth;
    case SPHERE:
        return PI * depth * depth * (radius - depth / 3.0f);
    default:
        return 4.0f * radius * segment_area_fixed(radius, depth);
    }
}
