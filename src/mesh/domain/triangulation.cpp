#include "mesh/domain/triangulation.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace undula {
namespace {

/// Below this sine, three points count as being on a line.
constexpr double least_sine = 1e-10;

double twice_area(const Point<2>& a, const Point<2>& b, const Point<2>& c) {
  return (b.x() - a.x()) * (c.y() - a.y()) - (b.y() - a.y()) * (c.x() - a.x());
}

bool turns_left(const Point<2>& a, const Point<2>& b, const Point<2>& c) {
  return twice_area(a, b, c) > least_sine * (b - a).norm() * (c - a).norm();
}

}  // namespace

std::optional<Triangulation> Triangulation::of_polygon(std::span<const Point<2>> polygon) {
  Triangulation result;
  result.points_.assign(polygon.begin(), polygon.end());
  result.boundary_owners_.resize(polygon.size());
  if (polygon.size() < 3 || !result.clip_ears()) return std::nullopt;
  std::vector<Index> all(result.triangles_.size());
  std::iota(all.begin(), all.end(), 0);
  result.flip_to_delaunay(std::move(all));
  return result;
}

// Every other ear is passed over, which keeps the triangles local, and the later flips few.
bool Triangulation::clip_ears() {
  const auto count = static_cast<Index>(points_.size());
  std::vector<Rim> rims(count);  // of what is left, by the corner at which they start
  for (Index corner = 0; corner < count; ++corner) rims[corner] = {corner, (corner + 1) % count, none};
  std::multimap<double, Index> left;  // by x
  for (Index corner = 0; corner < count; ++corner) left.emplace(points_[corner].x(), corner);

  const auto is_ear = [&](Index a, Index b, Index c) {
    if (!turns_left(points_[a], points_[b], points_[c])) return false;
    const auto [low, high] = std::minmax({points_[a].x(), points_[b].x(), points_[c].x()});
    return std::none_of(left.lower_bound(low), left.upper_bound(high), [&](const auto& entry) {
      const Index other = entry.second;
      return other != a && other != b && other != c && !turns_left(points_[b], points_[a], points_[other]) &&
             !turns_left(points_[c], points_[b], points_[other]) && !turns_left(points_[a], points_[c], points_[other]);
    });
  };
  for (Index a = 0, failures = 0; left.size() > 2;) {
    const Index b = rims[a].to;
    const Index c = rims[b].to;
    if (!is_ear(a, b, c)) {
      if (++failures > std::ssize(left)) return false;
      a = b;
      continue;
    }
    const auto ear = static_cast<Index>(triangles_.size());
    triangles_.push_back({{a, b, c}});
    attach(ear, 2, rims[a]);
    attach(ear, 0, rims[b]);
    if (left.size() == 3) attach(ear, 1, rims[c]);
    rims[a] = {a, c, ear};
    left.erase(
        std::find_if(left.lower_bound(points_[b].x()), left.end(), [b](auto& entry) { return entry.second == b; }));
    failures = 0;
    a = c;
  }
  return true;
}

auto Triangulation::rim_of(Index triangle, int side) const -> Rim {
  const Triangle& own = triangles_[triangle];
  return {own.from(side), own.to(side), own.neighbours[side]};
}

// Points on the circle, as a lattice has them, count as outside whatever the rounding, so that flips come to an end.
bool Triangulation::circle_holds(Index triangle, const Point<2>& point) const {
  double sum = 0;
  double scale = 0;
  for (int side = 0; side < 3; ++side) {
    const Point<2>& from = points_[triangles_[triangle].from(side)];
    const Point<2>& to = points_[triangles_[triangle].to(side)];
    const double squared = (points_[triangles_[triangle].corners[side]] - point).squaredNorm();
    sum += squared * twice_area(point, from, to);
    scale += squared * (from - point).lpNorm<1>() * (to - point).lpNorm<1>();
  }
  return sum > 1e-13 * scale;
}

std::optional<Index> Triangulation::triangle_at(const Point<2>& point) const {
  const auto found = std::ranges::find_if(triangles_, [&](const Triangle& triangle) {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int side) {
      return twice_area(point, points_[triangle.from(side)], points_[triangle.to(side)]) >= 0;
    });
  });
  return found == triangles_.end() ? std::nullopt : std::optional<Index>(found - triangles_.begin());
}

Point<2> Triangulation::circumcentre(Index triangle) const {
  const auto [a, b, c] = triangles_[triangle].corners;
  const Point<2> u = points_[b] - points_[a];
  const Point<2> v = points_[c] - points_[a];
  const Point<2> sum = u.squaredNorm() * v - v.squaredNorm() * u;
  return points_[a] + Point<2>(sum.y(), -sum.x()) / (2 * twice_area(points_[a], points_[b], points_[c]));
}

void Triangulation::attach(Index triangle, int side, const Rim& rim) {
  triangles_[triangle].neighbours[side] = rim.beyond;
  if (rim.beyond == none) {
    boundary_owners_[rim.from] = triangle;
    return;
  }
  Triangle& other = triangles_[rim.beyond];
  for (int its = 0; its < 3; ++its) {
    if (other.from(its) == rim.to && other.to(its) == rim.from) other.neighbours[its] = triangle;
  }
}

std::vector<Index> Triangulation::fan_out(Index apex, std::span<const Rim> rims, std::vector<Index> places) {
  while (places.size() < rims.size()) {
    places.push_back(static_cast<Index>(triangles_.size()));
    triangles_.emplace_back();
  }
  for (std::size_t i = 0; i < rims.size(); ++i) triangles_[places[i]] = {{apex, rims[i].from, rims[i].to}};
  for (std::size_t i = 0; i < rims.size(); ++i) {
    attach(places[i], 0, rims[i]);
    const auto next = std::ranges::find(rims, rims[i].to, &Rim::from);
    if (next != rims.end()) attach(places[i], 1, {rims[i].to, apex, places[next - rims.begin()]});
  }
  return places;
}

void Triangulation::flip_to_delaunay(std::vector<Index> pending) {
  while (!pending.empty()) {
    const Index triangle = pending.back();
    pending.pop_back();
    for (int side = 0; side < 3; ++side) {
      const Rim shared = rim_of(triangle, side);
      if (shared.beyond == none) continue;
      const Triangle& other = triangles_[shared.beyond];
      const auto its = static_cast<int>(std::ranges::find(other.neighbours, triangle) - other.neighbours.begin());
      const Index near = triangles_[triangle].corners[side];
      const Index far = other.corners[its];
      if (!circle_holds(triangle, points_[far]) || !turns_left(points_[near], points_[shared.from], points_[far]) ||
          !turns_left(points_[near], points_[far], points_[shared.to]))
        continue;
      const Rim first = rim_of(triangle, (side + 2) % 3);
      const Rim last = rim_of(triangle, (side + 1) % 3);
      fan_out(near, std::array{rim_of(shared.beyond, (its + 1) % 3), rim_of(shared.beyond, (its + 2) % 3)},
              {triangle, shared.beyond});
      attach(triangle, 2, first);
      attach(shared.beyond, 1, last);
      pending.insert(pending.end(), {triangle, shared.beyond});
      break;
    }
  }
}

Index Triangulation::split_boundary(Index from, const Point<2>& point) {
  const Index triangle = boundary_owners_[from];
  const auto& corners = triangles_[triangle].corners;
  const int side = static_cast<int>(std::ranges::find(corners, from) - corners.begin() + 2) % 3;
  const Index to = triangles_[triangle].to(side);
  const auto added = static_cast<Index>(points_.size());
  points_.push_back(point);
  boundary_owners_.emplace_back();
  const std::vector<Index> halves =
      fan_out(added, std::array{rim_of(triangle, (side + 1) % 3), rim_of(triangle, (side + 2) % 3)}, {triangle});
  attach(halves[0], 2, {added, to, none});
  attach(halves[1], 1, {from, added, none});
  flip_to_delaunay(halves);
  return added;
}

// Bowyer and Watson's cavity: the triangles whose circumcircles hold the point.
std::vector<Index> Triangulation::insert(const Point<2>& point, Index triangle, double clearance) {
  std::vector<Index> cavity{triangle};
  std::vector<Rim> rims;
  for (std::size_t i = 0; i < cavity.size(); ++i) {
    for (int side = 0; side < 3; ++side) {
      const Rim rim = rim_of(cavity[i], side);
      if (std::ranges::find(cavity, rim.beyond) != cavity.end()) continue;
      if (rim.beyond != none && circle_holds(rim.beyond, point)) {
        cavity.push_back(rim.beyond);
      } else {
        rims.push_back(rim);
      }
    }
  }
  const auto is_clear = [&](const Rim& rim) {
    const Point<2>& from = points_[rim.from];
    const Point<2> along = points_[rim.to] - from;
    const Point<2> nearest = from + std::clamp((point - from).dot(along) / along.squaredNorm(), 0.0, 1.0) * along;
    return turns_left(from, points_[rim.to], point) && (point - from).norm() >= clearance &&
           (rim.beyond != none || (point - nearest).norm() >= clearance / 2);
  };
  if (rims.size() != cavity.size() + 2 || !std::ranges::all_of(rims, is_clear)) return {};
  points_.push_back(point);
  return fan_out(static_cast<Index>(points_.size()) - 1, rims, std::move(cavity));
}

}  // namespace undula
