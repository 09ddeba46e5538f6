#include "driver/simulation.hpp"

#include <algorithm>
#include <utility>

#include "base/stopwatch.hpp"
#include "driver/set_up.hpp"
#include "driver/time_loop.hpp"
#include "kernels/device/device.hpp"
#include "model/materials.hpp"
#include "planning/validation.hpp"
#include "survey/depths.hpp"

namespace undula {
namespace {

CaseDescription simulated_case(Model model, Survey survey, Options options) {
  CaseDescription description = validated({"simulation", std::move(model), std::move(survey), std::move(options)});
  if (description.options.method.value != MethodName::fem) {
    refuse(description.options.method.place, R"(only finite elements keep a plan for other models; use "fem")");
  }
  description.options.chooses_method = false;
  visit_materials(description.model, [](const Material& material) {
    if (material.pores) refuse(material.place, "a plan cannot be kept for porous rock; run each model on its own");
  });
  return description;
}

RangePlan plan_once(CaseDescription description, const ModelRange& range, const Observer& observer) {
  description.survey = buried_in_domain(std::move(description.survey), description.model);
  start_device();
  RangePlan plan = plan_finite_elements(description, range, observer);
  warn_if_inaccurate(plan.expected_error, description, observer);
  return plan;
}

void check_step(const Plan& plan) {
  if (plan.scheme.dt() <= plan.certain_dt) return;
  refuse(plan.resolved.place,
         "this model needs a step of at most {:.4g} s, and the planned one is {:.4g} s; sharp changes of density can "
         "do that, so smooth them, or plan with this model or a lower dt",
         plan.certain_dt, plan.scheme.dt());
}

/// An error that the plan already expected has been warned of.
void check_resolved(const Plan& plan, double planned_error) {
  const double tolerance = plan.resolved.options.tolerance_or_default();
  if (plan.expected_error <= std::max(harmless_excess * tolerance, 1.1 * planned_error)) return;
  refuse(plan.resolved.place,
         "this model has more detail than the planned cells resolve, so the error may reach {:.2g}, above the "
         "tolerance of {}; smooth it, or plan with this model or a smaller size",
         plan.expected_error, tolerance);
}

}  // namespace

Simulation::Simulation(Model model, Survey survey, Options options, const std::vector<ValueBounds>& bounds,
                       const Observer& observer)
    : description_(simulated_case(std::move(model), std::move(survey), std::move(options))),
      range_(description_.model, bounds),
      plan_(plan_once(description_, range_, observer)) {}

std::vector<Result> Simulation::run(Model model, const Observer& observer) const {
  const Stopwatch stopwatch;
  const CaseDescription description = with_model(description_, validated(std::move(model)));
  range_.check_holds(description.model);
  const std::unique_ptr<Method> method = set_up_case(description, observer, plan_.saved_plan);
  warn_if_inaccurate(method->plan().expected_error, description, observer);
  check_step(method->plan());
  check_resolved(method->plan(), plan_.expected_error);
  const double setup_seconds = stopwatch.seconds();

  std::vector<Result> results;
  for (const Shot shot : shots_of(description)) {
    results.push_back(record_traces(*method, shot, observer));
    results.back().setup_seconds = setup_seconds;
  }
  return results;
}

}  // namespace undula
