// The comment above each function gives the advice's rule, whether its rewrite is checked, and the ranges.
#include <array>
#include <cmath>

struct Filter {
    float rate;
    float gain(float dt) const;
};

// want: expm1 checked this.rate=0.01:10 dt=1e-12:5
float Filter::gain(float dt) const
{
    const float kept = std::exp(-rate * dt);
    return 1 - kept;
}

// want: log1p checked x=1e-20:100
float two_logarithms(float x)
{
    const float scale = std::log(x + 5.0f);
    return scale * std::log(1.0f + x);
}

// want: hypot checked v[0]=1:1e300 v[1]=1:1e300
double length(const std::array<double, 2> &v) { return std::sqrt(v[0] * v[0] + v[1] * v[1]); }

// want: softplus checked z=-30:1000
double softplus(const double &z) { return 2 * std::log1p(std::exp(z)); }

// want: conjugate checked x=1:1e12
double overshoot(double x) { return std::sqrt(std::pow(x, 2) + 1) - x; }
