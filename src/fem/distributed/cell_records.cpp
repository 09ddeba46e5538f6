#include "fem/distributed/cell_records.hpp"

#include <exception>
#include <numeric>

#include "parallel/communicator.hpp"

namespace undula {
namespace {

constexpr Index cells_in_block = 1 << 15;  // part of the checkpoints' format

/// One rank's records of a block.
struct Parcel {
  std::vector<Index> cells;  ///< counted from the block's first
  std::vector<std::size_t> starts{0};
  std::vector<double> values;

  [[nodiscard]] std::span<double> record(std::size_t i) {
    return std::span(values).subspan(starts[i], starts[i + 1] - starts[i]);
  }

  void send(int rank) {
    Archive archive;
    archive.lists(cells, starts, values);
    communicator().send(rank, archive.take_bytes());
  }

  void receive(int rank) { Archive(communicator().receive(rank)).lists(cells, starts, values); }
};

/// Shows the records of all parcels in the order of their cells, and takes them back.
template <typename Show>
void show_merged(std::vector<Parcel>& parcels, const Show& show) {
  std::vector<std::span<double>> records(cells_in_block);
  for (Parcel& parcel : parcels) {
    for (std::size_t i = 0; i < parcel.cells.size(); ++i) records[parcel.cells[i]] = parcel.record(i);
  }
  std::vector<double> merged;
  for (const std::span<double> record : records) merged.insert(merged.end(), record.begin(), record.end());
  show(std::span(merged));
  auto next = merged.begin();
  for (const std::span<double> record : records) {
    std::copy_n(next, record.size(), record.begin());
    next += std::ssize(record);
  }
}

/// For each dof, that of its primary copy; or -1 if another rank has that.
std::vector<double> primary_dofs(const System& system) {
  std::vector<double> primaries(system.dofs());
  for (const System::Part& part : system.parts) {
    const PatchLayout& layout = part.dof_map.layout;
    for (DofIndex first = part.first_dof; first < part.first_dof + part.dofs(); first += layout.dofs) {
      const std::span<double> own = std::span(primaries).subspan(first, layout.dofs);
      const auto number = [&](DofIndex from, DofIndex to) {
        std::iota(own.begin() + from, own.begin() + to, first + from + 1.0);
      };
      for (const Patch& patch : layout.patches) number(patch.first_dof, patch.first_dof + patch.primary_dofs);
      number(layout.skeleton_dofs, layout.dofs);
      sum_own_copies(layout, own);
    }
  }
  for (double& dof : primaries) dof -= 1;
  return primaries;
}

/// Calls visit(entry) for the PML's memories that a cell of that phase has, in the order of the checkpoints.
template <typename Visit>
void for_each_memory(const Discretisation& phase, Index cell, Visit visit) {
  if (!phase.kinds[cell].is_in_pml()) return;
  const Index position = phase.dof_map.cell_position[cell];
  const PmlLayout layout = phase.pml_layout(phase.dof_map.layout.patch_of_cell(position));
  const CellShape& shape = layout.shape;
  const int local = position - layout.patch.first_cell;
  std::vector<DofIndex> dofs(shape.nodes);
  phase.dof_map.find_dofs(position, dofs);
  const auto visit_run = [&](std::size_t first, int count, std::size_t stride) {
    for (int i = 0; i < count * shape.components; ++i) visit(first + i * stride);
  };
  for (int axis = 0; axis < shape.dimension; ++axis) {
    if (!layout.damps(axis)) continue;
    visit_run(layout.point_memory(axis, local, 0), shape.points * shape.dimension, layout.lanes);
    for (const DofIndex dof : std::span(dofs).first(shape.nodes - shape.interior_nodes))
      visit_run(layout.dof_memory(axis, static_cast<int>(dof - layout.patch.first_dof)), 1, layout.patch.dofs);
    visit_run(layout.interior_memory(axis, local, 0), shape.interior_nodes, layout.lanes);
  }
  visit_run(layout.mode_memory(local, 0), shape.unresolved_modes, layout.lanes);
}

}  // namespace

void CellRecords::tour(const Pack& pack, const Show& show, const Unpack& unpack) {
  Index next = 0;
  for (Index block = 0; block < all_cells_; block += cells_in_block) {
    std::vector<Parcel> parcels(communicator().rank() == 0 ? communicator().size() : 1);
    Parcel& own = parcels.front();
    const Index first = next;
    for (; next < std::ssize(numbers_) && numbers_[next] < block + cells_in_block; ++next) {
      pack(next, own.values);
      own.cells.push_back(numbers_[next] - block);
      own.starts.push_back(own.values.size());
    }
    if (communicator().rank() == 0) {
      for (int rank = 1; rank < communicator().size(); ++rank) parcels[rank].receive(rank);
      show_merged(parcels, show);
      for (int rank = 1; rank < communicator().size() && unpack; ++rank) parcels[rank].send(rank);
    } else {
      own.send(0);
      if (unpack) own.receive(0);
    }
    for (Index cell = first; cell < next && unpack; ++cell) unpack(cell, own.record(cell - first));
  }
}

std::span<const DofIndex> CellRecords::dofs_of(Index cell) {
  system_.find_dofs(cell, dofs_);
  return dofs_;
}

void CellRecords::gather(std::span<const double> field, std::span<double> all) {
  auto next = all.begin();
  const auto pack = [&](Index cell, std::vector<double>& record) {
    for (const DofIndex dof : dofs_of(cell)) record.push_back(field[dof]);
  };
  tour(pack, [&](std::span<double> records) { next = std::copy(records.begin(), records.end(), next); }, {});
}

void CellRecords::scatter(std::span<const double> all, std::span<double> field) {
  const auto pack = [&](Index cell, std::vector<double>& record) {
    record.resize(record.size() + dofs_of(cell).size());
  };
  const auto fill = [&](std::span<double> records) {
    std::copy_n(all.begin(), records.size(), records.begin());
    all = all.subspan(records.size());
  };
  tour(pack, fill, [&](Index cell, std::span<const double> record) {
    for (auto value = record.begin(); const DofIndex dof : dofs_of(cell)) field[dof] = *value++;
  });
}

/// A node is in the record of the first cell that has it, which is on the rank of its primary copy.
void CellRecords::visit_field(std::span<double> field, const Show& show) {
  const std::vector<double> primaries = primary_dofs(system_);
  const auto for_each_new_node = [&](Index cell, std::vector<bool>& seen, auto visit) {
    for (DofIndex dof : dofs_of(cell)) {
      dof = static_cast<DofIndex>(primaries[dof]);
      if (dof < 0 || seen[dof]) continue;
      seen[dof] = true;
      visit(field[dof]);
    }
  };
  std::vector<bool> packed(field.size());
  std::vector<bool> unpacked(field.size());
  const auto pack = [&](Index cell, std::vector<double>& record) {
    for_each_new_node(cell, packed, [&](double value) { record.push_back(value); });
  };
  tour(pack, show, [&](Index cell, std::span<const double> record) {
    for_each_new_node(cell, unpacked, [next = record.begin()](double& value) mutable { value = *next++; });
  });
  for (DofIndex dof = 0; dof < std::ssize(field); ++dof) {
    if (primaries[dof] != dof) field[dof] = 0;
  }
  system_.sum_copies(field);
}

/// Each copy of a node filters its own part of the force. That memory goes into the record of the first cell which has
/// the copy, and since the filter is linear it may come back to any other copy.
void CellRecords::visit_pml(std::span<double> memory, const Show& show) {
  const auto for_each_entry = [&](Index cell, auto visit) {
    const System::Part& part = system_.part_of(cell);
    const Index number = system_.cells[cell].number;
    const PmlOperator& pml = part.wave_operator.pml;
    for (int copy = 0; copy < (part.kinds[number].is_lossy ? pml.copies : 1); ++copy)
      for_each_memory(part, number, [&](std::size_t entry) { visit(part.first_memory + copy * pml.memories + entry); });
    const auto facets = std::ranges::equal_range(system_.coupling_cells, cell);
    const std::size_t first =
        system_.first_coupling_memory + (facets.begin() - system_.coupling_cells.begin()) * system_.facet_memories;
    for (std::size_t i = 0; i < facets.size() * system_.facet_memories; ++i) visit(first + i);
  };
  std::vector<double> left(memory.begin(), memory.end());
  std::ranges::fill(memory, 0);
  const auto pack = [&](Index cell, std::vector<double>& record) {
    for_each_entry(cell, [&](std::size_t entry) { record.push_back(std::exchange(left[entry], 0)); });
  };
  tour(pack, show, [&](Index cell, std::span<const double> record) {
    for_each_entry(cell, [&, next = record.begin()](std::size_t entry) mutable { memory[entry] += *next++; });
  });
}

void CellRecords::visit_awake(std::span<double> awake, const Show& show) {
  const auto patch_of = [&](Index cell) {
    return system_.part_of(cell).first_patch +
           system_.part_of(cell).dof_map.layout.patch_of_cell(system_.position_of(cell));
  };
  const std::vector<double> before(awake.begin(), awake.end());
  std::ranges::fill(awake, 0);
  tour([&](Index cell, std::vector<double>& record) { record.push_back(before[patch_of(cell)]); }, show,
       [&](Index cell, std::span<const double> record) {
         if (record.front() > 0) awake[patch_of(cell)] = 1;
       });
}

void CellRecords::visit_state(WaveFields& fields, const StateVisitor& visit) {
  std::exception_ptr failure;
  fields.visit_state([&](const std::string& name, std::span<std::byte> bytes) {
    const auto show = [&](std::span<double> records) {
      try {
        if (failure) return;
        if (system_.parts.front().precision == Precision::double_) return visit(name, std::as_writable_bytes(records));
        std::vector<float> singles(records.begin(), records.end());
        visit(name, std::as_writable_bytes(std::span(singles)));
        std::ranges::copy(singles, records.begin());
      } catch (...) {
        failure = std::current_exception();
      }
    };
    const std::span values(reinterpret_cast<double*>(bytes.data()), bytes.size() / sizeof(double));
    if (name == device_state::pml) return visit_pml(values, show);
    if (name == device_state::awake) return visit_awake(values, show);
    visit_field(values, show);
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace undula
