#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace undula {

/// The vertices, edges and faces that carry nodes of an element, in one numbering: the entities.
struct Skeleton {
  std::vector<int> local_nodes;  ///< on each entity of a cell, in the element's order
  std::vector<Index> of_cells;   ///< those entities, cell by cell
  std::vector<std::uint8_t> nodes;
  std::vector<Index> on_held_boundaries;  ///< some more than once

  [[nodiscard]] std::span<const Index> of_cell(Index cell) const {
    return std::span(of_cells).subspan(cell * local_nodes.size(), local_nodes.size());
  }
};

/// With that many nodes inside each edge and, in 3D, each face. Boundaries of the kind `held` keep their nodes at rest.
template <int Dim>
Skeleton find_skeleton(const Mesh<Dim>& mesh, int edge_nodes, int face_nodes,
                       BoundaryCondition held = BoundaryCondition::free);

}  // namespace undula
