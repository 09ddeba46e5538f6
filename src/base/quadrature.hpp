#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace undula {

struct GaussPoint {
  double position;  ///< in (0, 1)
  double weight;
};

/// Gauss and Legendre's rule of 16 points, by Newton's method on the polynomial's recurrence.
inline const std::array<GaussPoint, 16>& gauss_points() {
  static const auto points = [] {
    constexpr int n = 16;
    std::array<GaussPoint, n> rule{};
    for (int i = 0; i < n; ++i) {
      double x = std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5));
      double slope = 0;
      for (int iteration = 0; iteration < 6; ++iteration) {
        double lower = 1;
        double value = x;
        for (int k = 2; k <= n; ++k) lower = std::exchange(value, ((2 * k - 1) * x * value - (k - 1) * lower) / k);
        slope = n * (x * value - lower) / (x * x - 1);
        x -= value / slope;
      }
      rule[i] = {(1 - x) / 2, 1 / ((1 - x * x) * slope * slope)};
    }
    return rule;
  }();
  return points;
}

/// Over equal panels, each with the rule above.
template <typename Function>
auto integrate(const Function& function, double from, double to, int panels) {
  decltype(function(from)) sum{};
  if (from == to) return sum;
  const double width = (to - from) / panels;
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& [position, weight] : gauss_points()) sum += weight * function(from + (panel + position) * width);
  }
  return sum * width;
}

}  // namespace undula
