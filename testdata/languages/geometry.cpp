// Faults behind Eigen's and GLM's types. A "want" comment marks the line to blame; all other lines are sound.
#include <cmath>

#include <Eigen/Core>
#include <glm/geometric.hpp>
#include <glm/mat2x2.hpp>
#include <glm/vec3.hpp>

double eigen_vector(const Eigen::Vector3d &v) {
    return std::exp(v[2]) - 1; // want: cancellation
}

double eigen_matrix(const Eigen::Matrix<double, 2, 3> &m) {
    return std::exp(m(0, 1)) - 1; // want: cancellation
}

double eigen_dynamic(const Eigen::VectorXd &v) {
    return std::exp(v[v.size() - 1]) - 1; // want: cancellation
}

double eigen_view(Eigen::Ref<const Eigen::MatrixXd> m) {
    return std::exp(m(1, m.cols() - 2)) - 1; // want: cancellation
}

void eigen_map(Eigen::Map<Eigen::RowVectorXd> v) {
    v[0] = std::exp(v[v.size() - 1]) - 1; // want: cancellation
}

double mapped_sound(const double *values, long many) {
    return Eigen::Map<const Eigen::VectorXd>(values, many).cwiseAbs().sum();
}

double eigen_sound(const Eigen::Vector3d &v) {
    return v.maxCoeff();
}

Eigen::Vector2d inside_eigen(double x) {
    Eigen::Vector2d grown(std::exp(x), 3);
    return grown - Eigen::Vector2d::Ones(); // want: cancellation
}

float glm_vector(glm::vec3 v) {
    return std::exp(v.z) - 1; // want: cancellation
}

double glm_matrix(const glm::dmat2 &m) {
    return std::exp(m[1][0]) - 1; // want: cancellation
}

glm::vec3 inside_glm(float x) {
    glm::vec3 grown(std::exp(x), 2, 3);
    return grown - glm::vec3(1); // want: cancellation
}

Eigen::MatrixXd eigen_result(double x) {
    Eigen::MatrixXd m(3, 2);
    m.setZero();
    m(2, 1) = std::exp(x) - 1; // want: cancellation
    return m;
}

void eigen_resized(Eigen::VectorXd &v, double x) {
    v.resize(6);
    v[5] = std::exp(x) - 1; // want: cancellation
}

void eigen_points(Eigen::Matrix3Xd &points) {
    points(0, 3) = std::exp(points(2, 1)) - 1; // want: cancellation
}
