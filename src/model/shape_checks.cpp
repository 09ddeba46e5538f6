#include "model/shape_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace undula {
namespace {

/// The mean difference of values `stride` apart.
double mean_step(std::span<const float> values, std::size_t stride) {
  double sum = 0;
  for (std::size_t i = stride; i < values.size(); ++i) sum += std::abs(values[i] - values[i - stride]);
  return sum / (values.size() - stride);
}

/// The same, only from the end of each row to the start of the next. A row has `length` blocks of `block` values.
double mean_step_at_seams(std::span<const float> values, std::size_t block, std::size_t length) {
  double sum = 0;
  std::size_t count = 0;
  for (std::size_t seam = block * length; seam + block <= values.size(); seam += block * length) {
    for (std::size_t i = seam; i < seam + block; ++i, ++count) sum += std::abs(values[i] - values[i - block]);
  }
  return sum / count;
}

double mean_deviation(std::span<const float> values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / values.size();
  double sum = 0;
  for (const float value : values) sum += std::abs(value - mean);
  return sum / values.size();
}

/// Whether rows are `other` blocks long rather than `given`. Either neighbouring rows are then far more alike, or the
/// values jump where such rows end. Shorter rows are more alike in any smooth model, so that much does not count.
bool rows_fit_better(std::span<const float> values, std::size_t block, std::size_t given, std::size_t other) {
  constexpr std::size_t shortest_telling = 12;
  if (given == other || std::min(given, other) < shortest_telling) return false;
  const double rough = mean_step(values, block * given);
  const double smooth = mean_step(values, block * other);
  if (rough <= 2 * smooth) return false;
  if (rough > 4 * std::max(1.0, 1.0 * given / other) * smooth && rough > mean_deviation(values) / 2) return true;
  const double ordinary = std::max(mean_step(values, block), mean_step_at_seams(values, block, given));
  return mean_step_at_seams(values, block, other) > 8 * ordinary;
}

double extent_of(const PropertyGrid& grid, const GridShape& shape, std::size_t axis) {
  return (shape[axis] - 1.0) * grid.spacing[axis];
}

}  // namespace

void check_smoothness(std::span<const float> values, const GridShape& stored, bool transposed, const Place& place) {
  const auto text_of = [&](GridShape shape) {
    if (transposed) std::ranges::reverse(shape);
    return shape_text(shape);
  };
  const std::size_t last = stored.size() - 1;
  std::size_t block = 1;
  for (std::size_t axis = last; axis > 0; block *= stored[axis--]) {
    for (std::size_t other = 0; other < axis; ++other) {
      if (!rows_fit_better(values, block, stored[axis], stored[other])) continue;
      GridShape better = stored;
      std::swap(better[axis], better[other]);
      const bool order_too = other == 0 && axis == last;
      refuse(place,
             "with shape = {} the model is scrambled, and it is far smoother with shape = {}{}; if it is right as it "
             "is, set check_shape = false",
             text_of(stored), text_of(better),
             order_too ? fmt::format(", or else with fastest = \"{}\"", transposed ? 'z' : 'x') : "");
    }
  }
}

void check_proportions(const PropertyGrid& grid, const Domain& domain, std::string_view remedy, const Place& place) {
  const GridShape reversed(grid.shape.rbegin(), grid.shape.rend());
  bool far_off = false;
  for (std::size_t axis = 0; axis < reversed.size(); ++axis) {
    const double width = domain.max[axis] - domain.min[axis];
    if (std::abs(extent_of(grid, reversed, axis) - width) > 1.01 * grid.spacing[axis]) return;
    far_off = far_off || width - extent_of(grid, grid.shape, axis) > 0.1 * width + 4 * grid.spacing[axis];
  }
  if (!far_off) return;
  refuse(place,
         "the shape {} covers only part of the domain, and {} would span it exactly; {}, or set check_shape = false",
         shape_text(grid.shape), shape_text(reversed), remedy);
}

void check_overlap(const PropertyGrid& grid, const Position& min, const Position& max, const Place& place) {
  const std::size_t last = grid.shape.size() - 1;
  bool speck = grid.values.size() > 100;
  for (std::size_t axis = 0; axis <= last; ++axis) {
    const double extent = extent_of(grid, grid.shape, axis);
    speck = speck && grid.spacing[axis] < 0.5 && 300 * extent < max[axis] - min[axis];
    const double low = grid.origin[axis] - (axis == last ? extent : 0);
    if (extent == 0 || (low < max[axis] && low + extent > min[axis])) continue;
    refuse(place, "the grid spans {} = {:.9g} to {:.9g} m, outside the model's {:.9g} to {:.9g} m; {}",
           axis == last ? 'z' : "xy"[axis], low, low + extent, min[axis], max[axis],
           axis == last ? "z points up, so \"origin\" is the grid's top, and depths are negative"
                        : "\"origin\" is the first sample, in the model's coordinates and in metres");
  }
  if (speck) {
    refuse(place,
           "the grid is only {:.3g} m wide, in a model of {:.9g} m; for a spacing in kilometres set scale = 1000",
           extent_of(grid, grid.shape, 0), max[0] - min[0]);
  }
}

}  // namespace undula
