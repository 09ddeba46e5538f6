#pragma once

#include <array>
#include <utility>

#include "planning/case_description.hpp"
#include "planning/pml/pml.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

/// The points along one axis. The first and the last are on the boundaries.
struct GridAxis {
  int points = 1;
  double origin = 0;
  double spacing = 1;
  std::array<BoundaryCondition, 2> conditions{};
  DofIndex stride = 0;
  int ghosts = 0;                ///< mirrored points beyond each boundary
  std::array<int, 2> margins{};  ///< the points that absorbing boundaries add outside the user's box, at each end

  [[nodiscard]] int points_in_box() const { return points - margins[0] - margins[1]; }
  [[nodiscard]] double coordinate(double index) const { return origin + index * spacing; }

  /// The point that a place beyond the boundaries mirrors, and the sign that the pressure takes on the way.
  [[nodiscard]] std::pair<int, int> folded(int index) const {
    int sign = 1;
    while (index < 0 || index >= points) {
      if (conditions[index < 0 ? 0 : 1] == BoundaryCondition::free) sign = -sign;
      index = index < 0 ? -index : 2 * (points - 1) - index;
    }
    return {index, sign};
  }

  /// The part of a spacing that a point stands for: half on a rigid boundary, and nothing on a free one.
  [[nodiscard]] double share(int index) const {
    if (index > 0 && index < points - 1) return 1;
    return conditions[index == 0 ? 0 : 1] == BoundaryCondition::free ? 0 : 0.5;
  }
};

/// A regular grid and its layout in memory. Rows run along x; a 2D grid has one point along its unused third axis.
struct Grid {
  /// Rows begin at multiples of this many values, with as many before them.
  static constexpr int alignment = 16;

  /// The spacings are the largest up to `size` that fit the box. `radius` is the stencil's. The grid goes on through
  /// the PML, whose sides must begin and end on its lines, and ends there in free boundaries.
  Grid(const Position& min, const Position& max, const Boundaries& boundary, double size, int radius,
       const Pml& absorbing = {});

  int dimension;
  Pml pml;
  std::array<GridAxis, 3> axes;
  DofIndex first = 0;  ///< of point (0, 0, 0)
  DofIndex dofs = 0;

  [[nodiscard]] int radius() const { return axes[0].ghosts; }
  [[nodiscard]] int row_length() const { return axes[0].points; }
  [[nodiscard]] DofIndex rows() const { return DofIndex{axes[1].points} * axes[2].points; }
  [[nodiscard]] DofIndex points() const { return rows() * row_length(); }
  [[nodiscard]] DofIndex points_in_box() const {
    return DofIndex{axes[0].points_in_box()} * axes[1].points_in_box() * axes[2].points_in_box();
  }

  /// The row's indices along the second and the third axis.
  [[nodiscard]] std::array<int, 2> row_indices(DofIndex row) const {
    return {static_cast<int>(row % axes[1].points), static_cast<int>(row / axes[1].points)};
  }
  [[nodiscard]] DofIndex row_start(DofIndex row) const {
    const auto [j, k] = row_indices(row);
    return first + j * axes[1].stride + k * axes[2].stride;
  }
};

/// The spacing along a side of the box that is so long.
double grid_spacing(double length, double size, int radius);

/// Doubles, because they may be absurdly large.
struct GridCounts {
  double points = 1;
  double dofs = 1;          ///< points and ghosts
  double strip_points = 0;  ///< those that the PML reaches, counted once for each side
};

/// Of such a grid, roughly.
GridCounts grid_counts(const Position& min, const Position& max, double size, int radius, const Pml& pml);

}  // namespace undula
