// The sources and receivers of a case, placed in its mesh.
#pragma once

#include <vector>

#include "mesh/cell_material.hpp"
#include "mesh/locate.hpp"
#include "survey/stations.hpp"

namespace undula {

template <int Dim>
struct PlacedPoint {
  Point<Dim> point;                   ///< from the mesh's origin
  std::vector<CellPoint<Dim>> cells;  ///< all that touch it, the one that holds it best first
  bool moved = false;                 ///< from just outside onto the boundary

  [[nodiscard]] bool touches(const Mesh<Dim>& mesh, Medium medium) const {
    return std::ranges::any_of(cells, [&](const CellPoint<Dim>& one) { return medium_of(mesh, one.cell) == medium; });
  }
};

template <int Dim>
struct Survey {
  std::vector<PlacedPoint<Dim>> sources;
  std::vector<PlacedPoint<Dim>> receivers;  ///< group by group
  double rounding = 0;                      ///< m: nearer than this to a wall or an interface counts as on it

  /// Counted through the sources and then the receivers.
  [[nodiscard]] const PlacedPoint<Dim>& point(std::size_t i) const {
    return i < sources.size() ? sources[i] : receivers[i - sources.size()];
  }
};

/// Refuses points outside the model. Those that only the mesh misses, where it cuts across a curved surface, are moved.
template <int Dim>
Survey<Dim> place_survey(const CaseDescription& description, const Mesh<Dim>& mesh);

/// Sets the heights of the points that are given by their depth, from the top of the mesh.
template <int Dim>
CaseDescription buried_in_mesh(CaseDescription description, const Mesh<Dim>& mesh);

/// Writes the positions as used back into the case.
template <int Dim>
void record_positions(const Survey<Dim>& survey, const Mesh<Dim>& mesh, CaseDescription& description);

}  // namespace undula
