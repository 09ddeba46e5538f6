#include "fem/range_plan.hpp"

#include <algorithm>

#include "fem/distributed/distributed_fields.hpp"
#include "fem/plan/open_boundaries.hpp"
#include "fem/plan/reachable_cells.hpp"
#include "fem/plan/saved_plan.hpp"
#include "fem/plan/spectrum.hpp"
#include "model/materials.hpp"
#include "planning/time_choice.hpp"

namespace undula {
namespace {

/// A density that changes within cells, or another contrast between layers, makes modes somewhat faster than those of
/// the fastest model. This only makes refusals rare, since each run checks the step against its own operator.
constexpr double step_headroom = 1.05;

/// Of the cells that are stepped.
template <int Dim>
double omega_bound(FemPlan<Dim> meshed, const ErrorBudget& budget) {
  cut_to_reachable(meshed);
  const DistributedFields made = make_distributed_fields(meshed, budget.tolerance());
  const HighestOmega omega = find_highest_omega(*made.fields, made.search, meshed.description);
  return with_pml_margin(omega, meshed.kinds, meshed.sharpness).bound;
}

template <int Dim>
RangePlan plan_range(const CaseDescription& description, const ModelRange& range, const Observer& observer) {
  const ErrorBudget budget(description);
  FemPlan<Dim> plan = mesh_case<Dim>(with_model(description, range.slowest()), budget, observer, range.extremes());
  const auto plan_of = [&](const Model& model) {
    FemPlan<Dim> other = fill_mesh(with_model(description, model), plan.mesh, plan.pml);
    other.element = plan.element;
    other.precision = plan.precision;
    other.reachable = plan.reachable;
    return other;
  };

  std::vector<Resolution> resolutions;
  for (const Model& model : range.extremes()) {
    const FemPlan<Dim> other = plan_of(model);
    resolutions.push_back(other.resolution);
    if (precision_for(other, budget) == Precision::double_) plan.precision = Precision::double_;
  }
  plan.reachable = reachable_cells(plan_of(range.fastest()));

  const double omega =
      std::max(omega_bound(plan_of(range.fastest()), budget), omega_bound(plan_of(range.start()), budget));
  warn_about_pml(plan.pml, description, observer);
  const TimeScheme scheme = choose_time_scheme(description, budget, {.estimate = omega, .bound = step_headroom * omega},
                                               pml_surcharge(plan.mesh, plan.pml));
  double error = 0;
  for (const Resolution& resolution : resolutions) {
    error = std::max(error, model_of(*plan.element).error(budget, resolution) +
                                budget.stepping_error(scheme, plan.precision, resolution.boundary_gap));
  }
  return {save_plan(plan, scheme), error};
}

}  // namespace

RangePlan plan_finite_elements(const CaseDescription& description, const ModelRange& range, const Observer& observer) {
  if (is_lossy(description.model))
    refuse(description.place, "one plan for many models cannot have attenuation; leave out qp and qs");
  return (description.model.dimension == 2 ? plan_range<2> : plan_range<3>)(description, range, observer);
}

}  // namespace undula
