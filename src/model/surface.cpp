#include "model/surface.hpp"

#include <algorithm>
#include <utility>

namespace undula {

Elevation<2> Profile::at(const Point<1>& place) const {
  const auto right = std::ranges::upper_bound(points_, place.x(), {}, [](const Point<2>& point) { return point.x(); });
  if (right == points_.begin()) return {right->y()};
  const Point<2>& left = *(right - 1);
  if (right == points_.end()) return {left.y()};
  const double slope = (right->y() - left.y()) / (right->x() - left.x());
  return {left.y() + slope * (place.x() - left.x()), Point<1>(slope)};
}

template <int Dim>
Surface<Dim>::Surface(const SurfaceDescription& description, const Point<Dim>& origin, double unit) {
  const auto local = [&](const Position& position) { return Point<Dim>((to_point<Dim>(position) - origin) / unit); };
  if (const auto* plane = std::get_if<Plane>(&description)) {
    const Point<Dim> normal = to_point<Dim>(plane->normal) / plane->normal.back();
    shape_ = Elevation<Dim>{normal.dot(local(plane->point)), -normal.template head<Dim - 1>()};
    return;
  }
  std::vector<Point<Dim>> points;
  for (const Position& position : std::get<HeightTable>(description).points) points.push_back(local(position));
  shape_.template emplace<Table>(std::move(points));
}

template <int Dim>
Elevation<Dim> Surface<Dim>::at(const Point<Dim - 1>& place) const {
  if (const Table* heights = table()) return heights->at(place);
  const auto& plane = std::get<Elevation<Dim>>(shape_);
  return {plane.height + plane.slope.dot(place), plane.slope};
}

template class Surface<2>;
template class Surface<3>;

}  // namespace undula
