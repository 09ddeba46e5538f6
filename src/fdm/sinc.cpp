#include "fdm/sinc.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace undula {
namespace {

double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-17 * sum; ++k) sum += term *= x * x / (4 * k * k);
  return sum;
}

std::map<int, double> weights_along(const GridAxis& axis, double coordinate, SincWindow window) {
  using std::numbers::pi;
  const double place = (coordinate - axis.origin) / axis.spacing;
  if (std::abs(place - std::round(place)) < 1e-9)
    return {{axis.folded(static_cast<int>(std::lround(place))).first, 1.0}};
  std::map<int, double> weights;
  const auto below = static_cast<int>(std::floor(place));
  for (int index = below + 1 - window.radius; index <= below + window.radius; ++index) {
    const double x = index - place;
    const double kaiser =
        bessel_i0(window.shape * std::sqrt(1 - std::pow(x / window.radius, 2))) / bessel_i0(window.shape);
    const auto [point, sign] = axis.folded(index);
    weights[point] += sign * kaiser * std::sin(pi * x) / (pi * x);
  }
  return weights;
}

}  // namespace

SincWindow SincWindow::passing(double wavenumber, double error) {
  // A window of radius r and shape b spreads the sinc's edge, which is at pi, by b / r to either side.
  const double room = std::numbers::pi - std::min(wavenumber, 2.2);
  const int radius = std::clamp(static_cast<int>(std::ceil(-std::log(error) / room)), 4, 12);
  return {radius, radius * room};
}

std::vector<GridWeight> sinc_weights(const Grid& grid, const Position& position, SincWindow window) {
  std::vector<GridWeight> weights{{grid.first, 1, 1}};
  for (int a = 0; a < grid.dimension; ++a) {
    const GridAxis& axis = grid.axes[a];
    std::vector<GridWeight> product;
    for (const auto& [index, weight] : weights_along(axis, position[a], window)) {
      if (axis.share(index) == 0) continue;
      for (const GridWeight& known : weights) {
        product.push_back({known.dof + index * axis.stride, known.weight * weight, known.share * axis.share(index)});
      }
    }
    weights = std::move(product);
  }
  return weights;
}

}  // namespace undula
