#include "fem/plan/fem_estimate.hpp"

#include "fem/dofs/dof_map.hpp"
#include "fem/plan/domain_sizing.hpp"
#include "fem/plan/open_boundaries.hpp"
#include "planning/time_choice.hpp"
#include "survey/resampler.hpp"
#include "survey/stations.hpp"

namespace undula {
namespace {

/// Meshing, assembly and the search for the time step take about this many nanoseconds for each node of a cell.
constexpr double setup_cost = 1500;

template <int Dim>
JobEstimate estimate(const CaseDescription& description) {
  const ErrorBudget budget(description);
  const DomainPlan<Dim> plan = plan_domain<Dim>(description, budget, {});
  const ElementDefinition& element = *plan.element;
  const ErrorModel& model = model_of(element);
  const CellCounts counts = expected_cells(description, plan);
  const double cells = counts.all;
  const double components = mean_components(description, counts);
  const double omega = model.highest_omega / plan.fastest_crossing;
  const Precision precision =
      choose_precision(description, budget, omega, free_boundary_gap<Dim>(description.model, description.survey));
  // Local time stepping spares the step the fine spots.
  const double surcharge = (pml_cost - 1) * counts.in_pml / cells;
  CaseDescription any_step = description;
  any_step.options.dt.reset();
  TimeScheme scheme = choose_time_scheme(any_step, budget, {0, omega / plan.grading.factor}, surcharge);
  if (description.options.dt) scheme = {scheme.order(), description.options.dt->value};
  const double steps = steps_needed(description.survey.time, scheme.dt());
  const double cell_seconds = 1e-9 * model.cell_cost * components * bytes_of(precision) / 4;
  return {.parts = fmt::format("{:.2g} cells of {}", cells, element.name),
          .unknowns = cells * nodes_per_cell(element) * components,
          .steps = steps,
          .bytes = memory_needed(description, element, precision, counts),
          .setup_seconds = 1e-9 * setup_cost * cells * nodes_per_cell(element) + 40 * cells * cell_seconds,
          .stepping_seconds = steps * (scheme.stages() + surcharge) * cells * cell_seconds};
}

}  // namespace

JobEstimate estimate_finite_elements(const CaseDescription& description) {
  return (description.model.dimension == 2 ? estimate<2> : estimate<3>)(description);
}

}  // namespace undula
