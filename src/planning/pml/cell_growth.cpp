#include "planning/pml/cell_growth.hpp"

#include <algorithm>
#include <cmath>

namespace undula {
namespace {

/// Larger cells would not follow the drag.
constexpr double most_growth_by_fading = 4;

}  // namespace

// The cells of a PML are few, and all are needed to follow the fading wave. So only a sponge's grow.
std::function<double(int, double, double)> cell_growth(const Pml& pml, const OpenBox& box, double seconds,
                                                       int error_order) {
  if (!pml.has_sponge()) return {};
  double fastest = 0;
  for (const auto& ends : box.sides) fastest = std::max({fastest, ends[0].fastest, ends[1].fastest});
  return [=](int axis, double coordinate, double speed) {
    const double drag = pml.drag(axis, coordinate);
    if (drag == 0 || pml.damping(axis, coordinate) > 0) return 1.0;
    const auto& [low, high] = pml.sides[axis];
    const double depth = low.thickness > 0 && coordinate < low.start ? low.start - coordinate : coordinate - high.start;
    const double fading = drag * depth / ((pml.power + 1) * speed);  // the exponent, on the way in and out
    const double slowest_in_time = depth / std::max(seconds - depth / fastest, depth / fastest);
    return std::max(std::min(std::exp(fading / error_order), most_growth_by_fading), slowest_in_time / speed);
  };
}

}  // namespace undula
