#pragma once

#include <set>

#include "model/material.hpp"
#include "model/plane_waves.hpp"

namespace undula {

/// Looks for backward waves at many points of a side. A scan of all directions is slow, so it is not repeated for
/// values that agree to about 2%.
class BackwardWaveSearch {
 public:
  BackwardWaveSearch(int dimension, int axis) : dimension_(dimension), axis_(axis) {}

  /// Returns the largest growth_of_backward_waves so far.
  template <typename Coordinates>
  double include(const Material& material, const Coordinates& point) {
    if (material.medium().is_isotropic) return found_;
    const KeyValues values = material.values_at(point);
    const CoefficientValues coefficients = material.medium().coefficients_of(values);
    std::vector<long> rounded{material.medium().number};
    for (int i = 1; i <= material.medium().moduli; ++i) {
      const double share = coefficients[i] / coefficients[1];
      rounded.push_back(std::lround(share > 0 ? std::ceil(50 * share) : std::floor(50 * share)));
    }
    if (seen_.insert(rounded).second)
      found_ = std::max(found_, growth_of_backward_waves(material.medium(), dimension_, values, axis_));
    return found_;
  }

 private:
  int dimension_;
  int axis_;
  double found_ = 0;
  std::set<std::vector<long>> seen_;
};

}  // namespace undula
