// Faults behind each kind of C++ signature. A "want" comment marks the line to blame; all other lines are sound.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace decay {

struct Source {
    double activity;
};

class Sample : public Source {
public:
    double lost(double time) const;
    double remaining() const;
    void age();

private:
    double rate;
};

double Sample::lost(double time) const {
    if (time < activity)
        return time;
    return 1 - std::exp(rate); // want: cancellation
}

double Sample::remaining() const {
    return std::max(activity, rate);
}

void Sample::age() {
    activity = std::exp(rate) - 1; // want: cancellation
}

struct Tag {};

double after_empty(Tag, double x) {
    return std::exp(x) - 1; // want: cancellation
}

void references(const double &x, double &sound, double &faulty) {
    sound = std::expm1(x);
    faulty = std::exp(x) - 1; // want: cancellation
}

template <typename Real> Real generic(Real x) {
    return std::exp(x) - 1; // want: cancellation
}
template float generic(float);

} // namespace decay

double vector_reference(const std::vector<double> &v) {
    return std::exp(v[v.size() - 1]) - 1; // want: cancellation
}

double vector_value(std::vector<double> v) {
    return std::exp(v[1]) - 1; // want: cancellation
}

void vector_in_place(std::vector<float> &v) {
    for (float &x : v)
        x = std::exp(x) - 1; // want: cancellation
}

double vector_sound(const std::vector<double> &v) {
    return *std::max_element(v.begin(), v.end());
}

double array_value(std::array<double, 2> a) {
    return std::exp(a[1]) - 1; // want: cancellation
}

std::array<double, 3> array_result(const std::array<double, 3> &a) {
    double last = std::exp(a[2]) - 1; // want: cancellation
    return {a[0], a[1], last};
}

void spans(std::span<const double> in, std::span<double> out) {
    for (std::size_t i = 0; i < in.size(); i++)
        out[i] = std::exp(in[i]) - 1; // want: cancellation
}

double fixed_span(std::span<const double, 2> s) {
    return std::exp(s[1]) - 1; // want: cancellation
}

std::pair<double, double> pair_result(double x) {
    double second = std::exp(x) - 1; // want: cancellation
    return {x, second};
}

std::tuple<double, int, float> tuple_result(float x) {
    float last = std::exp(x) - 1; // want: cancellation
    return {x, 1, last};
}

std::optional<double> optional_result(double x) {
    if (x > 1)
        return std::nullopt;
    return std::exp(x) - 1; // want: cancellation
}

std::complex<double> complex_value(std::complex<double> z) {
    double real = std::exp(z.real()) - 1; // want: cancellation
    return {real, z.imag()};
}

float complex_reference(const std::complex<float> &z) {
    return std::exp(z.imag()) - 1; // want: cancellation
}

// In these the operation that cancels lies in the standard library.

double inside_accumulate(double x) {
    const std::array<double, 1> terms{std::exp(x)};
    return std::accumulate(terms.begin(), terms.end(), -1.0); // want: cancellation
}

double inside_minus(double x) {
    double grown = std::exp(x);
    return std::minus<double>()(grown, 1); // want: cancellation
}

std::complex<double> inside_complex(double x) {
    std::complex<double> z(std::exp(x), x);
    return z - 1.0; // want: cancellation
}

std::vector<double> vector_result(double x) {
    return {x, std::exp(x) - 1}; // want: cancellation
}

void vector_grown(std::vector<double> &v, double x) {
    v.push_back(std::exp(x) - 1); // want: cancellation
}

double with_string(const std::string &unit, double x) {
    return unit.c_str()[0] == 'k' ? x : std::exp(x) - 1; // want: cancellation
}

struct Growth {
    double rate;
    virtual double factor() const;
    double gain() const;
};

double Growth::factor() const { return std::exp(rate); }

double Growth::gain() const {
    return factor() - 1; // want: cancellation
}
