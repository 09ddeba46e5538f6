#pragma once

#include <cmath>

#include "case/property.hpp"

namespace undula {

inline double distance_between(const Position& a, const Position& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a.size() == 3 ? a[2] - b[2] : 0.0);
}

}  // namespace undula
