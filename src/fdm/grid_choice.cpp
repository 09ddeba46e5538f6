#include "fdm/grid_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fdm/grid_model.hpp"
#include "fdm/stencil.hpp"
#include "planning/time_choice.hpp"

namespace undula {
namespace {

/// For a receiver near a source the whole grid shrinks, but by no more than this factor.
constexpr double most_shrinking = 4;

/// Along a free boundary a wave and its reflection differ only by this delay, in s. What is left of them is the pulse's
/// derivative, which is richer in short waves, and needs the slope of the field at the stations.
double ghost_delay(double boundary_gap, double seconds) { return 2 * boundary_gap * boundary_gap / seconds; }

/// Dispersion is worst along an axis.
double dispersion_error(const ErrorBudget& budget, const std::vector<double>& weights, double crossing,
                        double boundary_gap) {
  const double typical = budget.typical_omega();
  return budget.pulse_error([&](double omega, double seconds) {
    const double wavenumber = omega * crossing;
    if (wavenumber >= std::numbers::pi) return 2.0;
    const double gain = std::max(std::min(omega, 1 / ghost_delay(boundary_gap, seconds)) / typical, 1.0);
    return gain * (omega * seconds + 2.0 * weights.size()) * (1 - stencil_wavenumber(weights, wavenumber) / wavenumber);
  });
}

/// The field of a band-limited spike differs from a point's by ripples, which fade within its window.
double near_source_error(SincWindow window, double spacings) {
  return std::exp(-window.shape * spacings / (window.radius + 1));
}

GridChoice choice_for(int order, const CaseDescription& description, const ErrorBudget& budget, double nearest,
                      double boundary_gap) {
  const auto& domain = std::get<Domain>(description.model.geometry);
  double slowest = HUGE_VAL;
  double fastest = 0;
  for (const Layer& layer : domain.layers) {
    slowest = std::min(slowest, layer.material.vp().least());
    fastest = std::max(fastest, layer.material.vp().most());
  }
  const std::vector<double> weights = stencil_weights(order);

  // A window's ripple spoils a slope some ten times more than a value.
  const double ripple =
      0.1 * budget.tolerance() *
      std::clamp(budget.typical_omega() * ghost_delay(boundary_gap, description.survey.time.end), 0.1, 1.0);
  const auto window = [&](double size) {
    return SincWindow::passing(2.2 * budget.typical_omega() * size / slowest, ripple);
  };
  const auto dispersion = [&](double size) { return dispersion_error(budget, weights, size / slowest, boundary_gap); };
  const auto error = [&](double size) {
    return std::max(dispersion(size), near_source_error(window(size), nearest / size));
  };

  double size = description.options.size ? description.options.size->value : 0;
  if (size == 0) {
    const double for_waves = largest_within(dispersion, budget.space_share(), 1.5 * slowest / budget.typical_omega());
    size = std::max(largest_within(error, budget.space_share(), for_waves), for_waves / most_shrinking);
  }
  const double highest_wavenumber =
      std::sqrt(description.model.dimension) * stencil_wavenumber(weights, std::numbers::pi) / size;
  return {order, size, window(size), error(size), fastest * highest_wavenumber};
}

}  // namespace

GridChoice choose_grid(const CaseDescription& description, const ErrorBudget& budget, double nearest,
                       double boundary_gap) {
  const Options& solver = description.options;
  if (solver.space_order) return choice_for(solver.space_order->value, description, budget, nearest, boundary_gap);

  // The error at an interface grows with the spacing, so the coarse grids of the highest orders would do harm there.
  const bool uniform = is_uniform(std::get<Domain>(description.model.geometry));
  std::vector<GridChoice> choices;
  for (int order = 4; order <= (uniform ? highest_space_order : 8); order += 2) {
    choices.push_back(choice_for(order, description, budget, nearest, boundary_gap));
  }
  const auto rank = [&](const GridChoice& choice) {
    const double point_cost = 8 + choice.space_order;
    return std::pair(std::max(choice.error, 1.001 * budget.space_share()),
                     point_cost * applications_per_second(solver, budget, choice.highest_omega) /
                         std::pow(choice.size, description.model.dimension));
  };
  return *std::min_element(choices.begin(), choices.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
}

}  // namespace undula
