// How a discretised mesh lies in the device's memory. The host fills these in, and needs no Kokkos to do so.
//
// Cells are cut into patches. A field holds, patch by patch, the nodes on vertices, edges and faces (the skeleton), and
// after those the interior nodes of all cells. A node between patches has a copy in each, so a patch is one block of
// memory that no other patch touches. One copy is the primary; between updates all copies are equal.
// A node in the halo with another rank has copies there too, and the primary is on one of the ranks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "parallel/exchange.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

/// Blocks of nodes are padded to multiples of this, which every SIMD width divides.
inline constexpr int block_alignment = 16;

struct Patch {
  DofIndex first_dof = 0;
  std::int32_t primary_dofs = 0;  ///< primary copies come first
  std::int32_t dofs = 0;          ///< includes padding, so that a wide load at the last node stays inside
  std::int32_t first_cell = 0;
  std::int32_t cells = 0;       ///< a multiple of the lanes
  std::int32_t mesh_cells = 0;  ///< the others are padding, without stiffness
};

/// All nodes that one set of patches shares. They lie together, and in the same order, in each of those patches.
struct SharedNodes {
  std::int32_t nodes = 0;
  std::int32_t first_copy = 0;  ///< into PatchLayout::copies
  std::int32_t copies = 0;
};

/// The nodes that other ranks have too. A node has an entry in the message to, and from, each of those ranks.
struct HaloNodes {
  SparseRows copies;   ///< a row a node: its dofs
  SparseRows entries;  ///< likewise: its places in the messages
  std::vector<Neighbour> neighbours;
  std::shared_ptr<Exchange> exchange;  ///< null if there are no such nodes
};

/// Consecutive dofs of one patch.
struct DofRun {
  DofIndex first_dof = 0;
  DofIndex first_place = 0;  ///< in a list of the dofs of all runs
  std::int32_t dofs = 0;
  std::int32_t patch = 0;
};

/// The length of a list for those runs, padded to whole blocks.
inline DofIndex places_of(const std::vector<DofRun>& runs) {
  const DofIndex end = runs.empty() ? 0 : runs.back().first_place + runs.back().dofs;
  return (end + block_alignment - 1) / block_alignment * block_alignment;
}

/// The part of a layout that takes the substeps of one level of local time stepping. It includes the finer levels.
struct LevelLayout {
  std::vector<std::int32_t> patches;  ///< ascending
  std::vector<DofRun> runs;           ///< all copies of the nodes of the level's cells, on whichever rank those are
  std::vector<SharedNodes> shared_nodes;
  HaloNodes halo;

  [[nodiscard]] DofIndex dofs() const { return places_of(runs); }
};

/// Data of cells is stored a group of `lanes` cells at a time, so that SIMD lanes or GPU threads read side by side.
constexpr std::size_t lane_position(std::size_t cell, std::size_t item, std::size_t items, std::size_t lanes) {
  return (cell / lanes * items + item) * lanes + cell % lanes;
}

struct PatchLayout {
  int lanes = 1;
  std::vector<Patch> patches;
  std::vector<SharedNodes> shared_nodes;
  std::vector<DofIndex> copies;  ///< where each copy of some shared nodes begins, the primary first
  std::vector<std::int32_t> copy_patches;
  HaloNodes halo;
  std::vector<DofRun> lossy_runs;   ///< all copies of the nodes of the cells with attenuation
  std::vector<LevelLayout> levels;  ///< from level 1 on; all ranks have equally many

  /// By lane_position: where in its patch the nodes of each vertex, edge and face of a cell begin.
  std::vector<std::uint16_t> connectivity;
  /// Ascending within a patch. Cells of one colour and patch share no node.
  std::vector<std::uint16_t> colours;

  DofIndex skeleton_dofs = 0;  ///< interior nodes follow, by lane_position
  DofIndex dofs = 0;
  int interior_nodes = 0;

  /// The cell, by its position in the layout, whose interior holds that dof.
  [[nodiscard]] DofIndex cell_of_dof(DofIndex dof) const {
    return (dof - skeleton_dofs) / lanes / interior_nodes * lanes + (dof - skeleton_dofs) % lanes;
  }

  [[nodiscard]] std::size_t patch_of_cell(DofIndex cell) const {
    const auto not_after = [&](const Patch& patch) { return patch.first_cell <= cell; };
    return std::partition_point(patches.begin(), patches.end(), not_after) - patches.begin() - 1;
  }

  [[nodiscard]] std::size_t patch_of_dof(DofIndex dof) const {
    if (dof >= skeleton_dofs) return patch_of_cell(cell_of_dof(dof));
    const auto not_after = [&](const Patch& patch) { return patch.first_dof <= dof; };
    return std::partition_point(patches.begin(), patches.end(), not_after) - patches.begin() - 1;
  }

  [[nodiscard]] std::vector<std::int32_t> patches_of_dofs(const std::vector<DofIndex>& some) const {
    std::vector<std::int32_t> numbers(some.size());
    for (std::size_t i = 0; i < some.size(); ++i) numbers[i] = static_cast<std::int32_t>(patch_of_dof(some[i]));
    return numbers;
  }

  /// For each patch, whether it has a node that another rank has too.
  [[nodiscard]] std::vector<bool> on_halo() const {
    std::vector<bool> touches(patches.size());
    for (const DofIndex dof : halo.copies.columns) touches[patch_of_dof(dof)] = true;
    return touches;
  }
};

}  // namespace undula
