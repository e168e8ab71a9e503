// Correct code that resembles the faults of suspect.c. None of it may get a suspect warning.
#include <math.h>

double bulk_price(double count) { return count < 100 ? 5 * count : 4.5 * count; }

double with_fee(double x) { return x > 10 ? x * sqrt(x) + 0.25 : x * sqrt(fabs(x)); }

double wrapped(double angle) { return angle > M_PI ? angle - 2 * M_PI : angle; }

double bearing(double x, double y) { return x < 0 ? atan(y / x) + M_PI : atan(y / x); }

double dead_zone(double x) { return fabs(x) < 0.001 ? 0 : x; }

double direction(double x) { return fabs(x) < 1e-9 ? 1 : x / fabs(x); }

double safe_ratio(double a, double b) { return fabs(b) < 1e-9 ? 0 : a / b; }

double unit_x(double x, double y) {
    double length = hypot(x, y);
    return length < 1e-6 ? 1 : x / length;
}

// ranges: reynolds=1:1e5
double friction(double reynolds) { return reynolds < 2300 ? 64 / reynolds : 0.3164 / pow(reynolds, 0.25); }

// ranges: reynolds=0.1:1e5
double drag(double reynolds) { return reynolds < 1000 ? 24 / reynolds * (1 + 0.15 * pow(reynolds, 0.687)) : 0.44; }

// ranges: r=0.8:4
double cut_potential(double r) { return r > 2.5 ? 0 : 4 * (pow(r, -12) - pow(r, -6)); }

// ranges: v=0:1
double srgb_encode(double v) { return v <= 0.0031308 ? 12.92 * v : 1.055 * pow(v, 1 / 2.4) - 0.055; }

// ranges: v=0:1
double rec709_encode(double v) { return v < 0.018 ? 4.5 * v : 1.099 * pow(v, 0.45) - 0.099; }

// ranges: t=0:1
double lab_curve(double t) { return t > 0.008856 ? cbrt(t) : 7.787 * t + 16.0 / 116; }

// ranges: t=-40:40
double vapour(double t) { return t < 0 ? 6.112 * exp(22.46 * t / (272.62 + t)) : 6.1078 * exp(17.27 * t / (237.3 + t)); }

double softplus(double x) { return x > 20 ? x : log1p(exp(x)); }

double elu(double x) { return x < 0 ? expm1(x) : x; }

// ranges: speed=0:30
double turbine(double speed) { return speed < 3 || speed > 25 ? 0 : speed < 12 ? speed * speed * speed : 1728; }

// ranges: years=0:40
double savings(double years) { return years < 10 ? pow(1.02, years) : pow(1.03, years); }

// ranges: mean=0:3.1 e=0:0.9
double kepler(double mean, double e) {
    double anomaly = M_PI;
    for (int i = 0; i < 50; i++) {
        double step = (anomaly - e * sin(anomaly) - mean) / (1 - e * cos(anomaly));
        anomaly -= step;
        if (fabs(step) < 1e-12)
            break;
    }
    return anomaly;
}

int reported_root(double x, double *root) {
    *root = 1;
    for (int i = 0; i < 8; i++) {
        double step = (*root - x / *root) / 2;
        *root -= step;
        if (fabs(step) < 1e-12)
            return 0;
    }
    return 1;
}

double root_or_nan(double x) {
    double root = 1;
    for (int i = 0; i < 8; i++) {
        double step = (root - x / root) / 2;
        root -= step;
        if (fabs(step) < 1e-12)
            return root;
    }
    return NAN;
}

double callers_cap(double x, int turns) {
    double root = 1;
    for (int i = 0; i < turns; i++) {
        double step = (root - x / root) / 2;
        root -= step;
        if (fabs(step) < 1e-12)
            break;
    }
    return root;
}

// ranges: x=1:4
float tight_root(float x) {
    float root = 1;
    for (int i = 0; i < 30; i++) {
        float step = (root * root - x) / (2 * root);
        root -= step;
        if (fabsf(step) < 1e-12f)
            break;
    }
    return root;
}

// ranges: rate=0:0.9 start=0:100
double cooling(double rate, double start) {
    for (int i = 0; i < 60; i++)
        start += rate * (20 - start);
    return start;
}

// ranges: rate=0:0.2
double year_of_interest(double rate) {
    double balance = 1;
    for (int month = 0; month < 12; month++)
        balance += balance * rate / 12;
    return balance;
}

// ranges: c=-2:1
double escape(double c) {
    double z = 0;
    for (int i = 0; i < 20 && z * z < 4; i++)
        z = z * z + c;
    return z;
}

double product_until_zero(const double a[6]) {
    double product = 1;
    for (int i = 0; i < 6; i++) {
        if (fabs(a[i]) < 1e-12)
            return 0;
        product *= a[i];
    }
    return product;
}

double normal_tail(double z) {
    double t = 1 / (1 + 0.2316419 * fabs(z));
    return 0.3989423 * exp(-z * z / 2) * t * (0.3193815 + t * (-0.3565638 + t * (1.781478 + t * (-1.821256 + t * 1.330274))));
}

double reduced(double x) {
    double turns = rint(x * M_1_PI);
    return x - turns * 3.1415926 - turns * 5.358979323846264e-8;
}

double fifteen_digits(double r) { return 3.14159265358979 * r; }

double empirical(double x) { return 0.707 * x + 1.57 * x * x + 2.72; }

double to_nearest_float(double x) { return (float)x; }

double stored_error(double x) { return x - (float)x; }

double seeded_root(double x) {
    double root = sqrtf(x);
    root = (root + x / root) / 2;
    return (root + x / root) / 2;
}

double of_samples(float a, float b) { return sqrt(a * a + b * b); }

struct sensor { float last; double scale; };

double remember(struct sensor *sensor, double volts) {
    sensor->last = volts * sensor->scale;
    return sensor->last * 2.0;
}

double weld(const double v[6]) {
    double sum = v[0];
    for (int i = 1; i < 6; i++) {
        if ((v[i] - v[i - 1]) * (v[i] - v[i - 1]) < 1e-6)
            break;
        sum += v[i];
    }
    return sum * sum;
}

double far_side(double x, double y) { return x < 0 ? M_PI - asin(y / hypot(x, y)) : asin(y / hypot(x, y)); }

double positive_root(double x) {
    double root = (fabs(x) + 1) / 2;
    for (int i = 0; i < 200; i++) {
        double step = (root - x / root) / 2;
        root -= step;
        if (fabs(step) <= 1e-12 * fabs(root))
            break;
    }
    return root;
}

// ranges: y=0.1:10
double two_ways_out(double y) {
    double x = 0;
    for (;;) {
        double step = (y - x) / 2;
        x += step;
        if (fabs(step) < 1e-14 || x > 0.99 * y)
            return x;
    }
}

double guarded_cosine(double x) {
    if (!(fabs(x) < 1))
        x = 0;
    return cos(x);
}

double __kernel_exp(double r) {
    double term = 1, sum = 1;
    for (int k = 1; k < 30 && fabs(term) > 1e-18 * sum; k++)
        sum += term *= r / k;
    return sum;
}

double exp_of_fraction(double x) { return __kernel_exp(x - floor(x)); }

double odd_by_sign(double x) {
  double sign = x >= 0 ? 1 : -1, size = fabs(x);
  if (size < 1e-4) return x * (1 - x * x / 3);
  return sign * size / (1 + size * size / 3);
}
