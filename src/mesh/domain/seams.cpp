#include "mesh/domain/seams.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace undula {
namespace {

/// Surfaces count as parallel below this angle. In 2D every bend is a corner; in 3D `project` bounds the drift.
template <int Dim>
constexpr double least_angle = Dim == 2 ? 1e-9 : 1e-4;

/// Takes a direction out of a projector's range. Returns the step in the former range that gains 1 along `normal`.
template <int Dim>
Point<Dim> constrain(Eigen::Matrix<double, Dim, Dim>& projector, const Point<Dim>& normal) {
  const Point<Dim> free_part = projector * normal;
  if (free_part.norm() < least_angle<Dim>) return Point<Dim>::Zero();
  Point<Dim> step = free_part / free_part.squaredNorm();
  projector -= step * free_part.transpose();
  return step;
}

/// A facet as one of its cells sees it.
template <int Dim>
struct HalfFacet {
  std::array<Index, Dim> sorted;
  int layer = 0;
  std::array<Index, Dim> outward;
};

/// The two halves of a facet are neighbours in the result, the upper layer's first.
template <int Dim>
std::vector<HalfFacet<Dim>> half_facets_around(const EditableMesh<Dim>& mesh, std::span<const Index> simplex) {
  std::vector<HalfFacet<Dim>> halves;
  for (const Index number : mesh.star(simplex)) {
    const auto& [corners, layer] = mesh.cell(number);
    for (int opposite = 0; opposite <= Dim; ++opposite) {
      if (std::ranges::find(simplex, corners[opposite]) != simplex.end()) continue;
      HalfFacet<Dim>& half = halves.emplace_back();
      std::ranges::remove_copy(corners, half.outward.begin(), corners[opposite]);
      if (opposite % 2 == 1) std::swap(half.outward[0], half.outward[1]);
      half.layer = layer;
      half.sorted = half.outward;
      std::ranges::sort(half.sorted);
    }
  }
  std::ranges::sort(halves, {}, [](const HalfFacet<Dim>& half) { return std::tie(half.sorted, half.layer); });
  return halves;
}

}  // namespace

/// Wherever layer i lies on a deeper one, the surface between them is top i + 1.
template <int Dim>
Seams<Dim>::Seams(const EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, std::span<const Index> simplex)
    : Seams(mesh, stack) {
  const std::vector<HalfFacet<Dim>> halves = half_facets_around(mesh, simplex);
  for (std::size_t i = 0; i < halves.size(); ++i) {
    const HalfFacet<Dim>& half = halves[i];
    if (i + 1 < halves.size() && halves[i + 1].sorted == half.sorted) {
      const HalfFacet<Dim>& lower = halves[++i];
      if (lower.layer != half.layer) facets_.push_back({lower.outward, surface_of_top<Dim>(half.layer + 1)});
    } else {
      const auto side = side_holding<Dim>(half.sorted, stack.low, stack.high, [&](Index v) { return mesh.point(v); });
      facets_.push_back({half.outward, side.value_or(surface_of_top<Dim>(0))});
    }
  }
  for (const Facet& facet : facets_) surfaces_.push_back(facet.surface);
  std::ranges::sort(surfaces_);
  surfaces_.erase(std::unique(surfaces_.begin(), surfaces_.end()), surfaces_.end());
}

template <int Dim>
auto Seams<Dim>::tangents(const Point<Dim>& point) const -> Projector {
  Projector projector = Projector::Identity();
  if constexpr (Dim == 2) {
    for (const Facet& facet : facets_) constrain<Dim>(projector, area_normal(facet.corners).normalized());
  } else {
    for (const int surface : surfaces_) constrain<Dim>(projector, tangent(surface, point).normal);
  }
  return projector.trace() < 0.5 ? Projector::Zero() : projector;
}

/// Newton's method. The sides come first and their normals are axes, so a point on one keeps its coordinate exactly.
template <int Dim>
std::optional<Point<Dim>> Seams<Dim>::project(Point<Dim> point, std::optional<int> further_top) const {
  if (Dim == 2 && !further_top) return point;  // the facets are the geometry, and steps along them stay on it
  for (int iteration = 0; iteration < 6; ++iteration) {
    Projector projector = Projector::Identity();
    Point<Dim> step = Point<Dim>::Zero();
    double farthest = 0;
    const auto approach = [&](int surface) {
      const auto [normal, distance] = tangent(surface, point);
      step -= (distance + normal.dot(step)) * constrain<Dim>(projector, normal);
      farthest = std::max(farthest, std::abs(distance));
    };
    std::ranges::for_each(surfaces_, approach);
    if (further_top) approach(surface_of_top<Dim>(*further_top));
    if (step.norm() < 1e-12) return farthest <= stack_.snap ? std::optional(point) : std::nullopt;
    point += step;
    if ((point - stack_.low).minCoeff() < 0 || (stack_.high - point).minCoeff() < 0) break;
  }
  return std::nullopt;
}

template <int Dim>
bool Seams<Dim>::allow_joining(std::span<const Index> simplex, Index apex) const {
  for (const int surface : surfaces_) {
    const auto has_apex = [&](const Facet& f) { return f.surface == surface && has_corner(f.corners, apex); };
    if (std::ranges::none_of(facets_, has_apex)) return false;
  }
  int new_overhangs = 0;
  for (const auto& [corners, surface] : facets_) {
    if (has_corner(corners, apex)) continue;
    for (const Index vertex : simplex) new_overhangs += is_overhang({with_corner(corners, vertex, apex), surface});
  }
  return new_overhangs == 0 || new_overhangs <= overhangs();
}

template <int Dim>
double Seams<Dim>::furthest_from(const Point<Dim>& point) const {
  double furthest = 0;
  for (const Facet& facet : facets_) {
    for (const Index vertex : facet.corners) furthest = std::max(furthest, (mesh_.point(vertex) - point).norm());
  }
  return furthest;
}

template <int Dim>
int Seams<Dim>::overhangs() const {
  return std::ranges::count_if(facets_, [this](const Facet& facet) { return is_overhang(facet); });
}

template <int Dim>
bool Seams<Dim>::is_overhang(const Facet& facet) const {
  const int layer = facet.surface - surface_of_top<Dim>(0);
  if (layer < 0 || stack_.tops[layer].table() == nullptr) return false;
  return area_normal(facet.corners).normalized()[Dim - 1] < 1e-3;
}

template <int Dim>
auto Seams<Dim>::tangent(int surface, const Point<Dim>& point) const -> Tangent {
  const int layer = surface - surface_of_top<Dim>(0);
  if (layer < 0) return {Point<Dim>::Unit(surface / 2), 0};
  const auto [height, slope] = stack_.tops[layer].at(point.template head<Dim - 1>());
  Point<Dim> normal;
  normal << -slope, 1;
  return {normal.normalized(), (point[Dim - 1] - height) / normal.norm()};
}

template <int Dim>
Point<Dim> Seams<Dim>::area_normal(const std::array<Index, Dim>& corners) const {
  const Point<Dim> edge = mesh_.point(corners[1]) - mesh_.point(corners[0]);
  if constexpr (Dim == 2) {
    return {edge.y(), -edge.x()};
  } else {
    const Point<Dim> other = mesh_.point(corners[2]) - mesh_.point(corners[0]);
    return {edge.y() * other.z() - edge.z() * other.y(), edge.z() * other.x() - edge.x() * other.z(),
            edge.x() * other.y() - edge.y() * other.x()};
  }
}

template class Seams<2>;
template class Seams<3>;

}  // namespace undula
