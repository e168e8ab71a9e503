// GLM's vectors, matrices and quaternions.
#include <glm/glm.hpp>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/quaternion.hpp>
#include <initializer_list>
#include "cases.h"

template <class T> void put_geometry(const double *in, double *out) {
  using vec3 = glm::vec<3, T>;
  vec3 v(X, Y, Z), up(0, 1, 0);
  auto view = glm::inverse(glm::perspective<T>(1, 1.5, 0.1, 100) * glm::lookAt(v, vec3(W), up));
  for (int i = 0; i < 16; i++) PUT(view[i / 4][i % 4]);
  auto q = glm::slerp(glm::angleAxis(T(W), glm::normalize(v)), glm::qua<T>(v), T(0.25));
  for (vec3 r : {glm::eulerAngles(q), q * v, glm::refract(glm::normalize(v), up, T(0.7)), glm::smoothstep(vec3(-2), vec3(2), v)})
    PUT(r.x), PUT(r.y), PUT(r.z);
  PUT(glm::determinant(view)), PUT(glm::distance(v, up)), PUT(glm::packHalf2x16(glm::vec2(X, Y)));
}

CASE(single) { put_geometry<float>(in, out); }
CASE(double) { put_geometry<double>(in, out); }
