// Private functions are searched only through the public ones, and arguments keep to their shapes.
#include <assert.h>
#include <math.h>

typedef struct { float x, y, z; } vec;

static float dot(vec a, vec b) { return a.x * b.x + a.y * b.y + a.z * b.z; }

static double guarded_step(double t) { return t < 0.5 ? exp(t) - 1 : t; }

double large_step(double t) { return guarded_step(1 + fabs(t)); }

double _hidden_step(double t) { return t < 0.5 ? exp(t) - 1 : t; }

double other_step(double t) { return _hidden_step(1 + fabs(t)); }

static double open_step(double t) {
    double grown = exp(t);
    if (t > 0.5) return t;
    return grown - 1;
}

double shifted_step(double t) { return open_step(t / 4); }

float between(vec a, vec b) { return acosf(dot(a, b)); }

float between_normals(vec normal, vec axis) { return acosf(dot(normal, axis)); }

float between_checked(vec a, vec b) {
    assert(fabs(dot(a, a) - 1) < 1e-5 && fabs(dot(b, b) - 1) < 1e-5);
    return acosf(dot(a, b));
}

double spread(const double v[3]) { return sqrt(v[2] - v[0]) + sqrt(v[1] - v[0]); }

double trace_angle(const double m[3][3]) { return acos((m[0][0] + m[1][1] + m[2][2] - 1) / 2); }
