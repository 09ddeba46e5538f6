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
double most_shrinking(const Options& options) { return options.has_fixed_resolution() ? 4 : 6; }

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

/// Under a free boundary a wave nearly cancels with its ghost, and ripples as short as the spacing hardly do. This is
/// how much they gain on it. The lengths are in spacings, and the wavenumber in radians a spacing.
double ghost_gain(double depth, double offset, double wavenumber) {
  const double wave = std::min(2 * depth * depth / offset * std::hypot(wavenumber, 1 / offset), 1.0);
  const double ripple = std::min(std::pow(std::numbers::pi * depth, 2), 1.0);
  return wave < 1 ? std::max(ripple / wave * std::max(2 * offset, 1.0), 1.0) : 1;
}

/// An interface errs by  interface_factor contrast (k spacing)^2,  whatever the stencil. perf/tolerance/fit.py fits the
/// factor, for contrasts of speed up to 5 and errors from 3e-2 to 1e-4. It is twice the typical one, since the error
/// depends on where the interface cuts the grid, and a coarser grid may by chance err no more.
constexpr double interface_factor = 0.2;

/// A jump in speed is filtered, and errs this much less than one in density.
constexpr double filtered_share = 0.3;

/// With each unit of refinement the spacing shrinks by at least these, whatever the prediction says, and by at most 2.
constexpr double least_shrinking = 1.25;
constexpr double least_shrinking_at_interfaces = 1.6;

/// The largest jump between layers, as a reflection coefficient.
double interface_contrast(const Domain& domain) {
  const auto coefficient = [](const Property& a, const Property& b) {
    return std::max(std::abs(a.most() - b.least()) / (a.most() + b.least()),
                    std::abs(b.most() - a.least()) / (b.most() + a.least()));
  };
  double contrast = 0;
  for (std::size_t i = 1; i < domain.layers.size(); ++i) {
    const Material& above = domain.layers[i - 1].material;
    const Material& below = domain.layers[i].material;
    contrast = std::max(contrast,
                        coefficient(above.rho(), below.rho()) + filtered_share * coefficient(above.vp(), below.vp()));
  }
  return contrast;
}

GridChoice choice_for(int order, const CaseDescription& description, const ErrorBudget& budget, double nearest,
                      double boundary_gap, const GridChoice* unrefined = nullptr) {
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
  const double contrast = budget.refinement() ? interface_contrast(domain) : 0;
  const auto dispersion = [&](double size) {
    return dispersion_error(budget, weights, size / slowest, boundary_gap) +
           interface_factor * contrast * std::pow(budget.typical_omega() * size / slowest, 2);
  };
  const auto error = [&](double size) {
    const bool has_ghost = !description.options.has_fixed_resolution() && std::isfinite(nearest);
    const double gain =
        has_ghost ? ghost_gain(boundary_gap * slowest / size, nearest / size, budget.typical_omega() * size / slowest)
                  : 1;
    return std::max(dispersion(size), gain * near_source_error(window(size), nearest / size));
  };

  double size = description.options.size ? description.options.size->value : 0;
  double near_shrinking = 1;
  if (size == 0) {
    const double for_waves = largest_within(dispersion, budget.space_share(), 1.5 * slowest / budget.typical_omega());
    size = std::max(largest_within(error, budget.space_share(), for_waves),
                    for_waves / most_shrinking(description.options));
    near_shrinking = for_waves / size;
    const double least = is_uniform(domain) ? least_shrinking : least_shrinking_at_interfaces;
    if (unrefined != nullptr) size = within_steps(size, unrefined->size, 1 / least, 0.5, *budget.refinement());
  }
  const double highest_wavenumber =
      std::sqrt(description.model.dimension) * stencil_wavenumber(weights, std::numbers::pi) / size;
  return {order, size, window(size), error(size), fastest * highest_wavenumber, near_shrinking};
}

}  // namespace

GridChoice choose_grid(const CaseDescription& description, const ErrorBudget& budget, double nearest,
                       double boundary_gap, const GridChoice* unrefined) {
  const Options& solver = description.options;
  if (unrefined != nullptr)
    return choice_for(unrefined->space_order, description, budget, nearest, boundary_gap, unrefined);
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
