#include "mesh/locate.hpp"

#include <algorithm>
#include <numeric>
#include <span>

#include "mesh/geometry.hpp"
#include "model/box.hpp"

namespace undula {
namespace {

template <int Dim, std::size_t Vertices>
Box<Dim> simplex_box(const Mesh<Dim>& mesh, const std::array<Index, Vertices>& simplex) {
  Box<Dim> box;
  for (const Index vertex : simplex) box.include(mesh.vertices[vertex]);
  return box;
}

/// A k-d tree of the points, since there are far fewer of them than cells. Each range's middle entry splits it.
template <int Dim>
class PointTree {
 public:
  explicit PointTree(const std::vector<Point<Dim>>& points) : points_(points), order_(points.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    arrange(order_, 0);
  }

  template <typename Visit>
  void for_each_in(const Box<Dim>& box, const Visit& visit) const {
    search(order_, 0, box, visit);
  }

 private:
  void arrange(std::span<std::size_t> range, int axis) {
    if (range.size() < 2) return;
    const std::size_t middle = range.size() / 2;
    std::nth_element(range.begin(), range.begin() + middle, range.end(),
                     [&](std::size_t a, std::size_t b) { return points_[a][axis] < points_[b][axis]; });
    arrange(range.first(middle), (axis + 1) % Dim);
    arrange(range.subspan(middle + 1), (axis + 1) % Dim);
  }

  template <typename Visit>
  void search(std::span<const std::size_t> range, int axis, const Box<Dim>& box, const Visit& visit) const {
    if (range.empty()) return;
    const std::size_t middle = range.size() / 2;
    const Point<Dim>& point = points_[range[middle]];
    if (box.distance_to(point) == 0) visit(range[middle]);
    if (box.low[axis] <= point[axis]) search(range.first(middle), (axis + 1) % Dim, box, visit);
    if (box.high[axis] >= point[axis]) search(range.subspan(middle + 1), (axis + 1) % Dim, box, visit);
  }

  const std::vector<Point<Dim>>& points_;
  std::vector<std::size_t> order_;
};

template <int Dim>
Point<Dim> nearest_on_segment(const Point<Dim>& a, const Point<Dim>& b, const Point<Dim>& point) {
  return a + std::clamp((point - a).dot(b - a) / (b - a).squaredNorm(), 0.0, 1.0) * (b - a);
}

template <int Dim>
Point<Dim> nearest_on_facet(const Mesh<Dim>& mesh, const Simplex<Dim>& facet, const Point<Dim>& point) {
  const auto corner = [&](int i) -> const Point<Dim>& { return mesh.vertices[facet[i % Dim]]; };
  if constexpr (Dim == 3) {
    Eigen::Matrix<double, 3, 2> edges;
    edges << corner(1) - corner(0), corner(2) - corner(0);
    const Eigen::Vector2d along = (edges.transpose() * edges).inverse() * edges.transpose() * (point - corner(0));
    if (along.minCoeff() >= 0 && along.sum() <= 1) return corner(0) + edges * along;
  }
  Point<Dim> nearest = corner(0);
  for (int i = 0; i < Dim; ++i) {
    const Point<Dim> candidate = nearest_on_segment<Dim>(corner(i), corner(i + 1), point);
    if ((candidate - point).squaredNorm() < (nearest - point).squaredNorm()) nearest = candidate;
  }
  return nearest;
}

}  // namespace

template <int Dim>
std::vector<std::vector<CellPoint<Dim>>> locate(const Mesh<Dim>& mesh, const std::vector<Point<Dim>>& points,
                                                double slack) {
  const PointTree<Dim> tree(points);
  std::vector<std::vector<CellPoint<Dim>>> found(points.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    tree.for_each_in(simplex_box(mesh, mesh.cells[cell]).grown(slack), [&](std::size_t point) {
      const auto gradients = barycentric_gradients(mesh, cell);
      Eigen::Matrix<double, Dim + 1, 1> barycentric = gradients * (points[point] - mesh.vertices[mesh.cells[cell][0]]);
      barycentric[0] += 1;
      if (barycentric.cwiseQuotient(gradients.rowwise().norm()).minCoeff() < -slack) return;
      auto& cells = found[point];
      cells.push_back({cell, barycentric});
      if (barycentric.minCoeff() > cells.front().barycentric.minCoeff()) std::swap(cells.front(), cells.back());
    });
  }
  return found;
}

template <int Dim>
std::vector<std::optional<double>> surface_heights(const Mesh<Dim>& mesh, std::vector<Point<Dim>> points) {
  constexpr double slack = 1e-6;  // of a facet
  for (Point<Dim>& point : points) point[Dim - 1] = 0;
  const PointTree<Dim> tree(points);
  std::vector<std::optional<double>> heights(points.size());
  for (const BoundaryFacet<Dim>& facet : mesh.boundary) {
    const Point<Dim>& first = mesh.vertices[facet.vertices[0]];
    Eigen::Matrix<double, Dim, Dim - 1> edges;
    for (int i = 1; i < Dim; ++i) edges.col(i - 1) = mesh.vertices[facet.vertices[i]] - first;
    const Eigen::Matrix<double, Dim - 1, Dim - 1> shadow = edges.template topRows<Dim - 1>();
    if (std::abs(shadow.determinant()) <= slack * edges.colwise().norm().prod()) continue;  // upright
    Box<Dim> box = simplex_box(mesh, facet.vertices).grown(slack * edges.norm());
    box.low[Dim - 1] = box.high[Dim - 1] = 0;
    tree.for_each_in(box, [&](std::size_t point) {
      const Point<Dim - 1> along = shadow.inverse() * (points[point] - first).template head<Dim - 1>();
      if (along.minCoeff() < -slack || along.sum() > 1 + slack) return;
      heights[point] = std::max(heights[point].value_or(-HUGE_VAL), first[Dim - 1] + edges.row(Dim - 1).dot(along));
    });
  }
  return heights;
}

template <int Dim>
std::optional<BoundaryPoint<Dim>> nearest_boundary(const Mesh<Dim>& mesh, const Point<Dim>& point, double reach,
                                                   std::optional<BoundaryCondition> kind) {
  std::optional<BoundaryPoint<Dim>> nearest;
  for (const BoundaryFacet<Dim>& facet : mesh.boundary) {
    if ((kind && facet.condition != *kind) || simplex_box(mesh, facet.vertices).distance_to(point) >= reach) continue;
    const Point<Dim> candidate = nearest_on_facet<Dim>(mesh, facet.vertices, point);
    if ((candidate - point).norm() >= reach) continue;
    reach = (candidate - point).norm();
    nearest = {candidate, reach};
  }
  return nearest;
}

template decltype(locate<2>) locate<2>;
template decltype(locate<3>) locate<3>;
template decltype(surface_heights<2>) surface_heights<2>;
template decltype(surface_heights<3>) surface_heights<3>;
template decltype(nearest_boundary<2>) nearest_boundary<2>;
template decltype(nearest_boundary<3>) nearest_boundary<3>;

}  // namespace undula
