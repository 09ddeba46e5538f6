#include "planning/pml/solid_sides.hpp"

#include <algorithm>
#include <cmath>

namespace undula {
namespace {

/// The peak drag times the time to cross the sponge that takes a wave down to `error`, on its way in and out.
double drag_integral(double error) { return -4 * std::log(error); }

/// Nothing comes back in time from the far side of so thick a PML.
double silent_thickness(double speed, double seconds) { return speed * seconds / 2; }

}  // namespace

bool needs_sponge(const OpenBox& box, int axis, const OpenBox::Side& side) {
  for (int other = 0; other < std::ssize(box.low); ++other) {
    const auto& [low, high] = box.sides[other];
    if (other != axis && side.hardest > 0 && low.condition != BoundaryCondition::absorbing &&
        high.condition != BoundaryCondition::absorbing)
      return true;
  }
  return side.hardest > 4 * side.softest || side.speed_ratio > 7 || side.free_flow;
}

// A drag that sets in as the cube of the depth sends back about  3 drag / (omega (2 k thickness)^3).  Guided waves are
// taken to be twice as long as P waves.
double sponge_thickness(double speed, double seconds, const ErrorBudget& budget, double error) {
  const auto reflection = [&](double inverse_thickness) {
    return budget.pulse_error([&](double omega, double /*seconds*/) {
      return std::min(0.375 * drag_integral(error) * std::pow(2 * speed * inverse_thickness / omega, 4), 0.1);
    });
  };
  return std::min(1 / largest_within(reflection, 3 * error, budget.typical_omega() / speed),
                  silent_thickness(speed, seconds));
}

// As for a sponge, but of body waves, and only the drag is unmatched.
double thickness_with_drag(double speed, double seconds, const ErrorBudget& budget, double error, double integral) {
  const auto reflection = [&](double inverse_thickness) {
    return budget.pulse_error([&](double omega, double /*seconds*/) {
      return std::min(1.5 * integral * std::pow(speed * inverse_thickness / omega, 4), 0.1 * integral);
    });
  };
  return std::min(1 / largest_within(reflection, error, budget.typical_omega() / speed),
                  silent_thickness(speed, seconds));
}

double sponge_drag(double speed, double seconds, double thickness, double error) {
  return (thickness < silent_thickness(speed, seconds) ? drag_integral(error) : error) * speed / thickness;
}

// About one and a half times the least that is stable.
double stable_shift_slope(const OpenBox& box, bool with_plates) {
  double slope = 0;
  for (int axis = 0; axis < std::ssize(box.low); ++axis) {
    for (const OpenBox::Side& side : box.sides[axis]) {
      if (side.condition != BoundaryCondition::absorbing || side.hardest == 0 || needs_sponge(box, axis, side))
        continue;
      const double contrast = with_plates && side.has_plate ? HUGE_VAL : side.hardest / side.softest;
      const double for_contrast = std::min(0.1 * (contrast - 1), 0.15);
      slope = std::max({slope, 0.037 * (side.speed_ratio - 1.2), for_contrast});
    }
  }
  return slope;
}

double reflection_of_slope(const Pml& pml, const ErrorBudget& budget, double peak_damping, double integral) {
  constexpr int points = 32;
  const double reflection = budget.pulse_error([&](double omega, double /*seconds*/) {
    double share = 0;
    for (int i = 0; i < points; ++i) {
      const double profile = std::pow((i + 0.5) / points, pml.power);
      const double shift = pml.shift_slope * peak_damping * profile;
      share += (pml.power + 1) * profile / points / (1 + std::pow(shift / omega, 2));
    }
    return std::exp(-2 * integral * share);
  });
  return reflection / budget.pulse_error([](double /*omega*/, double /*seconds*/) { return 1.0; });
}

}  // namespace undula
