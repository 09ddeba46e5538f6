// The oracle for the PML's filters: difference equations, where the kernels keep running integrals.
#pragma once

#include <array>
#include <map>

#include "planning/pml/pml.hpp"

namespace undula::test {

/// S = (s + a + d) / (s + a), with a = shift + shift_slope d, and s = 2 / dt (1 - z) / (1 + z) for a delay z.
class PlainPml {
 public:
  /// Names a signal that is filtered once a step.
  using Signal = std::array<int, 4>;

  PlainPml(const Pml& pml, double dt, double time_unit) : pml_(pml), dt_(dt), time_unit_(time_unit) {}

  [[nodiscard]] double dt() const { return dt_; }
  [[nodiscard]] const Pml& pml() const { return pml_; }

  /// S x, or S^-1 x, for the stretch along that axis.
  double filter(const Signal& signal, int axis, double coordinate, bool inverse, double x) {
    const double d = static_cast<float>(pml_.damping(axis, coordinate) * time_unit_) / time_unit_;  // as it is stored
    const double a = pml_.shift + pml_.shift_slope * d;
    const double above = inverse ? a : a + d;
    const double below = inverse ? a + d : a;
    auto& [x_before, y_before] = past_[{signal, axis}];
    const double s = 2 / dt_;
    y_before = ((s + above) * x + (above - s) * x_before - (below - s) * y_before) / (s + below);
    x_before = x;
    return y_before;
  }

 private:
  Pml pml_;
  double dt_;
  double time_unit_;
  std::map<std::pair<Signal, int>, std::array<double, 2>> past_;
};

}  // namespace undula::test
