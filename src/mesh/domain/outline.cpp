#include "mesh/domain/outline.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace undula {
namespace {

/// A vertical line through the model. Between neighbouring stations, every clipped top is straight.
struct Station {
  double x = 0;
  std::vector<double> heights;  ///< the box's top, the layers' tops, the box's bottom; equal where they coincide
};

Station between(const Station& left, const Station& right, double share) {
  Station middle = left;
  middle.x += share * (right.x - left.x);
  for (std::size_t i = 0; i < left.heights.size(); ++i) {
    middle.heights[i] += share * (right.heights[i] - left.heights[i]);
  }
  return middle;
}

/// One at each end of the box and at each point of a profile, with the tops not yet clipped.
std::vector<Station> first_stations(const LayerStack<2>& stack) {
  std::vector<double> places = {stack.low.x(), stack.high.x()};
  for (const Surface<2>& top : stack.tops) {
    if (top.table() == nullptr) continue;
    for (const Point<2>& point : top.table()->points()) {
      if (point.x() > stack.low.x() && point.x() < stack.high.x()) places.push_back(point.x());
    }
  }
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());

  std::vector<Station> stations;
  for (const double x : places) {
    Station& station = stations.emplace_back(Station{x, {stack.high.y()}});
    for (const Surface<2>& top : stack.tops) station.heights.push_back(top.height(Point<1>(x)));
    station.heights.push_back(stack.low.y());
  }
  return stations;
}

/// Keeps a row of heights below (sign 1) or above (sign -1) the row `limit`, adding stations where they cross.
void clip(std::vector<Station>& stations, int row, int limit, double sign, double snap) {
  const auto gap = [&](const Station& station) { return sign * (station.heights[limit] - station.heights[row]); };
  std::vector<Station> clipped;
  for (Station& station : stations) {
    if (std::abs(gap(station)) <= snap) station.heights[row] = station.heights[limit];
    if (!clipped.empty() && gap(clipped.back()) * gap(station) < 0) {
      Station crossing = between(clipped.back(), station, gap(clipped.back()) / (gap(clipped.back()) - gap(station)));
      crossing.heights[row] = crossing.heights[limit];
      clipped.push_back(std::move(crossing));
    }
    clipped.push_back(std::move(station));
  }
  for (Station& station : clipped) {
    if (gap(station) < 0) station.heights[row] = station.heights[limit];
  }
  stations = std::move(clipped);
}

/// Closes every gap of at most `snap`: later crossings add stations where earlier rows have almost met.
void close_gaps(std::vector<Station>& stations, double snap) {
  for (Station& station : stations) {
    std::vector<double>& heights = station.heights;
    for (std::size_t row = 1; row + 1 < heights.size(); ++row) {
      if (heights[row - 1] - heights[row] <= snap) heights[row] = heights[row - 1];
      if (heights[row] - heights.back() <= snap) heights[row] = heights.back();
    }
  }
}

/// Whether another row joins or leaves this one at an inner station.
bool is_junction(const std::vector<Station>& stations, int station, int row) {
  const auto meets = [&](int at, std::size_t other) {
    return stations[at].heights[other] == stations[at].heights[row];
  };
  for (std::size_t other = 0; other < stations[station].heights.size(); ++other) {
    if (meets(station, other) && !(meets(station - 1, other) && meets(station + 1, other))) return true;
  }
  return false;
}

/// Douglas and Peucker's thinning: marks the stations in (first, last) that the row needs to stay within `tolerance`.
void mark_bends(const std::vector<Station>& stations, int row, int first, int last, double tolerance,
                std::vector<bool>& is_corner) {
  std::vector<std::pair<int, int>> spans = {{first, last}};
  while (!spans.empty()) {
    const auto [left, right] = spans.back();
    spans.pop_back();
    const Station& from = stations[left];
    const double slope = (stations[right].heights[row] - from.heights[row]) / (stations[right].x - from.x);
    int farthest = left;
    double distance = tolerance;
    for (int i = left + 1; i < right; ++i) {
      const double off = std::abs(stations[i].heights[row] - from.heights[row] - slope * (stations[i].x - from.x));
      if (off <= distance * (1 + 1e-9)) continue;  // of a stretch parallel to the chord, take an end
      farthest = i;
      distance = off;
    }
    if (farthest == left) continue;
    is_corner[farthest] = true;
    spans.insert(spans.end(), {{left, farthest}, {farthest, right}});
  }
}

/// The stations at which a row has a corner. Rows that coincide over a stretch have the same ones there.
std::vector<bool> corners_of(const std::vector<Station>& stations, int row, double tolerance) {
  const int last = static_cast<int>(stations.size()) - 1;
  std::vector<bool> is_corner(stations.size());
  is_corner[0] = true;
  for (int first = 0, i = 1; i <= last; ++i) {
    if (i < last && !is_junction(stations, i, row)) continue;
    is_corner[i] = true;
    mark_bends(stations, row, std::exchange(first, i), i, tolerance, is_corner);
  }
  return is_corner;
}

/// The piece of a layer between two stations. `corners` has the flags of every row.
Outline outline_piece(const std::vector<Station>& stations, const std::vector<std::vector<bool>>& corners, int layer,
                      int first, int last) {
  Outline piece{layer, {}, std::numeric_limits<double>::infinity()};
  const auto add = [&](int i, int row) {
    if (!corners[row][i]) return;
    const Point<2> corner(stations[i].x, stations[i].heights[row]);
    if (!piece.corners.empty() && (corner == piece.corners.back() || corner == piece.corners.front())) return;
    const double thickness = stations[i].heights[layer + 1] - stations[i].heights[layer + 2];
    if (thickness > 0) piece.narrowest = std::min(piece.narrowest, thickness);
    piece.corners.push_back(corner);
  };
  for (int i = first; i <= last; ++i) add(i, layer + 2);
  for (int i = last; i >= first; --i) add(i, layer + 1);
  for (std::size_t i = 0; i < piece.corners.size(); ++i) {
    const double side = (piece.corners[i] - piece.corners[(i + 1) % piece.corners.size()]).norm();
    piece.narrowest = std::min(piece.narrowest, side);
  }
  return piece;
}

}  // namespace

std::vector<Outline> outline_layers(const LayerStack<2>& stack) {
  std::vector<Station> stations = first_stations(stack);
  const int bottom = stack.layers() + 1;
  for (int row = 1; row < bottom; ++row) {
    clip(stations, row, row - 1, 1, stack.snap);
    clip(stations, row, bottom, -1, stack.snap);
  }
  close_gaps(stations, stack.snap);

  // Rows are now equal or over `snap` apart, so thinning each by half of that cannot make them cross.
  std::vector<std::vector<bool>> corners;
  for (int row = 0; row <= bottom; ++row) corners.push_back(corners_of(stations, row, stack.snap / 2));

  std::vector<Outline> pieces;
  const int last = static_cast<int>(stations.size()) - 1;
  for (int layer = 0; layer < stack.layers(); ++layer) {
    const auto present = [&](int i) { return stations[i].heights[layer + 1] > stations[i].heights[layer + 2]; };
    for (int first = 0, i = 1; i <= last; ++i) {
      if (i < last && present(i)) continue;
      if (present(i - 1) || present(i)) pieces.push_back(outline_piece(stations, corners, layer, first, i));
      first = i;
    }
  }
  return pieces;
}

}  // namespace undula
