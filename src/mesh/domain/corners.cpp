#include "mesh/domain/corners.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "mesh/domain/outline.hpp"

namespace undula {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

/// Anticlockwise, from 0 up to a full turn.
double angle_between(double from, double to) { return std::fmod(to - from + 2 * full_turn, full_turn); }

/// A sector by the directions of its two sides.
struct Wedge {
  double from;
  double to;
  int layer;
};

/// Neighbours share their side, so any gap between two is air.
std::vector<Sector> sectors_of(std::vector<Wedge> wedges) {
  std::ranges::sort(wedges, {}, &Wedge::from);
  std::vector<Sector> sectors;
  for (std::size_t i = 0; i < wedges.size(); ++i) {
    sectors.push_back({wedges[i].layer, angle_between(wedges[i].from, wedges[i].to)});
    const double gap = angle_between(wedges[i].to, wedges[(i + 1) % wedges.size()].from);
    if (gap > 1e-9 && gap < full_turn - 1e-9) sectors.push_back({std::nullopt, gap});
  }
  return sectors;
}

}  // namespace

std::vector<Corner> find_corners(const Domain& domain, const Sizing<2>& sizing) {
  const LayerStack<2> stack = stack_layers(domain, sizing);
  std::map<std::pair<double, double>, std::vector<Wedge>> wedges;
  for (const Outline& piece : outline_layers(stack)) {
    const std::size_t count = piece.corners.size();
    for (std::size_t i = 0; i < count; ++i) {
      const Point<2>& point = piece.corners[i];
      if (point.x() == stack.low.x() || point.x() == stack.high.x() || point.y() == stack.low.y()) continue;
      const auto direction = [&](std::size_t other) {
        const Point<2> side = piece.corners[other % count] - point;
        return std::atan2(side.y(), side.x());
      };
      wedges[{point.x(), point.y()}].push_back({direction(i + 1), direction(i + count - 1), piece.layer});
    }
  }
  std::vector<Corner> corners;
  corners.reserve(wedges.size());
  for (auto& [place, around] : wedges)
    corners.push_back({stack.origin + stack.unit * Point<2>(place.first, place.second), sectors_of(std::move(around))});
  return corners;
}

}  // namespace undula
