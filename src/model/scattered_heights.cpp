#include "model/scattered_heights.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace undula {
namespace {

Point<2> lowest_corner(const std::vector<Point<3>>& points) {
  Point<2> corner = points.front().head<2>();
  for (const Point<3>& point : points) corner = corner.cwiseMin(point.head<2>());
  return corner;
}

double width_from(const Point<2>& corner, const std::vector<Point<3>>& points) {
  double width = 0;
  for (const Point<3>& point : points) width = std::max(width, (point.head<2>() - corner).maxCoeff());
  return width > 0 ? width : 1;
}

}  // namespace

ScatteredHeights::ScatteredHeights(std::vector<Point<3>> points)
    : points_(std::move(points)),
      corner_(lowest_corner(points_)),
      width_(width_from(corner_, points_)),
      delaunay_(sites()),
      outside_(delaunay_.half_edges() / 3) {
  find_rim();
}

Elevation<3> ScatteredHeights::at(const Point<2>& place) const {
  const Point<2> offset = place - corner_;
  if (offset.minCoeff() < 0 || offset.maxCoeff() > width_) return beyond_rim(place);
  const int triangle = delaunay_.locate(to_site(place));
  return outside_[triangle] ? beyond_rim(place) : in_triangle(triangle, place);
}

Delaunay::Site ScatteredHeights::to_site(const Point<2>& place) const {
  const Point<2> scaled = (place - corner_) / width_ * double{Delaunay::range};
  return {std::llround(scaled.x()), std::llround(scaled.y())};
}

std::vector<Delaunay::Site> ScatteredHeights::sites() const {
  std::vector<Delaunay::Site> all;
  all.reserve(points_.size());
  for (const Point<3>& point : points_) all.push_back(to_site(point.head<2>()));
  return all;
}

/// Whether the angle opposite the edge is above 177 degrees.
bool ScatteredHeights::is_base_of_sliver(int edge) const {
  const int second = Delaunay::next(edge);
  const Point<3>& apex = start(Delaunay::next(second));
  const Point<2> a = (start(edge) - apex).head<2>();
  const Point<2> b = (start(second) - apex).head<2>();
  return a.dot(b) < -0.9986 * a.norm() * b.norm();
}

/// The rows of a projected grid are slightly bent, so slivers along the convex hull join points that are far apart,
/// and would hide the true edge values. They are peeled off from the outside.
void ScatteredHeights::find_rim() {
  std::vector<int> exposed;  // half-edges whose twin's triangle is outside
  for (int edge = 0; edge < delaunay_.half_edges(); ++edge) {
    if (!delaunay_.is_frame(delaunay_.start(edge))) continue;
    outside_[edge / 3] = true;
    const int base = Delaunay::next(edge);
    if (delaunay_.is_frame(delaunay_.start(base))) continue;
    if (!delaunay_.is_frame(delaunay_.start(Delaunay::next(base)))) exposed.push_back(delaunay_.twin(base));
  }
  while (!exposed.empty()) {
    const int edge = exposed.back();
    const int second = Delaunay::next(edge);
    exposed.pop_back();
    if (!outside_[edge / 3] && is_base_of_sliver(edge)) {
      outside_[edge / 3] = true;
      exposed.insert(exposed.end(), {delaunay_.twin(second), delaunay_.twin(Delaunay::next(second))});
    } else {
      rim_.push_back({delaunay_.start(edge), delaunay_.start(second)});
    }
  }
}

Elevation<3> ScatteredHeights::in_triangle(int triangle, const Point<2>& place) const {
  const Point<3>& base = start(3 * triangle);
  const Point<3> a = start(3 * triangle + 1) - base;
  const Point<3> b = start(3 * triangle + 2) - base;
  const double area = a.x() * b.y() - a.y() * b.x();
  if (area <= 0) return {base.z()};  // points that only the rounding to sites has set apart
  const Point<2> slope = Point<2>(a.z() * b.y() - b.z() * a.y(), b.z() * a.x() - a.z() * b.x()) / area;
  return {base.z() + slope.dot(place - base.head<2>()), slope};
}

Elevation<3> ScatteredHeights::beyond_rim(const Point<2>& place) const {
  Elevation<3> nearest{points_.front().z()};
  double least = std::numeric_limits<double>::infinity();
  for (const auto& [from, to] : rim_) {
    const Point<3> edge = points_[to] - points_[from];
    const Point<2> offset = place - points_[from].head<2>();
    const Point<2> dual = edge.head<2>() / edge.head<2>().squaredNorm();
    const double along = offset.dot(dual);
    const double share = std::clamp(along, 0.0, 1.0);
    const double distance = (offset - share * edge.head<2>()).squaredNorm();
    if (distance >= least) continue;
    least = distance;
    nearest = {points_[from].z() + share * edge.z(), (share == along ? edge.z() : 0.0) * dual};
  }
  return nearest;
}

}  // namespace undula
