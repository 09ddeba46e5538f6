#include "fdm/grid.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/boundaries.hpp"

namespace undula {
namespace {

/// More than the stencil's radius, so that every ghost mirrors a real point.
double intervals(double length, double size, int radius) {
  return std::max(std::ceil(length / size * (1 - 1e-9)), radius + 1.0);
}

/// In spacings, from the box's boundary to the PML's far side.
double margin(const PmlSide& side, double boundary, double spacing) {
  return side.thickness > 0 ? std::round((std::abs(side.start - boundary) + side.thickness) / spacing) : 0;
}

}  // namespace

Grid::Grid(const Position& min, const Position& max, const Boundaries& boundary, double size, int radius,
           const Pml& absorbing)
    : dimension(static_cast<int>(min.size())), pml(absorbing) {
  DofIndex stride = 1;
  for (int a = 0; a < dimension; ++a) {
    const double spacing = grid_spacing(max[a] - min[a], size, radius);
    const auto before = static_cast<int>(margin(pml.sides[a][0], min[a], spacing));
    const auto after = static_cast<int>(margin(pml.sides[a][1], max[a], spacing));
    const auto condition = [&](bool high) {
      return condition_of_side(boundary, side_name(dimension, a, high)) == BoundaryCondition::rigid
                 ? BoundaryCondition::rigid
                 : BoundaryCondition::free;
    };
    axes[a] = {.points = before + static_cast<int>(intervals(max[a] - min[a], size, radius)) + 1 + after,
               .origin = min[a] - before * spacing,
               .spacing = spacing,
               .conditions = {condition(false), condition(true)},
               .stride = stride,
               .ghosts = radius,
               .margins = {before, after}};
    first += stride * (a == 0 ? alignment : radius);
    // An odd number of cache lines a row, and of rows a plane, keeps a stencil's points in different sets of the cache.
    // A row's last pack must not reach the ghosts that lie before the next row.
    const auto packs = [](int values) { return (values + alignment - 1) / alignment; };
    const int row = std::max(packs(axes[a].points) * alignment, axes[a].points + radius) + radius;
    stride *= a == 0 ? (packs(row) | 1) * alignment : (axes[a].points + 2 * radius) | 1;
  }
  dofs = stride + 2 * alignment;
}

double grid_spacing(double length, double size, int radius) { return length / intervals(length, size, radius); }

GridCounts grid_counts(const Position& min, const Position& max, double size, int radius, const Pml& pml) {
  GridCounts counts;
  double strip_share = 0;
  for (std::size_t a = 0; a < min.size(); ++a) {
    const double spacing = grid_spacing(max[a] - min[a], size, radius);
    const double ghosts = 2 * radius + (a == 0 ? 2 * Grid::alignment : 2) - 1;
    double points = intervals(max[a] - min[a], size, radius) + 1 + ghosts;
    double in_strips = 0;
    for (const int end : {0, 1}) {
      const PmlSide& side = pml.sides[a][end];
      points += margin(side, (end == 0 ? min : max)[a], spacing);
      if (side.thickness > 0) in_strips += side.thickness / spacing + radius + (a == 0 ? Grid::alignment : 0);
    }
    counts.points *= points - ghosts;
    counts.dofs *= points;
    strip_share += in_strips / points;
  }
  counts.strip_points = strip_share * counts.dofs;
  return counts;
}

}  // namespace undula
