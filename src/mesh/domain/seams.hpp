// What a change to the mesh must preserve: the facets on the boundary and between layers.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "mesh/domain/editable_mesh.hpp"
#include "mesh/domain/layer_stack.hpp"

namespace undula {

/// Surfaces are numbered: first the sides of the box, as 2 axis + (0 low, 1 high), then the tops of the layers.
template <int Dim>
constexpr int surface_of_top(int layer) {
  return 2 * Dim + layer;
}

/// The side of the box that holds all the vertices. Points on a side have exactly its coordinate.
template <int Dim, typename PointOf>
std::optional<int> side_holding(const std::array<Index, Dim>& facet, const Point<Dim>& low, const Point<Dim>& high,
                                const PointOf& point_of) {
  for (int side = 0; side < 2 * Dim; ++side) {
    const double coordinate = (side % 2 == 0 ? low : high)[side / 2];
    if (std::ranges::all_of(facet, [&](Index vertex) { return point_of(vertex)[side / 2] == coordinate; })) return side;
  }
  return std::nullopt;
}

/// The seams around one vertex, edge or face, and the changes that they allow there.
template <int Dim>
class Seams {
 public:
  using Projector = Eigen::Matrix<double, Dim, Dim>;

  /// None, for a place that is known to lie inside a layer.
  Seams(const EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack) : mesh_(mesh), stack_(stack) {}

  /// Those that have all the vertices of the simplex.
  Seams(const EditableMesh<Dim>& mesh, const LayerStack<Dim>& stack, std::span<const Index> simplex);

  [[nodiscard]] bool empty() const { return facets_.empty(); }

  /// Projects onto the directions along all the seams at a point. Zero at a corner of the model.
  [[nodiscard]] Projector tangents(const Point<Dim>& point) const;

  /// A nearby point on the seams' surfaces, and on the top of a further layer if one is given.
  [[nodiscard]] std::optional<Point<Dim>> project(Point<Dim> point, std::optional<int> further_top = {}) const;

  /// Whether the surfaces survive if the simplex is removed by joining all around it to the vertex `apex`.
  [[nodiscard]] bool allow_joining(std::span<const Index> simplex, Index apex) const;

  /// Of the seams' vertices, from that point.
  [[nodiscard]] double furthest_from(const Point<Dim>& point) const;

  /// How many facets on tabulated tops do not face upwards. A change must not add to them, or the top might fold.
  [[nodiscard]] int overhangs() const;

 private:
  struct Facet {
    std::array<Index, Dim> corners;  ///< oriented out of the lower layer
    int surface = 0;
  };

  /// A surface near a point.
  struct Tangent {
    Point<Dim> normal;
    double distance = 0;  ///< of the point, along the normal
  };

  [[nodiscard]] Tangent tangent(int surface, const Point<Dim>& point) const;
  [[nodiscard]] Point<Dim> area_normal(const std::array<Index, Dim>& corners) const;
  [[nodiscard]] bool is_overhang(const Facet& facet) const;

  const EditableMesh<Dim>& mesh_;
  const LayerStack<Dim>& stack_;
  std::vector<Facet> facets_;
  std::vector<int> surfaces_;  ///< of the facets, ascending
};

}  // namespace undula
