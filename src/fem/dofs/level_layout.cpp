#include "fem/dofs/level_layout.hpp"

#include <algorithm>
#include <numeric>

#include "parallel/communicator.hpp"

namespace undula {
namespace {

/// The entries of the messages that remain keep their order.
HaloNodes marked_part(const HaloNodes& whole, const std::vector<double>& marks) {
  HaloNodes part;
  std::vector<std::int64_t> before(whole.entries.columns.size() + 1);  // how many remain before each entry
  for (std::size_t node = 0; node < whole.copies.rows(); ++node) {
    if (marks[whole.copies.row(node).front()] == 0) continue;
    for (const DofIndex dof : whole.copies.row(node)) part.copies.columns.push_back(dof);
    for (const std::int64_t entry : whole.entries.row(node)) {
      part.entries.columns.push_back(entry);
      before[entry + 1] = 1;
    }
    part.copies.end_row();
    part.entries.end_row();
  }
  std::partial_sum(before.begin(), before.end(), before.begin());
  for (std::int64_t& entry : part.entries.columns) entry = before[entry];
  for (std::size_t first = 0; const auto& [rank, entries] : whole.neighbours) {
    const auto kept = static_cast<std::size_t>(before[first + entries] - before[first]);
    if (kept > 0) part.neighbours.push_back({rank, kept});
    first += entries;
  }
  part.exchange = communicator().exchange_with(part.neighbours);
  return part;
}

/// A run's places begin a block if its dofs do, so that wide accesses to neither cross cache lines.
void add_run(LevelLayout& level, std::int32_t patch, DofIndex from, DofIndex to) {
  const bool follows_closely = from % block_alignment != 0 && !level.runs.empty();
  const DofIndex place = follows_closely ? level.runs.back().first_place + level.runs.back().dofs : level.dofs();
  if (from < to) level.runs.push_back({from, place, static_cast<std::int32_t>(to - from), patch});
}

}  // namespace

LevelLayout lay_out_part(const DofMap& dof_map, const std::vector<CellKind>& kinds,
                         const std::function<bool(CellKind)>& belongs) {
  const PatchLayout& layout = dof_map.layout;
  LevelLayout part;
  std::vector<double> marks(layout.skeleton_dofs);
  for (std::int32_t number = 0; number < std::ssize(layout.patches); ++number) {
    const Patch& patch = layout.patches[number];
    if (!belongs(kinds[dof_map.cells_of(patch).front()])) continue;
    part.patches.push_back(number);
    std::fill_n(marks.begin() + patch.first_dof, patch.dofs, 1);
  }
  sum_copies(layout, marks);
  part.halo = marked_part(layout.halo, marks);

  // Another rank's cells may touch only some of the nodes that are summed together. Substeps leave the rest unchanged.
  for (const SharedNodes& shared : layout.shared_nodes) {
    const auto copies = std::span(layout.copies).subspan(shared.first_copy, shared.copies);
    if (std::ranges::max(std::span(marks).subspan(copies.front(), shared.nodes)) == 0) continue;
    part.shared_nodes.push_back(shared);
    for (const DofIndex copy : copies) std::fill_n(marks.begin() + copy, shared.nodes, 1);
  }
  for (std::int32_t number = 0; number < std::ssize(layout.patches); ++number) {
    const Patch& patch = layout.patches[number];
    const auto end = marks.begin() + patch.first_dof + patch.dofs;
    for (auto to = marks.begin() + patch.first_dof; to != end;) {
      const auto from = std::find_if(to, end, [](double mark) { return mark > 0; });
      to = std::find(from, end, 0);
      add_run(part, number, from - marks.begin(), to - marks.begin());
    }
    if (!std::ranges::binary_search(part.patches, number)) continue;
    const DofIndex first = layout.skeleton_dofs + DofIndex{patch.first_cell} * layout.interior_nodes;
    add_run(part, number, first, first + DofIndex{patch.cells} * layout.interior_nodes);
  }
  return part;
}

}  // namespace undula
