#include "stepping/absorbing_layer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace undula {
namespace {

/// The damping grows with this power of the depth.
constexpr int profile_power = 2;

struct Interval {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// The way of an echo from the sources to the far side of a layer, and back to the receivers.
class EchoPaths {
 public:
  EchoPaths(const OpenBox& box, const CaseDescription& description) : box_(box), seconds_(description.time.end) {
    for (int axis = 0; axis < description.dimension; ++axis) {
      for (const SourceDescription& source : description.sources) sources_[axis].include(source.position[axis]);
      for (const ReceiverGroupDescription& group : description.receivers) {
        for (const Position& position : group.positions) receivers_[axis].include(position[axis]);
      }
      for (const OpenBox::Side& side : box.sides[axis]) {
        speeds_.include(side.slowest);
        speeds_.include(side.fastest);
      }
    }
  }

  /// Of the angle between the most grazing path and the side's normal.
  [[nodiscard]] double cosine(int axis, bool high, double thickness) const {
    const double gaps = high ? 2 * box_.high[axis] - sources_[axis].high - receivers_[axis].high
                             : sources_[axis].low + receivers_[axis].low - 2 * box_.low[axis];
    // Refraction bends a path towards the side.
    const double across = std::max(gaps, 0.0) * std::pow(speeds_.low / speeds_.high, 2) + 2 * thickness;
    double along = 0;
    for (int other = 0; other < std::ssize(box_.low); ++other) {
      if (other != axis) along = std::hypot(along, offset(other) + detour(other));
    }
    return across / std::hypot(across, std::min(along, speeds_.high * seconds_));
  }

  /// Along a free wall a wave almost cancels with its own echo, and one that comes back steeply does not.
  [[nodiscard]] double weakness(double omega) const {
    const double seconds =
        std::min(std::hypot(offset(0), box_.low.size() == 3 ? offset(1) : 0) / speeds_.low, seconds_);
    const double steep = std::min(2 * omega * box_.wall_gap, 1.0);
    return std::max(steep * steep * seconds / (2 * omega * box_.wall_gap * box_.wall_gap), 1.0);
  }

 private:
  [[nodiscard]] double offset(int axis) const {
    return std::max(sources_[axis].high - receivers_[axis].low, receivers_[axis].high - sources_[axis].low);
  }

  /// What echoes add along an axis. Between two walls they go on for ever.
  [[nodiscard]] double detour(int axis) const {
    const auto walls = std::ranges::count_if(box_.sides[axis], [](auto& side) { return side.wall != Wall::absorbing; });
    if (walls == 2) return HUGE_VAL;
    return walls == 1 || !box_.uniform ? 2 * (box_.high[axis] - box_.low[axis]) : 0;
  }

  const OpenBox& box_;
  double seconds_;
  std::array<Interval, 3> sources_;
  std::array<Interval, 3> receivers_;
  Interval speeds_;
};

/// Frequencies below the shift are not damped but delayed, which does no harm if they are faint or come too late.
double largest_shift(const ErrorBudget& budget, double error, double seconds) {
  const auto echo = [&](double shift) {
    return budget.pulse_error(
        [&](double omega, double) { return std::pow(error, omega * omega / (omega * omega + shift * shift)); });
  };
  const double limit = 0.1 * budget.typical_omega();
  return std::max(largest_within(echo, 2 * error, limit), std::min(1 / seconds, limit));
}

}  // namespace

bool AbsorbingLayer::empty() const {
  return std::ranges::none_of(sides, [](const auto& ends) { return ends[0].thickness > 0 || ends[1].thickness > 0; });
}

double AbsorbingLayer::damping(int axis, double coordinate) const {
  for (const int end : {0, 1}) {
    const AbsorbingSide& side = sides[axis][end];
    const double depth = end == 0 ? side.start - coordinate : coordinate - side.start;
    if (side.thickness > 0 && depth > 0) return side.peak_damping * std::pow(depth / side.thickness, profile_power);
  }
  return 0;
}

std::string AbsorbingLayer::description(int dimension) const {
  Interval range;
  for (int axis = 0; axis < dimension; ++axis) {
    for (const AbsorbingSide& side : sides[axis]) {
      if (side.thickness > 0) range.include(side.thickness);
    }
  }
  return range.high < 1.01 * range.low ? fmt::format("{:.4g} m thick", range.high)
                                       : fmt::format("{:.4g} to {:.4g} m thick", range.low, range.high);
}

// With D the integral of damping / speed through the layer, an echo from its far side is exp(-2 D cosine). A wave that
// enters head-on has faded to 1/e at the depth  thickness / D^(1 / (power + 1)).
AbsorbingLayer layer_around(const OpenBox& box, const CaseDescription& description, const ErrorBudget& budget,
                            const EntryDepth& entry_depth) {
  const EchoPaths paths(box, description);
  const double error = budget.echo_share() / paths.weakness(budget.typical_omega());
  const auto& given = description.solver.absorbing_thickness;
  AbsorbingLayer layer{.shift = largest_shift(budget, error, description.time.end)};
  for (int axis = 0; axis < description.dimension; ++axis) {
    for (const bool high : {false, true}) {
      const OpenBox::Side& side = box.sides[axis][high ? 1 : 0];
      if (side.wall != Wall::absorbing) continue;
      const auto needed = [&](double thickness) {
        return -std::log(error) / (2 * paths.cosine(axis, high, thickness));
      };
      const double entry = entry_depth(side, error);
      double thickness = given ? given->value : entry;
      for (int round = 0; !given && round < 8; ++round) {
        thickness = entry * std::pow(needed(thickness), 1.0 / (profile_power + 1));
      }
      // In a layer that is too thin, stronger damping would only make a stronger echo.
      const double integral =
          std::min(needed(thickness), std::max(std::pow(2 * thickness / entry, profile_power + 1), 2.0));
      layer.sides[axis][high ? 1 : 0] = {high ? box.high[axis] : box.low[axis], thickness,
                                         (profile_power + 1) * integral * side.fastest / thickness};
    }
  }
  return layer;
}

}  // namespace undula
