// Eigen's decompositions, at fixed and dynamic sizes.
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <Eigen/LU>
#include "cases.h"

using namespace Eigen;

static MatrixXd sample(const double *in, int n) {
  MatrixXd m(n, n);
  for (int i = 0; i < n * n; i++) m(i) = std::sin(in[i % 4] * (i + 1) + i * i);
  return m;
}

#define PUT_ALL(value) do { auto m_ = (value).eval(); for (Index i = 0; i < m_.size(); i++) PUT(m_.data()[i]); } while (0)

CASE(fixed_sizes) {
  Matrix4f m = sample(in, 4).cast<float>();
  Vector3d v(X, Y, Z);
  Quaterniond q(AngleAxisd(W, v.normalized()));
  PUT_ALL(m.inverse());
  PUT_ALL(q.slerp(0.3, Quaterniond::Identity()) * v.cross(Vector3d::UnitX()));
  PUT_ALL(m.array().exp());
  PUT(m.determinant()), PUT(v.stableNorm());
}

CASE(product) {
  MatrixXd m = sample(in, count_of(X, 10));
  PUT_ALL(m * m);
}

CASE(lu) {
  MatrixXd m = sample(in, count_of(X, 20));
  VectorXd b = m.col(0).cwiseAbs();
  PUT_ALL(m.partialPivLu().solve(b));
}

CASE(symmetric) {
  Matrix3d m = sample(in, 3), square = m * m.transpose();
  PUT_ALL(square.ldlt().solve(Vector3d(X, Y, Z)));
  PUT_ALL(SelfAdjointEigenSolver<Matrix3d>(square).eigenvalues());
}

CASE(singular_values) { PUT_ALL(JacobiSVD<Matrix3d>(Matrix3d(sample(in, 3))).singularValues()); }

CASE(asserts_sizes) { PUT_ALL(sample(in, 2) + sample(in, count_of(X, 2))); }
