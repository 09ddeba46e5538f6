#include "fdm/grid_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fdm/grid_model.hpp"
#include "fdm/stencil.hpp"
#include "stepping/time_choice.hpp"

namespace undula {
namespace {

/// For a receiver near a source the whole grid shrinks, but by no more than this factor.
constexpr double most_shrinking = 4;

/// Dispersion is worst along an axis.
double dispersion_error(const ErrorBudget& budget, const std::vector<double>& weights, double crossing) {
  return budget.pulse_error([&](double omega, double seconds) {
    const double wavenumber = omega * crossing;
    if (wavenumber >= std::numbers::pi) return 2.0;
    return (omega * seconds + 2.0 * weights.size()) * (1 - stencil_wavenumber(weights, wavenumber) / wavenumber);
  });
}

/// The field of a band-limited spike differs from a point's by ripples, which fade within its window.
double near_source_error(SincWindow window, double spacings) {
  return std::exp(-window.shape * spacings / (window.radius + 1));
}

GridChoice choice_for(int order, const CaseDescription& description, const ErrorBudget& budget, double nearest) {
  const auto& domain = std::get<DomainDescription>(description.geometry);
  double slowest = HUGE_VAL;
  double fastest = 0;
  for (const LayerDescription& layer : domain.layers) {
    slowest = std::min(slowest, layer.material.vp.least());
    fastest = std::max(fastest, layer.material.vp.most());
  }
  const std::vector<double> weights = stencil_weights(order);

  const auto window = [&](double size) {
    return SincWindow::passing(2.2 * budget.typical_omega() * size / slowest, 0.1 * budget.tolerance());
  };
  const auto dispersion = [&](double size) { return dispersion_error(budget, weights, size / slowest); };
  const auto error = [&](double size) {
    return std::max(dispersion(size), near_source_error(window(size), nearest / size));
  };

  double size = description.solver.size ? description.solver.size->value : 0;
  if (size == 0) {
    const double for_waves = largest_within(dispersion, budget.space_share(), 1.5 * slowest / budget.typical_omega());
    size = std::max(largest_within(error, budget.space_share(), for_waves), for_waves / most_shrinking);
  }
  const double highest_wavenumber =
      std::sqrt(description.dimension) * stencil_wavenumber(weights, std::numbers::pi) / size;
  return {order, size, window(size), error(size), fastest * highest_wavenumber};
}

}  // namespace

GridChoice choose_grid(const CaseDescription& description, const ErrorBudget& budget, double nearest) {
  const SolverDescription& solver = description.solver;
  if (solver.space_order) return choice_for(solver.space_order->value, description, budget, nearest);

  // The error at an interface grows with the spacing, so the coarse grids of the highest orders would do harm there.
  const bool uniform = is_uniform(std::get<DomainDescription>(description.geometry));
  std::vector<GridChoice> choices;
  for (int order = 4; order <= (uniform ? highest_space_order : 8); order += 2) {
    choices.push_back(choice_for(order, description, budget, nearest));
  }
  const auto rank = [&](const GridChoice& choice) {
    const double point_cost = 8 + choice.space_order;
    return std::pair(std::max(choice.error, 1.001 * budget.space_share()),
                     point_cost * applications_per_second(solver, budget, choice.highest_omega) /
                         std::pow(choice.size, description.dimension));
  };
  return *std::min_element(choices.begin(), choices.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
}

}  // namespace undula
