#include "fem/finite_elements.hpp"

#include "fem/diagnosis.hpp"
#include "fem/spectrum.hpp"
#include "fem/stepper.hpp"
#include "stepping/resampler.hpp"

namespace undula {
namespace {

class FiniteElements final : public Method {
 public:
  FiniteElements(Plan plan, Stepper stepper) : Method(std::move(plan)), stepper_(std::move(stepper)) {}

  void advance(int steps, std::span<double> records) override { stepper_.advance(steps, records); }
  bool is_bounded() override { return stepper_.is_bounded(); }

 private:
  Stepper stepper_;
};

/// A thorough search pays in a long run, where it buys 2% of the step, and for a given step that is near the limit.
template <int Dim>
HighestOmega find_spectrum(const CaseDescription& description, const MeshedCase<Dim>& meshed,
                           const Discretisation& discretisation, WaveFields& fields) {
  const HighestOmega quick = find_highest_omega(discretisation, meshed.sharpness, fields, Effort::quick);
  const auto& dt = description.solver.dt;
  bool doubtful = !dt && description.time.end * quick.bound > 5e4;
  for (const int order : time_orders) {
    doubtful |=
        dt && dt->value > stable_time_step(order, quick.bound) && dt->value <= stable_time_step(order, quick.estimate);
  }
  return doubtful ? find_highest_omega(discretisation, meshed.sharpness, fields, Effort::thorough) : quick;
}

template <int Dim>
Plan make_plan(const CaseDescription& description, const MeshedCase<Dim>& meshed, const Discretisation& discretisation,
               const TimeScheme& scheme) {
  const ElementDefinition& element = *meshed.element;
  Plan plan{.resolved = description, .scheme = scheme};
  SolverDescription& solver = plan.resolved.solver;
  solver.degree.reset();
  solver.element = {element.name, {}};
  solver.precision = {meshed.precision, {}};
  if (meshed.size) solver.size = {*meshed.size, {}};
  record_positions(meshed.survey, meshed.mesh, plan.resolved);

  plan.unknowns = discretisation.numbering.unknowns;
  plan.bytes = memory_needed(description, element, meshed.precision, meshed.mesh.cells.size());
  plan.backend = device_description();
  plan.report = {
      {"element",
       fmt::format("{}: degree {}, {} nodes, {} precision", element.name, element.degree, discretisation.element.size(),
                   meshed.precision == Precision::single ? "single" : "double")},
      {"mesh", fmt::format("{} {}{}", meshed.mesh.cells.size(), Dim == 2 ? "triangles" : "tetrahedra",
                           meshed.size ? fmt::format(" of size {:.4g} m in the slowest material", *meshed.size) : "")}};
  return plan;
}

void report_step_limit(const StepLimit& limit, const CaseDescription& description, Plan& plan,
                       const Observer& observer) {
  for (const std::string& cell : limit.cells)
    plan.report.emplace_back(&cell == limit.cells.data() ? "limiting cells" : "", cell);
  const std::string cost = fmt::format("make the stable step {:.1f} times shorter than a typical cell's", limit.cost);
  plan.report.emplace_back("their cost", "they " + cost);
  if (limit.cost < 3) return;
  warn(observer, "{}: a few thin or small cells {}; the worst is {}", description.place, cost, limit.cells.front());
}

template <int Dim>
std::unique_ptr<Method> set_up(const CaseDescription& description, const Observer& observer) {
  const ErrorBudget budget(description);
  const MeshedCase<Dim> meshed = mesh_case<Dim>(description, budget, observer);
  warn_about_survey(description, meshed, observer);
  if (!meshed.element->conforming) {
    warn(observer,
         "{}: {} is nonconforming, and its phase error is only of second order; degree = 3 is far more accurate",
         description.solver.element->place, meshed.element->name);
  }

  const Discretisation discretisation = discretise(meshed.mesh, *meshed.element, meshed.precision);
  auto fields =
      discretisation.make_fields(point_operators(meshed.survey, meshed.mesh, discretisation), Stepper::buffer_rows);
  const HighestOmega omega = find_spectrum(description, meshed, discretisation, *fields);
  if (omega.estimate == 0) {
    refuse(description.place, "every node of the mesh is on a free wall; use smaller cells or a higher degree");
  }
  const TimeScheme scheme = choose_time_scheme(description, budget, omega);

  Plan plan = make_plan(description, meshed, discretisation, scheme);
  plan.stable_dt = stable_time_step(scheme.order(), omega.estimate);
  plan.expected_error = model_of(*meshed.element).error(budget, meshed.resolution) + budget.time_error(scheme) +
                        (meshed.precision == Precision::single ? budget.single_precision_error(scheme.dt()) : 0);
  report_step_limit(find_step_limit(meshed, discretisation.element, scheme, omega.estimate), description, plan,
                    observer);
  Stepper stepper(std::move(fields), discretisation, wavelets_of(description.sources), scheme);
  return std::make_unique<FiniteElements>(std::move(plan), std::move(stepper));
}

}  // namespace

std::unique_ptr<Method> set_up_finite_elements(const CaseDescription& description, const Observer& observer) {
  return description.dimension == 2 ? set_up<2>(description, observer) : set_up<3>(description, observer);
}

}  // namespace undula
