#include "fdm/grid_settings.hpp"

#include "fdm/grid_pml.hpp"
#include "planning/method.hpp"
#include "planning/time_choice.hpp"

namespace undula {
namespace {

void transfer_settings(Archive& archive, GridSettings& settings, std::int32_t& order, double& dt) {
  GridChoice& choice = settings.choice;
  archive.values(choice.space_order, choice.size, choice.window.radius, choice.window.shape, choice.error,
                 choice.highest_omega, settings.precision, order, dt);
  transfer(archive, settings.pml);
  if (archive.unpacking() ? !archive.is_at_end() : !settings.attenuation.empty())
    settings.attenuation.transfer(archive);
}

}  // namespace

GridSettings choose_settings(const CaseDescription& description, const ErrorBudget& budget, double nearest,
                             double boundary_gap, const Observer& observer) {
  const ErrorBudget first = budget.unrefined(description.options);
  // A result's case gives the size of its refinement, which is not that of the first run.
  CaseDescription unrefined = description;
  if (description.options.refinement_or_zero() != 0) unrefined.options.size.reset();
  GridChoice choice = choose_grid(unrefined, first, nearest, boundary_gap, nullptr);
  Pml pml = choose_grid_pml(description, first, choice, nullptr);
  if (description.options.refinement_or_zero() != 0) {
    choice = choose_grid(description, budget, nearest, boundary_gap, &choice);
    pml = choose_grid_pml(description, budget, choice, &pml);
  }
  warn_about_pml(pml, description, observer);
  if (const double cost = std::pow(choice.near_shrinking, description.model.dimension + 1); cost >= 3) {
    warn_about_near_receiver(nearest, fmt::format("the finer grid that it needs takes {:.0f} times the work", cost),
                             description, observer);
  }
  return {choice, pml, choose_precision(description, budget, choice.highest_omega, boundary_gap),
          choose_attenuation(description, budget, stable_time_step(4, choice.highest_omega), observer)};
}

Bytes save_settings(GridSettings settings, const TimeScheme& scheme) {
  Archive archive;
  std::int32_t order = scheme.order();
  double dt = scheme.dt();
  transfer_settings(archive, settings, order, dt);
  return archive.take_bytes();
}

GridSettings restore_settings(const Bytes& saved_plan) {
  Archive archive(saved_plan);
  GridSettings settings;
  std::int32_t order = 0;
  double dt = 0;
  transfer_settings(archive, settings, order, dt);
  settings.scheme.emplace(order, dt);
  return settings;
}

}  // namespace undula
