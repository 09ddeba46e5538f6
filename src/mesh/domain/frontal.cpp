#include "mesh/domain/frontal.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <numeric>
#include <queue>

#include "mesh/domain/triangulation.hpp"

namespace undula {
namespace {

using SizeField = std::function<double(const Point<2>&)>;

/// In sizes: the largest circumradius of a finished triangle, and the least distance between points.
constexpr double finished_radius = 1 / std::numbers::sqrt2;
constexpr double least_distance = 0.5;

/// Likewise for a triangle that spans a layer. A guided wave meets a whole row of those, and a
/// coarser mesh has the same row, so none may be much longer than a regular one.
constexpr double spanning_radius = 0.6;

/// In sizes: how far the vertices keep from a cell centre that is too near to an outline for a triangle of its own.
constexpr double centre_clearance = 0.25;

/// The points between two corners. Both outlines that share them get the very same.
std::vector<Point<2>> points_between(const Point<2>& from, const Point<2>& to, const SizeField& size_at) {
  if (std::pair(to.x(), to.y()) < std::pair(from.x(), from.y())) {
    std::vector<Point<2>> points = points_between(to, from, size_at);
    std::ranges::reverse(points);
    return points;
  }
  constexpr int samples = 8;  // in each size
  const double length = (to - from).norm();
  std::vector<double> shares{0};
  while (shares.back() < 1)
    shares.push_back(shares.back() + size_at(from + shares.back() * (to - from)) / (samples * length));
  const double last = shares[shares.size() - 2];
  const double steps = shares.size() - 2 + (1 - last) / (shares.back() - last);
  const int edges = static_cast<int>(std::ceil(steps / samples + 1 - longest_lone_edge));
  std::vector<Point<2>> points;
  for (int i = 1; i < edges; ++i) {
    const double step = steps * i / edges;
    const auto whole = static_cast<std::size_t>(step);
    points.emplace_back(from + std::lerp(shares[whole], shares[whole + 1], step - whole) * (to - from));
  }
  return points;
}

/// Middle first, which keeps the flips few.
void divide_side(Triangulation& mesh, Index from, std::span<const Point<2>> points) {
  if (points.empty()) return;
  const std::size_t middle = points.size() / 2;
  const Index added = mesh.split_boundary(from, points[middle]);
  divide_side(mesh, from, points.first(middle));
  divide_side(mesh, added, points.subspan(middle + 1));
}

/// Adds the corners of a regular triangle around the centre, unless a point that is there already is too near.
void surround(Triangulation& mesh, const Point<2>& centre, double size) {
  const double radius = size / std::numbers::sqrt3;
  const auto is_near = [&](const Point<2>& point) { return (point - centre).norm() < radius + least_distance * size; };
  if (std::ranges::any_of(mesh.points(), is_near) || !mesh.triangle_at(centre)) return;
  for (const int third : {0, 1, 2}) {
    const double angle = 2 * std::numbers::pi * third / 3;
    const Point<2> corner = centre + radius * Point<2>(std::cos(angle), std::sin(angle));
    if (const auto triangle = mesh.triangle_at(corner)) mesh.insert(corner, *triangle, least_distance * size);
  }
}

/// The front parts the finished triangles from those that are too large. Each new point makes a regular triangle on it.
class Front {
 public:
  /// Triangles between the first `spanned` points must keep to the spanning_radius.
  Front(Triangulation& mesh, const SizeField& size_at, Index spanned)
      : mesh_(mesh), size_at_(size_at), spanned_(spanned) {
    std::vector<Index> all(mesh.triangles().size());
    std::iota(all.begin(), all.end(), 0);
    take_in(all);
  }

  void advance() {
    while (!waiting_.empty()) {
      const auto [radius, triangle] = waiting_.top();
      waiting_.pop();
      const std::optional<int> side = radius == radii_[triangle] ? side_on_front(triangle) : std::nullopt;
      if (!side) continue;
      const Point<2> point = point_beyond(triangle, *side);
      const std::vector<Index> added = mesh_.insert(point, triangle, least_distance * size_at_(point));
      take_in(added);
      if (!added.empty()) continue;
      radii_[triangle] = 0;
      queue_around(triangle);
    }
  }

 private:
  void take_in(const std::vector<Index>& triangles) {
    radii_.resize(mesh_.triangles().size());
    for (const Index triangle : triangles) {
      const auto [a, b, c] = mesh_.triangles()[triangle].corners;
      const auto& points = mesh_.points();
      radii_[triangle] =
          (mesh_.circumcentre(triangle) - points[a]).norm() / size_at_((points[a] + points[b] + points[c]) / 3);
      if (std::max({a, b, c}) < spanned_ && radii_[triangle] < finished_radius)
        radii_[triangle] *= finished_radius / spanning_radius;
    }
    for (const Index triangle : triangles) queue_around(triangle);
  }

  void queue_around(Index triangle) {
    const auto queue = [&](Index one) {
      if (!is_finished(one) && side_on_front(one)) waiting_.emplace(radii_[one], one);
    };
    queue(triangle);
    if (is_finished(triangle)) std::ranges::for_each(mesh_.triangles()[triangle].neighbours, queue);
  }

  [[nodiscard]] bool is_finished(Index triangle) const {
    return triangle == Triangulation::none || radii_[triangle] < finished_radius;
  }

  [[nodiscard]] std::optional<int> side_on_front(Index triangle) const {
    for (int side = 0; side < 3; ++side) {
      if (is_finished(mesh_.triangles()[triangle].neighbours[side])) return side;
    }
    return std::nullopt;
  }

  /// On the side's bisector, and no further than the circumcentre, which is as far from all points as can be.
  [[nodiscard]] Point<2> point_beyond(Index triangle, int side) const {
    const Point<2>& from = mesh_.points()[mesh_.triangles()[triangle].from(side)];
    const Point<2>& to = mesh_.points()[mesh_.triangles()[triangle].to(side)];
    const Point<2> middle = (from + to) / 2;
    const Point<2> inward = Point<2>(from.y() - to.y(), to.x() - from.x()).normalized();
    const double half = (to - from).norm() / 2;
    const double radius = std::max(size_at_(middle + size_at_(middle) / 3 * inward) / std::numbers::sqrt3, half);
    const double height = radius + std::sqrt(radius * radius - half * half);
    return middle + std::min(height, (mesh_.circumcentre(triangle) - middle).dot(inward)) * inward;
  }

  Triangulation& mesh_;
  const SizeField& size_at_;
  Index spanned_;
  std::vector<double> radii_;  ///< of the circumcircles, in sizes; zero if no point fits
  std::priority_queue<std::pair<double, Index>> waiting_;
};

/// The area of the flattest cell at a vertex, relative to its edges.
double flattest(const EditableMesh<2>& mesh, Index vertex) {
  double least = HUGE_VAL;
  for (const Index cell : mesh.star(vertex)) {
    const auto& corners = mesh.cell(cell).corners;
    double squares = 0;
    for (int i = 0; i < 3; ++i) squares += (mesh.point(corners[i]) - mesh.point(corners[(i + 1) % 3])).squaredNorm();
    least = std::min(least, mesh.determinant(corners) / squares);
  }
  return least;
}

/// Moves each vertex from `first` on to the mean of its neighbours, unless that makes its flattest cell flatter.
void smooth(EditableMesh<2>& mesh, Index first) {
  for (Index vertex = first; vertex < mesh.vertex_count(); ++vertex) {
    const Point<2> start = mesh.point(vertex);
    Point<2> shift = Point<2>::Zero();
    for (const Index cell : mesh.star(vertex)) {
      for (const Index corner : mesh.cell(cell).corners) shift += mesh.point(corner) - start;
    }
    const double before = flattest(mesh, vertex);
    mesh.move(vertex, start + shift / (2.0 * mesh.star(vertex).size()));
    if (flattest(mesh, vertex) < before) mesh.move(vertex, start);
  }
}

/// Moves any vertex from `first` on out of a circle, to where its cells suffer least, unless they would get too flat.
void clear_circle(EditableMesh<2>& mesh, Index first, const Point<2>& centre, double radius) {
  constexpr int directions = 12;
  for (Index vertex = first; vertex < mesh.vertex_count(); ++vertex) {
    Point<2> best = mesh.point(vertex);
    if ((best - centre).norm() >= radius) continue;
    double to_beat = flattest(mesh, vertex) / 2;
    for (int i = 0; i < directions; ++i) {
      const double angle = 2 * std::numbers::pi * i / directions;
      mesh.move(vertex, centre + radius * Point<2>(std::cos(angle), std::sin(angle)));
      if (flattest(mesh, vertex) <= to_beat) continue;
      to_beat = flattest(mesh, vertex);
      best = mesh.point(vertex);
    }
    mesh.move(vertex, best);
  }
}

}  // namespace

std::optional<EditableMesh<2>> advance_fronts(const std::vector<Outline>& outlines, const LayerStack<2>& stack,
                                              const SizeGrid<2>& sizes) {
  const SizeField size_at = [&](const Point<2>& point) {
    return stack.fine_spots.empty() ? sizes.at(point) : std::min(sizes.at(point), stack.spot_size(point));
  };
  EditableMesh<2> whole;
  std::map<std::pair<double, double>, Index> on_outlines;
  for (const Outline& outline : outlines) {
    std::optional<Triangulation> piece = Triangulation::of_polygon(outline.corners);
    if (!piece) return std::nullopt;
    const std::vector<Point<2>>& corners = outline.corners;
    for (Index i = 0; i < std::ssize(corners); ++i)
      divide_side(*piece, i, points_between(corners[i], corners[(i + 1) % corners.size()], size_at));
    std::vector<Index> numbers;
    for (const Point<2>& point : piece->points()) {
      const auto [entry, is_new] = on_outlines.try_emplace({point.x(), point.y()}, whole.vertex_count());
      if (is_new) whole.add_vertex(point);
      numbers.push_back(entry->second);
    }

    for (const Point<2>& centre : stack.cell_centres) surround(*piece, centre, size_at(centre));
    const auto first_free = static_cast<Index>(whole.vertex_count() + piece->points().size() - numbers.size());
    Front(*piece, size_at, static_cast<Index>(numbers.size())).advance();
    for (const Point<2>& point : std::span(piece->points()).subspan(numbers.size()))
      numbers.push_back(whole.add_vertex(point));
    for (const auto& [own, neighbours] : piece->triangles()) {
      const EditableMesh<2>::Corners cell{numbers[own[0]], numbers[own[1]], numbers[own[2]]};
      if (!(whole.determinant(cell) > 0)) return std::nullopt;
      whole.add_cell({cell, outline.layer});
    }
    smooth(whole, first_free);
    for (const Point<2>& centre : stack.cell_centres)
      clear_circle(whole, first_free, centre, centre_clearance * size_at(centre));
  }
  return whole;
}

}  // namespace undula
