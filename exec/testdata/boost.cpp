// Boost.Math, with its default policy: it computes in long double and throws outside a function's domain.
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/weibull.hpp>
#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/ellint_1.hpp>
#include <boost/math/special_functions/ellint_2.hpp>
#include <boost/math/special_functions/expint.hpp>
#include <boost/math/special_functions/jacobi_elliptic.hpp>
#include <boost/math/special_functions/lambert_w.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/special_functions/owens_t.hpp>
#include <boost/math/special_functions/zeta.hpp>
#include "cases.h"

namespace bm = boost::math;

#define A (std::abs(X) + 0.125)
#define B (std::abs(Y) + 0.125)
#define P (1 / (1.5 + Z * Z))

ANY(gamma) { PUT(bm::tgamma(X)), PUT(bm::lgamma(X)), PUT(bm::digamma(X)); }
CASE(incomplete_gamma) { PUT(bm::gamma_p(A, B)), PUT(bm::gamma_q(30 * A, 30 * B)), PUT(bm::gamma_p_inv(A, P)); }
CASE(beta) { PUT(bm::beta(A, B)), PUT(bm::ibeta(A, B, P)), PUT(bm::binomial_coefficient<double>(40, count_of(X, 40))); }
CASE(error_function) { PUT(bm::erf(X)), PUT(bm::erfc(4 * X)), PUT(bm::erf_inv(P)), PUT(bm::owens_t(X, Y)); }
CASE(bessel) { PUT(bm::cyl_bessel_j(X, 9 * B)), PUT(bm::cyl_neumann(2, B)), PUT(bm::cyl_bessel_k(X, B)), PUT(bm::airy_ai(Z)); }
CASE(elliptic) { PUT(bm::ellint_1(P, X)), PUT(bm::ellint_2(P)), PUT(bm::jacobi_sn(P, Y)); }
CASE(series) { PUT(bm::zeta(X)), PUT(bm::expint(Y)), PUT(bm::legendre_p(5, P)), PUT(bm::lambert_w0(A)); }
ANY(domain) { PUT(bm::log1p(X)), PUT(bm::expm1(X)), PUT(bm::sin_pi(Y)), PUT(bm::float_next(Z)); }

template <class D> void put_distribution(const D &d, const double *in, double *out) {
  PUT(pdf(d, B)), PUT(cdf(d, B)), PUT(cdf(complement(d, B))), PUT(quantile(d, P));
}
CASE(normal) { put_distribution(bm::normal(W, X), in, out); }
CASE(students_t) { put_distribution(bm::students_t(3 * A), in, out); }
CASE(chi_squared) { put_distribution(bm::chi_squared(A), in, out); }
CASE(weibull) { put_distribution(bm::weibull(A, 2), in, out); }
