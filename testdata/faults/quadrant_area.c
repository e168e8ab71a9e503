#include <math.h>

static float arc_height(float radius, float x)
{
    float square = radius * radius - x * x;
    return sqrtf(square);
}

/* Area of the strips that fit under a quarter circle. */
float quadrant_area(float radius, int strips)
{
    float total = 0.0f;
    for (int i = 1; i <= strips; i++) {
        float x = radius * (float)i / (float)strips;
        total += arc_height(radius, x);
    }
    return total * radius / (float)strips;
}

float quadrant_area_fixed(float radius, int strips)
{
    float width = radius / (float)strips;
    float total = 0.0f;
    for (int i = 1; i <= strips; i++)
        total += sqrtf((float)((strips - i) * (strips + i)));
    return total * width * width;
}
