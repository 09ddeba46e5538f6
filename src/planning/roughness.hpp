// How much a material changes within a cell, beyond what a cubic could follow.
#pragma once

#include <cmath>

#include "model/point.hpp"

namespace undula {

/// Root mean squares of relative changes. Both are zero in a smooth material.
struct Roughness {
  double speed = 0;
  double density = 0;
};

/// Averages over places, from fourth differences along the axes.
class RoughnessMean {
 public:
  template <int Dim>
  void add(const Material& material, const Point<Dim>& point, double size, double weight) {
    weights_ += weight;
    const double shear = squared_change(material.vs(), point, size);
    speeds_ += weight * std::max(squared_change(material.vp(), point, size), shear);
    // The unknown has a kink wherever the modulus of its flux has a jump. In a solid that is the shear modulus.
    densities_ += weight * (squared_change(material.rho(), point, size) + 4 * shear);
  }

  [[nodiscard]] Roughness value() const {
    return weights_ > 0 ? Roughness{std::sqrt(speeds_ / weights_), std::sqrt(densities_ / weights_)} : Roughness{};
  }

 private:
  template <int Dim>
  static double squared_change(const Property& property, const Point<Dim>& point, double size) {
    if (!property.varies()) return 0;
    const double middle = property.at(point);
    double squares = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const auto at = [&](int steps) {
        return property.at(Point<Dim>(point + steps * size / 4 * Point<Dim>::Unit(axis))) / middle;
      };
      const double inner = at(-1) * at(1);
      const double difference = std::log(at(-2) * at(2) / (inner * inner * inner * inner));  // of the logarithms
      squares += difference * difference / 70;
    }
    return squares;
  }

  double weights_ = 0;
  double speeds_ = 0;
  double densities_ = 0;
};

}  // namespace undula
