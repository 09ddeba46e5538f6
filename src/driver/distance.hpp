#pragma once

#include <cmath>

#include "model/property.hpp"

namespace undula {

inline double distance_between(const Position& a, const Position& b) {
  double distance = 0;
  for (std::size_t axis = 0; axis < a.size(); ++axis) distance = std::hypot(distance, a[axis] - b[axis]);
  return distance;
}

}  // namespace undula
