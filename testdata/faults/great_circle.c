#include <math.h>

static double haversine(double angle)
{
    double s = sin(0.5 * angle);
    return s * s;
}

/* Distance over a sphere; angles in radians. */
double great_circle(double radius, double lat1, double lon1, double lat2, double lon2)
{
    double h = haversine(lat2 - lat1) + cos(lat1) * cos(lat2) * haversine(lon2 - lon1);
    double rest = 1.0 - h;
    return 2.0 * radius * atan2(sqrt(h), sqrt(rest));
}

double great_circle_fixed(double radius, double lat1, double lon1, double lat2, double lon2)
{
    double scale = cos(lat1) * cos(lat2);
    double h = haversine(lat2 - lat1) + scale * haversine(lon2 - lon1);
    double across = cos(0.5 * (lon2 - lon1));
    double rest = haversine(lat2 + lat1) + scale * across * across;
    return 2.0 * radius * atan2(sqrt(h), sqrt(rest));
}
