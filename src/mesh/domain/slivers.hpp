// Cells that are tiny because surfaces nearly meet, where the waves would not notice if they did meet.
#pragma once

#include <optional>

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/layer_stack.hpp"

namespace undula {

/// Collapses edges of such cells across the interfaces, within Sizing::sliver_seconds. Boundaries stay in place, and
/// so do the interfaces between fluids and solids, and those near a station or a singular corner.
template <int Dim>
class SliverRemover {
 public:
  SliverRemover(EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, const Domain& domain, const Sizing<Dim>& sizing)
      : mesh_(mesh), stack_(stack), domain_(domain), sizing_(sizing) {}

  /// The thinnest first. Returns whether any went.
  bool sweep();

 private:
  using Cell = typename EditableMesh<Dim>::Cell;

  struct Collapse {
    Index vertex = 0;
    Index apex = 0;
    double share = 0;  ///< of the allowance
  };

  [[nodiscard]] Point<Dim> user_point(Index vertex) const { return stack_.origin + stack_.unit * mesh_.point(vertex); }
  [[nodiscard]] double size_at(int layer, Index vertex) const;
  [[nodiscard]] double stiffness(const Cell& cell) const;
  [[nodiscard]] bool is_counted(Index vertex) const;
  [[nodiscard]] bool improves_cells(Index vertex, Index apex) const;
  [[nodiscard]] double share_of_allowance(Index vertex, Index apex) const;
  [[nodiscard]] std::optional<Collapse> cheapest_collapse(const Cell& cell) const;
  [[nodiscard]] bool is_near_spot(const Point<Dim>& point, double size) const;
  /// For a cell of a very thin layer in the PML.
  bool join_layer_below(Index number);

  EditableMesh<Dim>& mesh_;
  const LayerStack<Dim>& stack_;
  const Domain& domain_;
  const Sizing<Dim>& sizing_;
  double spent_ = 0;  ///< the sum of the squares of the shares within the model
};

}  // namespace undula
