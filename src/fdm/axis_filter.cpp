#include "fdm/axis_filter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/quadrature.hpp"

namespace undula {
namespace {

/// The polynomial that is one at a node and zero at the others.
double cardinal(const std::vector<double>& nodes, std::size_t node, double x) {
  double above = 1;
  double below = 1;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (i == node) continue;
    above *= x - nodes[i];
    below *= nodes[node] - nodes[i];
  }
  return above / below;
}

}  // namespace

AxisFilter::AxisFilter(const GridAxis& axis, const std::vector<double>& kinks, int nodes, int radius)
    : axis_(axis), radius_(radius), taps_(std::max(2 * radius, 1)), breaks_{axis.origin} {
  const double offset = std::sqrt(nodes == 2 ? 1.0 / 12 : 0.15);
  nodes_ = nodes == 2 ? std::vector{0.5 - offset, 0.5 + offset} : std::vector{0.5 - offset, 0.5, 0.5 + offset};
  node_weights_ = nodes == 2 ? std::vector{0.5, 0.5} : std::vector{5.0 / 18, 8.0 / 18, 5.0 / 18};

  constexpr double shortest = 1e-6;
  auto kink = kinks.begin();
  for (int cell = 0; cell + 1 < axis.points; ++cell) {
    double from = 0;
    for (; kink != kinks.end() && *kink < axis.coordinate(cell + 1 - shortest); ++kink) {
      const double to = (*kink - axis.coordinate(cell)) / axis.spacing;
      if (to > from + shortest) add_piece(cell, std::exchange(from, to), to);
    }
    add_piece(cell, from, 1);
  }
}

/// `from` and `to` are in spacings from the cell's first point.
void AxisFilter::add_piece(int cell, double from, double to) {
  breaks_.push_back(axis_.coordinate(cell + to));
  for (const double node : nodes_) {
    places_.push_back(axis_.coordinate(cell + std::lerp(from, to, node)));
    cells_.push_back(cell);
  }
  std::vector<double> points(taps_);
  std::iota(points.begin(), points.end(), 1.0 - radius_);
  const std::size_t first = weights_.size();
  weights_.resize(places_.size() * taps_);
  for (const auto& [position, weight] : gauss_points()) {
    for (int tap = 0; tap < taps_; ++tap) {
      const double part = weight * (to - from) * cardinal(points, tap, std::lerp(from, to, position));
      for (std::size_t n = 0; n < nodes_.size(); ++n)
        weights_[first + n * taps_ + tap] += part * cardinal(nodes_, n, position);
    }
  }
}

void AxisFilter::add_part(std::size_t piece, double from, double to, const std::function<double(double)>& function,
                          std::span<double> values) const {
  const double length = breaks_[piece + 1] - breaks_[piece];
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const double place = std::lerp(from, to, nodes_[i]);
    const double part = function(place) * node_weights_[i] * (to - from) / length;
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
      values[piece * nodes_.size() + n] +=
          part * cardinal(nodes_, n, (place - breaks_[piece]) / length) / node_weights_[n];
    }
  }
}

std::vector<double> AxisFilter::of_values(const std::vector<double>& values) const {
  std::vector<double> sums(axis_.points + taps_);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = values[i];
    for (int tap = 0; tap < taps_; ++tap) sums[cells_[i] + tap] += weights_[i * taps_ + tap] * value;
  }
  return folded(std::move(sums), 1);
}

std::vector<double> AxisFilter::of_slices(const std::function<std::vector<double>(double)>& slice) const {
  std::vector<double> sums;
  std::size_t width = 0;
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const std::vector<double> values = slice(places_[i]);
    width = values.size();
    sums.resize((axis_.points + taps_) * width);
    for (int tap = 0; tap < taps_; ++tap) {
      const double weight = weights_[i * taps_ + tap];
      double* const sum = &sums[(cells_[i] + tap) * width];
      for (std::size_t n = 0; n < width; ++n) sum[n] += weight * values[n];
    }
  }
  return folded(std::move(sums), width);
}

/// The sums of a low-pass filter begin radius - 1 points before the first.
std::vector<double> AxisFilter::folded(std::vector<double> sums, std::size_t width) const {
  const int lead = std::max(radius_ - 1, 0);
  const int last = axis_.points - 1;
  const auto add = [&](int from, int to) {
    for (std::size_t n = 0; n < width; ++n) sums[(to + lead) * width + n] += sums[(from + lead) * width + n];
  };
  if (radius_ == 0) {
    add(last - 1, last);
  } else {
    for (int k = 1; k <= lead; ++k) {
      for (const int ghost : {-k, last + k}) add(ghost, axis_.folded(ghost).first);
    }
    for (const int edge : {0, last}) add(edge, edge);
  }
  sums.erase(sums.begin(), sums.begin() + lead * width);
  sums.resize(axis_.points * width);
  return sums;
}

}  // namespace undula
