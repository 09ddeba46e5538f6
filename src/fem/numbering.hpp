#pragma once

#include <span>
#include <vector>

#include "element/reference_element.hpp"
#include "kernels/device.hpp"
#include "kernels/layout.hpp"
#include "mesh/mesh.hpp"

namespace undula {

/// Where the nodes of a mesh lie in a field.
struct Numbering {
  PatchLayout layout;
  std::vector<Index> cell_position;  ///< of each of the mesh's cells in the layout
  std::vector<Index> cell_at;        ///< the inverse, without the cells that fill up the last patch
  std::vector<int> local_nodes;      ///< on each entity of a cell
  std::vector<Slot> held_slots;      ///< primary copies of the nodes on free walls
  std::int64_t unknowns = 0;         ///< nodes, with those on walls and without copies

  /// The slots of a cell's nodes in its own patch, in the element's order. `position` is the cell's in the layout.
  void find_slots(Index position, std::span<Slot> slots) const;
};

/// See partition_cells for `kinds`.
template <int Dim>
Numbering number_nodes(const Mesh<Dim>& mesh, const ReferenceElement& element, const std::vector<std::uint8_t>& kinds,
                       DeviceShape shape);

/// Gives every copy of a shared node the sum of all its copies.
void sum_copies(const PatchLayout& layout, std::span<double> field);

/// The nodes of an element for each cell of a large mesh.
double nodes_per_cell(const ElementDefinition& element);

}  // namespace undula
