// Each comment gives the rewrite of the line below it, or says that there must be none.
#include <cmath>

struct Cell {
    double leak;
    double lost(double leak) const;
};
// gives: -std::expm1(this->leak * leak)
double Cell::lost(double leak) const { double kept = std::exp(this->leak * leak); return 1 - kept; }
// gives: log1p(x)
double unqualified(double x) { return log(1 + x); }
// gives: log1pf(x)
float suffixed(float x) { return logf(1 + x); }
// gives: T(2) * std::sin(T(0.5) * a) * std::sin(T(0.5) * a)
template <class T> T wrapped(T a) { return T(1) - std::cos(a); }
// gives: 2 * std::sinh(a / 2) * std::sinh(a / 2)
template <class T> T whole(T a) { return std::cosh(a) - 1; }
// gives: std::hypot(a, b)
template <class T> T declared(T a, T b) { using std::sqrt; return sqrt(a * a + b * b); }
// gives: words
template <class T> T widened(T a) { return a - std::sin(a); }
template float wrapped(float);
template float whole(float);
template double whole(double);
template float declared(float, float);
template float widened(float);
