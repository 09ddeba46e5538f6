#pragma once

#include <span>
#include <vector>

#include "element/reference_element.hpp"
#include "fem/dofs/cell_kind.hpp"
#include "kernels/device/device.hpp"
#include "kernels/fem/layout.hpp"
#include "mesh/mesh.hpp"

namespace undula {

/// Where one rank's part of a mesh meets the others'.
struct Halo {
  /// A vertex, edge or face, named by one of its cells. All ranks list those that they share in the same order.
  struct Entity {
    Index cell = 0;
    std::int16_t local = 0;
    std::int16_t foreign = 0;  ///< one if the primary copy is on another rank
  };
  struct Link {
    std::int32_t rank = 0;
    Index entity = 0;
    auto operator<=>(const Link&) const = default;
  };

  std::vector<Entity> entities;
  std::vector<Link> links;  ///< ascending
};

/// Where the nodes of a mesh lie in a field.
struct DofMap {
  PatchLayout layout;
  std::vector<Index> cell_position;  ///< of each of the mesh's cells in the layout
  std::vector<Index> cell_at;        ///< the inverse; negative for padding
  std::vector<int> local_nodes;      ///< on each entity of a cell
  std::vector<DofIndex> held_dofs;   ///< a copy of each node that a boundary keeps at rest
  std::int64_t unknowns = 0;         ///< primary copies of nodes, with those on boundaries

  /// The mesh's cells in that patch, from its first cell on.
  [[nodiscard]] std::span<const Index> cells_of(const Patch& patch) const {
    return std::span(cell_at).subspan(patch.first_cell, patch.mesh_cells);
  }

  /// The dofs of a cell's nodes in its own patch, in the element's order. `position` is the cell's in the layout.
  void find_dofs(Index position, std::span<DofIndex> dofs) const;
};

/// See partition_cells for `kinds`, and find_skeleton for `held`.
template <int Dim>
DofMap number_nodes(const Mesh<Dim>& mesh, const ReferenceElement& element, const std::vector<CellKind>& kinds,
                    DeviceShape shape, const Halo& halo, BoundaryCondition held);

/// Gives every copy of a shared node the sum of all its copies. All ranks of the communicator must call it together.
void sum_copies(const PatchLayout& layout, std::span<double> field);
/// The same without the copies on other ranks.
void sum_own_copies(const PatchLayout& layout, std::span<double> field);

/// The nodes of an element for each cell of a large mesh.
double nodes_per_cell(const ElementDefinition& element);

}  // namespace undula
