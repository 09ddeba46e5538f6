#include "mesh/domain/improve.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <vector>

#include "mesh/domain/cell_cost.hpp"
#include "mesh/domain/seams.hpp"
#include "mesh/domain/size_grid.hpp"

namespace undula {
namespace {

constexpr int most_sweeps = 24;

/// A change must lower the cost around it to this share.
constexpr double least_gain = 0.97;

/// Cells are worked on if their stiffness is above this share of the worst, within the two bounds.
constexpr double share_of_worst = 0.75;
template <int Dim>
constexpr double always_good = Dim == 2 ? 1.1 : 1.45;
constexpr double always_poor = 2.2;

/// They are also worked on above this stretch. Our own triangles have the lower one in the slowest layer, which guides
/// waves: a row of long diagonals there errs as much as a companion's regular cells, and so escapes the error check.
constexpr double poor_stretch = 1.6;
constexpr double poor_stretch_of_slowest = 1.2;

/// No change stretches a cell beyond this, however much a thin one would gain, unless one was longer before. For our
/// own triangles the limit is 1: one long cell can make most of the error, and a coarser mesh may have the same one.
constexpr double most_stretch = 2.2;

template <int Dim>
class Improver {
 public:
  Improver(EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, const SizeGrid<Dim>& sizes,
           const SizesAlongAxes<Dim>& own_sizes)
      : mesh_(mesh), stack_(stack), sizes_(sizes), own_sizes_(own_sizes), notes_(mesh.vertex_count()) {
    for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) note_sizes(vertex);
    costs_.resize(mesh.cell_count());
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      if (mesh.cell(cell).layer >= 0) costs_[cell] = shape(mesh.cell(cell)).cost();
    }
  }

  /// Visits the vertices of the poor cells, and returns whether there is any point in doing so again.
  bool sweep() {
    double worst = 0;
    for (const CellCost& cell : costs_) worst = std::max(worst, cell.stiffness);
    poor_stiffness_ = std::clamp(share_of_worst * worst, always_good<Dim>, always_poor);
    bool changed = false;
    for (Index vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      if (notes_[vertex].settled || !any_poor(mesh_.star(vertex))) continue;
      notes_[vertex].settled = true;
      changed |= visit(vertex);
    }
    return changed;
  }

 private:
  using Cell = typename EditableMesh<Dim>::Cell;
  using Matrix = Eigen::Matrix<double, Dim, Dim>;

  struct VertexNotes {
    double spot_size = 0;
    double graded_size = 0;  ///< for layers whose speed varies, and beside slower ones
    Point<Dim> own_sizes{};  ///< with the fine spots
    bool inside = false;     ///< known to be on no seam
    bool settled = false;    ///< nothing has changed around it since its last visit
  };

  /// What the cells after a change must stay within.
  struct Budget {
    double cost = 0;
    double stretch = 0;
    double spent = 0;
  };

  bool visit(Index vertex) {
    const Seams<Dim> seams = seams_at(std::array{vertex});
    notes_[vertex].inside = seams.empty();
    const Matrix tangents = seams.tangents(mesh_.point(vertex));
    const bool is_free = !tangents.isZero();
    bool changed = is_free && relax(vertex, seams, tangents);
    if (!any_poor(mesh_.star(vertex))) return changed;
    if (is_free && remove(std::array{vertex}, seams)) return true;

    std::vector<Index> poor = mesh_.star(vertex);
    std::erase_if(poor, [this](Index cell) { return !is_poor(cell); });
    std::vector<Index> ends = mesh_.vertices_of(poor);
    std::erase_if(ends, [vertex](Index other) { return other <= vertex; });
    for (const Index end : ends) {
      const std::array edge = {vertex, end};
      if (!any_poor(mesh_.star(edge))) continue;
      const Seams<Dim> edge_seams = seams_at(edge);
      changed |= remove(edge, edge_seams) || split(edge, edge_seams);
    }
    if constexpr (Dim == 3) changed |= flip_a_face(vertex);
    return changed;
  }

  /// One step of Newton's method on the cost of the vertex's cells, along its seams.
  bool relax(Index vertex, const Seams<Dim>& seams, const Matrix& tangents) {
    const std::vector<Index>& star = mesh_.star(vertex);
    const Point<Dim> start = mesh_.point(vertex);
    const Point<Dim> step = newton_step(vertex, tangents);
    if (!step.allFinite()) return false;
    const int overhangs = seams.overhangs();
    Budget budget = budget_for(star);
    const double before = budget.cost;
    const double longest = longest_surface_edge(start, seams);
    Point<Dim> best = start;
    const auto gains = [&](double length) {
      const auto point = seams.project(start + length * step);
      if (!point) return false;
      place(vertex, *point);
      if (seams.furthest_from(*point) > longest) return false;
      Budget trial = budget;
      const auto affordable = [&](Index cell) { return spend(trial, mesh_.cell(cell)); };
      if (!std::ranges::all_of(star, affordable) || seams.overhangs() > overhangs) return false;
      budget.cost = trial.spent;
      best = *point;
      return true;
    };
    double length = 1.5;
    while (length < 1e6 && gains(length)) length *= 2;
    if (best == start && !gains(0.7)) gains(0.25);
    place(vertex, best);
    if (best == start) return false;

    for (const Index cell : star) costs_[cell] = shape(mesh_.cell(cell)).cost();
    if (budget.cost > least_gain * before) return false;
    for (const Index cell : star) unsettle(cell);
    return true;
  }

  [[nodiscard]] Point<Dim> newton_step(Index vertex, const Matrix& tangents) const {
    Point<Dim> gradient = Point<Dim>::Zero();
    Matrix hessian = Matrix::Zero();
    for (const Index number : mesh_.star(vertex)) {
      const Cell& cell = mesh_.cell(number);
      shape(cell).add_derivatives(std::ranges::find(cell.corners, vertex) - cell.corners.begin(), gradient, hessian);
    }
    if (own_sizes_) {
      const Matrix to_sizes = notes_[vertex].own_sizes.cwiseInverse().asDiagonal();
      gradient = to_sizes * gradient;
      hessian = to_sizes * hessian * to_sizes;
    }
    const double scale = hessian.trace();
    const Matrix reduced = tangents * (hessian / scale) * tangents + (Matrix::Identity() - tangents);
    return -(tangents * (reduced.inverse() * (tangents * gradient / scale)));
  }

  /// Removes a vertex, an edge or a face by joining all around it to the best vertex nearby, if that pays.
  /// For a vertex this is the collapse of an edge, and otherwise a flip.
  bool remove(std::span<const Index> simplex, const Seams<Dim>& seams) {
    const std::vector<Index> star = mesh_.star(simplex);
    Budget budget = budget_for(star);
    budget.cost *= least_gain;
    const double longest = longest_surface_edge(mesh_.point(simplex[0]), seams);
    std::optional<Index> best;
    for (const Index apex : mesh_.vertices_of(star)) {
      if (std::ranges::find(simplex, apex) != simplex.end() || !seams.allow_joining(simplex, apex)) continue;
      if (seams.furthest_from(mesh_.point(apex)) > longest) continue;
      if (const auto cost = cost_of_joining(simplex, star, apex, budget)) {
        budget.cost = *cost;
        best = apex;
      }
    }
    if (best) join(simplex, star, *best);
    return best.has_value();
  }

  /// Halves a long edge, if that pays.
  bool split(const std::array<Index, 2>& edge, const Seams<Dim>& seams) {
    const std::vector<Index> star = mesh_.star(edge);
    if (std::ranges::none_of(star, [this](Index cell) { return costs_[cell].stretch > 1; })) return false;
    const auto middle = seams.project((mesh_.point(edge[0]) + mesh_.point(edge[1])) / 2);
    if (!middle) return false;
    if (!spare_) {
      spare_ = mesh_.add_vertex(*middle);
      notes_.emplace_back();
    }
    place(*spare_, *middle);
    Budget budget = budget_for(star);
    budget.cost *= least_gain;
    if (!cost_of_joining(edge, star, *spare_, budget)) return false;
    join(edge, star, *spare_);
    spare_.reset();
    return true;
  }

  /// Turns two tetrahedra into three, at a face of a poor cell whose lowest vertex is the given one.
  bool flip_a_face(Index vertex) {
    for (const Index cell : mesh_.star(vertex)) {
      if (!is_poor(cell)) continue;
      const auto corners = mesh_.cell(cell).corners;
      for (const Index second : corners) {
        for (const Index third : corners) {
          const std::array face = {vertex, second, third};
          if (vertex < second && second < third && remove(face, seams_at(face))) return true;
        }
      }
    }
    return false;
  }

  /// The cost of the cells that `join` would make, if it is within the budget.
  [[nodiscard]] std::optional<double> cost_of_joining(std::span<const Index> simplex, const std::vector<Index>& star,
                                                      Index apex, Budget budget) const {
    for (const Index number : star) {
      const auto& [corners, layer] = mesh_.cell(number);
      if (has_corner(corners, apex)) continue;
      for (const Index vertex : simplex) {
        if (!spend(budget, {with_corner(corners, vertex, apex), layer})) return std::nullopt;
      }
    }
    return budget.spent;
  }

  void join(std::span<const Index> simplex, const std::vector<Index>& star, Index apex) {
    for (const Index number : star) {
      const auto [corners, layer] = mesh_.cell(number);
      unsettle(number);
      mesh_.remove_cell(number);
      costs_[number] = {};
      if (has_corner(corners, apex)) continue;
      for (const Index vertex : simplex) {
        const Index added = mesh_.add_cell({with_corner(corners, vertex, apex), layer});
        costs_.resize(mesh_.cell_count());
        costs_[added] = shape(mesh_.cell(added)).cost();
      }
    }
  }

  [[nodiscard]] CellShape<Dim> shape(const Cell& cell) const {
    std::array<Point<Dim>, Dim + 1> corners;
    if (own_sizes_) {
      Point<Dim> sizes = Point<Dim>::Zero();
      for (const Index vertex : cell.corners) sizes += notes_[vertex].own_sizes / (Dim + 1);
      for (int i = 0; i <= Dim; ++i) corners[i] = mesh_.point(cell.corners[i]).cwiseQuotient(sizes);
      return {corners, 1};
    }
    double spot_size = 0;
    double graded_size = 0;
    for (int i = 0; i <= Dim; ++i) {
      corners[i] = mesh_.point(cell.corners[i]);
      spot_size += notes_[cell.corners[i]].spot_size;
      graded_size += notes_[cell.corners[i]].graded_size;
    }
    double size = stack_.sizes[cell.layer];
    if (stack_.evanescent_stretch == 1 || stack_.is_graded(cell.layer)) {
      size = graded_size / (Dim + 1);
    } else if (limits_stretch()) {
      size = std::min(size, stack_.evanescent_stretch * graded_size / (Dim + 1));
    }
    return {corners, std::min(size, spot_size / (Dim + 1))};
  }

  /// That a change at the point may leave.
  [[nodiscard]] double longest_surface_edge(const Point<Dim>& point, const Seams<Dim>& seams) const {
    if (!stack_.keeps_surface_edges || seams.empty()) return HUGE_VAL;
    return std::max(longest_lone_edge * std::min(sizes_.at(point), stack_.spot_size(point)),
                    seams.furthest_from(point));
  }

  [[nodiscard]] bool limits_stretch() const { return std::isfinite(stack_.evanescent_stretch); }

  [[nodiscard]] Budget budget_for(const std::vector<Index>& cells) const {
    Budget budget{.stretch = Dim == 3 || stack_.from_gmsh ? most_stretch : 1};
    for (const Index cell : cells) {
      budget.cost += costs_[cell].cost;
      budget.stretch = std::max(budget.stretch, costs_[cell].stretch);
    }
    return budget;
  }

  /// Takes a cell's cost out of the budget, and returns whether it fitted.
  bool spend(Budget& budget, const Cell& cell) const {
    const CellCost price = shape(cell).cost();
    budget.spent += price.cost;
    return budget.spent < budget.cost && price.stretch <= budget.stretch;
  }

  [[nodiscard]] Seams<Dim> seams_at(std::span<const Index> simplex) const {
    const bool inside = std::ranges::any_of(simplex, [this](Index vertex) { return notes_[vertex].inside; });
    return inside ? Seams<Dim>(mesh_, stack_) : Seams<Dim>(mesh_, stack_, simplex);
  }

  [[nodiscard]] bool is_poor(Index cell) const {
    if (costs_[cell].stiffness > poor_stiffness_ || costs_[cell].stretch > poor_stretch) return true;
    return Dim == 2 && !stack_.from_gmsh && costs_[cell].stretch > poor_stretch_of_slowest &&
           stack_.sizes[mesh_.cell(cell).layer] == std::ranges::min(stack_.sizes);
  }

  [[nodiscard]] bool any_poor(const std::vector<Index>& cells) const {
    return std::ranges::any_of(cells, [this](Index cell) { return is_poor(cell); });
  }

  void place(Index vertex, const Point<Dim>& point) {
    mesh_.move(vertex, point);
    note_sizes(vertex);
  }

  void note_sizes(Index vertex) {
    notes_[vertex].spot_size = stack_.spot_size(mesh_.point(vertex));
    if (own_sizes_) {
      notes_[vertex].own_sizes = own_sizes_(mesh_.point(vertex)).cwiseMin(notes_[vertex].spot_size);
    } else if (limits_stretch() || stack_.is_graded()) {
      notes_[vertex].graded_size = sizes_.at(mesh_.point(vertex));
    }
  }

  void unsettle(Index cell) {
    for (const Index vertex : mesh_.cell(cell).corners) notes_[vertex].settled = false;
  }

  EditableMesh<Dim>& mesh_;
  const LayerStack<Dim>& stack_;
  const SizeGrid<Dim>& sizes_;
  const SizesAlongAxes<Dim>& own_sizes_;
  std::vector<VertexNotes> notes_;
  std::vector<CellCost> costs_;
  std::optional<Index> spare_;  ///< a vertex without cells, for trying splits
  double poor_stiffness_ = 0;
};

}  // namespace

template <int Dim>
void improve(EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, const SizeGrid<Dim>& sizes,
             const std::type_identity_t<SizesAlongAxes<Dim>>& own_sizes) {
  Improver<Dim> improver(mesh, stack, sizes, own_sizes);
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    if (!improver.sweep()) return;
  }
}

template decltype(improve<2>) improve<2>;
template decltype(improve<3>) improve<3>;

}  // namespace undula
