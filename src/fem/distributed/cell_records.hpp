// The state of the fields as a record for each cell of the whole mesh, which depends on neither the layout nor the
// ranks. docs/reference/checkpoints.md gives the records.
#pragma once

#include "fem/assembly/system.hpp"

namespace undula {

/// All ranks of the communicator make the same calls. Only the root sees the records, a block of cells at a time.
class CellRecords {
 public:
  /// Keeps the references. `numbers` are those of this rank's cells in the whole mesh.
  CellRecords(const System& system, const std::vector<Index>& numbers, Index all_cells)
      : system_(system), numbers_(numbers), all_cells_(all_cells) {}

  /// Between a field, and on the root the values in all dofs of one cell after the other.
  void gather(std::span<const double> field, std::span<double> all);
  void scatter(std::span<const double> all, std::span<double> field);

  /// Shows the fields' state. If `visit` throws, all ranks still finish before the root passes the exception on.
  void visit_state(WaveFields& fields, const StateVisitor& visit);

 private:
  using Pack = std::function<void(Index cell, std::vector<double>& record)>;
  using Show = std::function<void(std::span<double> records)>;
  using Unpack = std::function<void(Index cell, std::span<const double> record)>;

  /// `unpack` may be empty; otherwise the records go back as `show` has left them.
  void tour(const Pack& pack, const Show& show, const Unpack& unpack);

  [[nodiscard]] std::span<const DofIndex> dofs_of(Index cell);
  void visit_field(std::span<double> field, const Show& show);
  void visit_pml(std::span<double> memory, const Show& show);
  void visit_awake(std::span<double> awake, const Show& show);

  const System& system_;
  const std::vector<Index>& numbers_;
  Index all_cells_;
  std::vector<DofIndex> dofs_;
};

}  // namespace undula
