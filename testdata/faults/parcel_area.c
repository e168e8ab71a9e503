#include <math.h>

static double cross(double x0, double y0, double x1, double y1)
{
    return x0 * y1 - x1 * y0;
}

/* Area of a triangle whose corners are map eastings and northings, in metres. */
double parcel_area(double ax, double ay, double bx, double by, double cx, double cy)
{
    double twice = cross(ax, ay, bx, by);
    twice += cross(bx, by, cx, cy);
    twice += cross(cx, cy, ax, ay);
    return 0.5 * fabs(twice);
}

double parcel_area_fixed(double ax, double ay, double bx, double by, double cx, double cy)
{
    double ux = bx - ax;
    double uy = by - ay;
    double vx = cx - ax;
    double vy = cy - ay;
    double product = vx * uy;
    double twice = fma(ux, vy, -product) + fma(-vx, uy, product);
    return 0.5 * fabs(twice);
}
