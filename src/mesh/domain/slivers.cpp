// A sheet of thickness d and contrast c reflects about  c omega d / (2 v)  of a wave, and a patch of it one cell wide
// scatters about a quarter of that. The patches within the model add up at random, so they share one allowance. Those
// in the PML lie on no path of a reflection, so each has its own.
#include "mesh/domain/slivers.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/domain/cell_cost.hpp"

namespace undula {
namespace {

/// Such a cell needs a fifth of the time step of a regular one. See CellCost.
constexpr double sliver_stiffness = 25;

/// A collapse may lengthen the longest edge around it by this factor.
constexpr double most_lengthening = 1.25;

/// In cell sizes. Nearer a source or a receiver a patch would scatter more, and might have held the point.
constexpr double clearance = 1.5;

/// The largest relative difference in density or in a modulus, over the lower speed.
template <int Dim>
double slowness_of_contrast(const Material& upper, const Material& lower, const Point<Dim>& point) {
  if (upper.phase() != lower.phase() || upper.pores || lower.pores) return HUGE_VAL;
  const auto ratio = [&](const auto& property) {
    return (upper.*property)().at(point) / (lower.*property)().at(point);
  };
  const double densities = ratio(&Material::rho);
  double most = 1;
  for (const double one :
       {densities, densities * std::pow(ratio(&Material::vp), 2), densities * std::pow(ratio(&Material::slowest), 2)}) {
    most = std::max({most, one, 1 / one});
  }
  return (most - 1) / std::min(upper.slowest().at(point), lower.slowest().at(point));
}

}  // namespace

template <int Dim>
bool SliverRemover<Dim>::sweep() {
  if (sizing_.sliver_seconds == 0 || stack_.layers() == 1) return false;
  std::vector<std::pair<double, Index>> slivers;
  for (Index number = 0; number < mesh_.cell_count(); ++number) {
    const double own = mesh_.cell(number).layer < 0 ? 0 : stiffness(mesh_.cell(number));
    if (own > sliver_stiffness) slivers.emplace_back(-own, number);
  }
  std::ranges::sort(slivers);
  bool changed = false;
  for (const auto& [unused, number] : slivers) {
    if (mesh_.cell(number).layer < 0 || stiffness(mesh_.cell(number)) <= sliver_stiffness) continue;
    const std::optional<Collapse> collapse = cheapest_collapse(mesh_.cell(number));
    if (!collapse) {
      changed |= join_layer_below(number);
      continue;
    }
    const auto [vertex, apex, share] = *collapse;
    if (is_counted(vertex)) spent_ += share * share;
    for (const Index old : std::vector(mesh_.star(vertex))) {
      const auto [corners, layer] = mesh_.cell(old);
      mesh_.remove_cell(old);
      if (!has_corner(corners, apex)) mesh_.add_cell({with_corner(corners, vertex, apex), layer});
    }
    changed = true;
  }
  return changed;
}

template <int Dim>
double SliverRemover<Dim>::size_at(int layer, Index vertex) const {
  return std::min(stack_.size_at(layer, mesh_.point(vertex)), stack_.spot_size(mesh_.point(vertex)));
}

template <int Dim>
double SliverRemover<Dim>::stiffness(const Cell& cell) const {
  std::array<Point<Dim>, Dim + 1> corners;
  for (int i = 0; i <= Dim; ++i) corners[i] = mesh_.point(cell.corners[i]);
  return CellShape<Dim>(corners, stack_.size_at(cell.layer, corners[0])).cost().stiffness;
}

template <int Dim>
bool SliverRemover<Dim>::is_counted(Index vertex) const {
  return sizing_.unpadded.distance_to(user_point(vertex)) <= stack_.unit * stack_.snap;
}

template <int Dim>
bool SliverRemover<Dim>::improves_cells(Index vertex, Index apex) const {
  std::array<double, 2> squares{};  // before and after, and likewise the longest edge
  std::array<double, 2> longest{};
  for (const Index number : mesh_.star(vertex)) {
    const auto& [corners, layer] = mesh_.cell(number);
    squares[0] += std::pow(stiffness({corners, layer}), 2);
    if (!has_corner(corners, apex)) squares[1] += std::pow(stiffness({with_corner(corners, vertex, apex), layer}), 2);
    for (const Index corner : corners) {
      longest[0] = std::max(longest[0], (mesh_.point(corner) - mesh_.point(vertex)).norm());
      longest[1] = std::max(longest[1], (mesh_.point(corner) - mesh_.point(apex)).norm());
    }
  }
  return squares[1] < 0.9 * squares[0] && longest[1] <= most_lengthening * longest[0];
}

// Each facet of an interface sweeps the simplex that it forms with the apex.
template <int Dim>
double SliverRemover<Dim>::share_of_allowance(Index vertex, Index apex) const {
  const Point<Dim> place = user_point(vertex);
  double seconds = 0;
  double size = 0;
  for (const Index number : mesh_.star(vertex)) {
    const auto& [corners, layer] = mesh_.cell(number);
    for (const Index opposite : corners) {
      if (opposite == vertex) continue;
      std::array<Index, Dim> facet{};
      std::ranges::remove_copy(corners, facet.begin(), opposite);
      const std::vector<Index> sides = mesh_.star(facet);
      const int other = mesh_.cell(sides.front() == number ? sides.back() : sides.front()).layer;
      if (has_corner(facet, apex) || (sides.size() == 2 && other <= layer)) continue;
      const double swept = std::abs(mesh_.determinant(with_corner(corners, opposite, apex))) / (Dim == 2 ? 2 : 6);
      const double width = std::min(size_at(layer, vertex), size_at(other, vertex));
      const double thickness = swept / std::pow(width, Dim - 1);
      const double slowness = sides.size() == 1 ? HUGE_VAL
                                                : slowness_of_contrast(domain_.layers[layer].material,
                                                                       domain_.layers[other].material, place);
      if (thickness > 1e-12) seconds += stack_.unit * thickness * slowness;
      size = std::max(size, width);
    }
  }
  return seconds > 0 && is_near_spot(mesh_.point(vertex), size) ? HUGE_VAL : seconds / sizing_.sliver_seconds;
}

template <int Dim>
auto SliverRemover<Dim>::cheapest_collapse(const Cell& cell) const -> std::optional<Collapse> {
  std::optional<Collapse> best;
  for (const Index vertex : cell.corners) {
    for (const Index apex : cell.corners) {
      if (apex == vertex || !improves_cells(vertex, apex)) continue;
      const double share = share_of_allowance(vertex, apex);
      if ((is_counted(vertex) ? spent_ : 0) + share * share <= 1 && (!best || share < best->share))
        best = {vertex, apex, share};
    }
  }
  return best;
}

// The cell's vertices on the lower interface may then lie inside a layer, and be free to move or to go.
template <int Dim>
bool SliverRemover<Dim>::join_layer_below(Index number) {
  const auto [corners, layer] = mesh_.cell(number);
  Point<Dim> centre = Point<Dim>::Zero();
  for (const Index corner : corners) centre += mesh_.point(corner) / (Dim + 1);
  const std::vector<double> tops = stack_.column(centre.template head<Dim - 1>());
  int below = layer + 1;
  while (below < stack_.layers() && tops[below] - tops[below + 1] <= stack_.snap) ++below;
  const double size = stack_.size_at(layer, centre);
  if (below == stack_.layers() || is_near_spot(centre, size)) return false;
  const double share =
      stack_.unit * (tops[layer] - tops[layer + 1]) / sizing_.sliver_seconds *
      slowness_of_contrast(domain_.layers[layer].material, domain_.layers[below].material, user_point(corners[0]));
  const bool is_inside = std::ranges::any_of(corners, [&](Index corner) { return is_counted(corner); });
  if (is_inside || !(share <= 1) || 10 * (tops[layer] - tops[layer + 1]) > size) return false;
  mesh_.set_layer(number, below);
  return true;
}

template <int Dim>
bool SliverRemover<Dim>::is_near_spot(const Point<Dim>& point, double size) const {
  return std::ranges::any_of(stack_.fine_spots, [&](const FineSpot<Dim>& spot) {
    return !spot.is_for_relief && (spot.centre - point).norm() < clearance * size;
  });
}

template class SliverRemover<2>;
template class SliverRemover<3>;

}  // namespace undula
