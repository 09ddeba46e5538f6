#include "model/surface.hpp"

#include <algorithm>
#include <utility>

namespace undula {
namespace {

std::vector<Point<2>> cropped(const Profile& profile, double from, double to) {
  std::vector<Point<2>> points{{from, profile.at(Point<1>(from)).height}};
  for (const Point<2>& point : profile.points()) {
    if (point.x() > from && point.x() < to) points.push_back(point);
  }
  points.emplace_back(to, profile.at(Point<1>(to)).height);
  return points;
}

}  // namespace

Elevation<2> Profile::at(const Point<1>& place) const {
  const auto right = std::ranges::upper_bound(points_, place.x(), {}, [](const Point<2>& point) { return point.x(); });
  if (right == points_.begin()) return {right->y()};
  const Point<2>& left = *(right - 1);
  if (right == points_.end()) return {left.y()};
  const double slope = (right->y() - left.y()) / (right->x() - left.x());
  return {left.y() + slope * (place.x() - left.x()), Point<1>(slope)};
}

template <int Dim>
Surface<Dim>::Surface(const SurfaceShape& description, const Point<Dim>& origin, double unit) {
  const auto local = [&](const Position& position) { return Point<Dim>((to_point<Dim>(position) - origin) / unit); };
  if (const auto* plane = std::get_if<Plane>(&description)) {
    const Point<Dim> normal = to_point<Dim>(plane->normal) / plane->normal.back();
    shape_ = Elevation<Dim>{normal.dot(local(plane->point)), -normal.template head<Dim - 1>()};
    return;
  }
  const auto& table = std::get<HeightTable>(description);
  std::vector<Point<Dim>> points;
  points.reserve(table.points.size());
  for (const Position& position : table.points) points.push_back(local(position));
  if (table.window) window_ = {local(table.window->front()), local(table.window->back())};
  if constexpr (Dim == 2) {
    if (table.window) points = cropped(Profile(points), window_.low.x(), window_.high.x());
  }
  shape_.template emplace<Table>(std::move(points));
}

template <int Dim>
Elevation<Dim> Surface<Dim>::at(const Point<Dim - 1>& place) const {
  if (const Table* heights = table()) {
    const Point<Dim - 1> inside =
        place.cwiseMax(window_.low.template head<Dim - 1>()).cwiseMin(window_.high.template head<Dim - 1>());
    Elevation<Dim> elevation = heights->at(inside);
    elevation.slope = (inside.array() == place.array()).select(elevation.slope, 0.0);
    return elevation;
  }
  const auto& plane = std::get<Elevation<Dim>>(shape_);
  return {plane.height + plane.slope.dot(place), plane.slope};
}

template class Surface<2>;
template class Surface<3>;

}  // namespace undula
