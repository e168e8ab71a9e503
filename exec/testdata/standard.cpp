// The C++ language and its standard library.
#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <iomanip>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <numeric>
#include <set>
#include <sstream>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <valarray>
#include <vector>
#include "cases.h"

static const std::vector<double> weights = {0.1, std::sqrt(2.0), 0.7};
static const std::map<std::string, double> units = {{"foot", 0.3048}, {"a name too long to lie in the object", 2}};

CASE(static_initialisers) {
  static const std::vector<double> lazy(3, std::exp(weights[0]));
  thread_local std::vector<double> per_thread(2, 0.3);
  static std::mutex mutex;
  std::lock_guard<std::mutex> lock(mutex);
  PUT(weights[1] * X), PUT(lazy[2] * Y), PUT(units.at("foot") * Z), PUT(units.begin()->second), PUT(per_thread[1]);
}

CASE(vectors) {
  std::vector<double> v;
  for (int i = count_of(X, 40); i >= 0; i--) v.push_back(std::sin(i * Y));
  std::vector<double> sorted = v;
  std::sort(sorted.begin(), sorted.end());
  std::stable_sort(v.begin(), v.end(), std::greater<>());
  sorted.insert(sorted.begin() + 1, 3, Z);
  PUT(std::accumulate(v.begin(), v.end(), 0.0)), PUT(std::inner_product(v.begin(), v.end(), sorted.begin(), W));
  PUT(std::valarray<double>(v.data(), v.size()).sum()), PUT(v.at(count_of(Z, 12)));
}

CASE(containers) {
  std::map<int, double> ordered;
  std::unordered_map<int, double> hashed;
  std::list<double> list;
  for (int i = 0; i < 60; i++) ordered[count_of(X * i, 50)] += Y, hashed[i * i % 37] += Z * i, list.push_front(W * i);
  for (int i = 0; i < 40; i++) ordered.erase(count_of(Y * i, 50));
  for (auto [key, value] : ordered) PUT(key + value);
  for (auto i = ordered.rbegin(); i != ordered.rend(); ++i) PUT(i->first);
  list.pop_front(), list.sort(), list.reverse();
  PUT(hashed[9]), PUT(hashed.size()), PUT(list.back()), PUT(ordered.lower_bound(10)->second);
}

struct Shape {
  virtual ~Shape() = default;
  virtual double area() const = 0;
};
struct Named { virtual ~Named() = default; std::string name = "disc"; };
struct Disc : Named, Shape {
  explicit Disc(double r) : r(r) {}
  double area() const override { return M_PI * r * r; }
  double r;
};
struct alignas(64) Square : Shape {
  explicit Square(double side) : side(side) {}
  double area() const override { return side * side; }
  double side;
};

CASE(objects) {
  std::shared_ptr<Shape> shape = X > 0 ? std::shared_ptr<Shape>(std::make_shared<Disc>(Y)) : std::make_unique<Square>(Y);
  std::function<double(double)> scaled = [shape, in](double k) { return k * shape->area() + W; };
  auto cells = std::make_unique<double[]>(count_of(Z, 9));
  double (Shape::*member)() const = &Shape::area;
  PUT(scaled(Z)), PUT(cells[0]), PUT(((*shape).*member)());
  if (auto *disc = dynamic_cast<Disc *>(shape.get())) PUT(disc->name.size());
  PUT(dynamic_cast<Square *>(shape.get()) != nullptr), PUT(dynamic_cast<Named *>(shape.get()) != nullptr);
}

CASE(throws) {
  std::vector<double> cleaned(3, X);
  if (X < -1) throw std::domain_error("x = " + std::to_string(X));
  if (Y < -1) {
    std::ostringstream message;
    message << "y = " << std::setprecision(17) << Y;
    throw std::runtime_error(message.str());
  }
  PUT(cleaned[1]);
}

CASE(text) {
  std::string name = X > 0 ? "foot" : "a name too long";
  if (X <= 0) name += " to lie in " + std::string("the") + ' ' + "object";
  std::string copy = name;
  std::cout << name << ": " << std::setw(9) << std::fixed << X << ' ' << count_of(Y, 3) << std::endl;
  std::cerr.precision(3);
  std::cerr << Y << "\n";
  PUT(units.at(copy)), PUT(name.size()), PUT(name == "foot"), PUT(name.find("o")), PUT(name.substr(1, 2)[1]);
  copy.resize(count_of(Z, 30) + 1, '-'), copy.pop_back();
  PUT(copy.size()), PUT(copy.back());
}

template <class T> void put_complex(const double *in, double *out) {
  std::complex<T> z(X, Y), w(Z, W);
  for (auto r : {z * w, z / w, std::sqrt(z), std::exp(z), std::log(z), std::pow(z, w), std::pow(z, 3), std::tanh(z), std::asin(z)})
    PUT(r.real()), PUT(r.imag());
  PUT(std::abs(z)), PUT(std::arg(z)), PUT(std::norm(z));
}
CASE(complex_float) { put_complex<float>(in, out); }
CASE(complex_double) { put_complex<double>(in, out); }

CASE(special_functions) {
  PUT(std::hypot(X, Y, Z)), PUT(std::cyl_bessel_j(1.5, std::abs(X))), PUT(std::beta(X * X + 1, 2.5)), PUT(std::expint(Y));
}
