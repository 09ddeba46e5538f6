// The value of a field at a point. Most fields of these elements are of second order only at the centres of cells or
// faces, so a quadratic is fitted to those nearby.
#pragma once

#include "nonconforming/cell_mesh.hpp"

namespace undula::nonconforming {

struct Station {
  Vector3d point;
  std::vector<Index> cells;  ///< all that touch it
};

/// A cell's field at a point, and its weight in the station's value.
struct Sample {
  Index cell = 0;
  Vector3d point;
  double weight = 0;
};

/// Every way gives the mean over the materials that meet at a station, and fits within one of them.
class Recovery {
 public:
  /// A station within `rounding` of a face lies on it.
  Recovery(const Ground& ground, double rounding);

  [[nodiscard]] static std::vector<Sample> at_point(const Station& station);
  [[nodiscard]] std::vector<Sample> from_cells(const Station& station) const { return fitted(station, false); }
  /// The same, but from the faces if the station lies on a boundary or an interface. Darcy's drag makes the flow and
  /// the electric field change there within far less than a cell.
  [[nodiscard]] std::vector<Sample> from_cells_or_surface(const Station& station) const {
    return fitted(station, true);
  }

  [[nodiscard]] bool is_on_free_boundary(const Station& station) const;

 private:
  [[nodiscard]] std::vector<Sample> fitted(const Station& station, bool on_surfaces) const;
  [[nodiscard]] bool bounds_material(Index cell, int face) const;
  /// The outward normal of a face that holds the point, and at which the material of those cells ends.
  [[nodiscard]] std::optional<Vector3d> surface_at(const std::vector<Index>& cells, const Vector3d& point) const;
  /// With all cells of their material that share a vertex with them.
  [[nodiscard]] std::vector<Index> grown(const std::vector<Index>& cells) const;

  const Ground& ground_;
  double rounding_;
  std::vector<std::vector<Index>> cells_of_vertices_;
};

}  // namespace undula::nonconforming
