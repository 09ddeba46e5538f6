#include "fdm/grid.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/walls.hpp"

namespace undula {
namespace {

/// More than the stencil's radius, so that every ghost mirrors a real point.
double intervals(double length, double size, int radius) {
  return std::max(std::ceil(length / size * (1 - 1e-9)), radius + 1.0);
}

}  // namespace

Grid::Grid(const Position& min, const Position& max, const BoundaryDescription& boundary, double size, int radius)
    : dimension(static_cast<int>(min.size())) {
  Slot stride = 1;
  for (int a = 0; a < dimension; ++a) {
    const double count = intervals(max[a] - min[a], size, radius);
    const auto wall = [&](bool high) { return wall_of_side(boundary, side_name(dimension, a, high)); };
    axes[a] = {static_cast<int>(count) + 1, min[a], (max[a] - min[a]) / count,
               {wall(false), wall(true)},   stride, radius};
    first += stride * (a == 0 ? alignment : radius);
    // An odd number of cache lines a row, and of rows a plane, keeps a stencil's points in different sets of the cache.
    // A row's last pack must not reach the ghosts that lie before the next row.
    const auto packs = [](int values) { return (values + alignment - 1) / alignment; };
    const int row = std::max(packs(axes[a].points) * alignment, axes[a].points + radius) + radius;
    stride *= a == 0 ? (packs(row) | 1) * alignment : (axes[a].points + 2 * radius) | 1;
  }
  slots = stride + 2 * alignment;
}

double grid_slots(const Position& min, const Position& max, double size, int radius) {
  double slots = 1;
  for (std::size_t a = 0; a < min.size(); ++a) {
    slots *= intervals(max[a] - min[a], size, radius) + 2 * radius + (a == 0 ? 2 * Grid::alignment : 2);
  }
  return slots;
}

}  // namespace undula
