#include "driver/finer_run.hpp"

#include <algorithm>
#include <cmath>

#include "driver/methods.hpp"
#include "element/catalogue.hpp"
#include "model/materials.hpp"
#include "planning/error_budget.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

/// All that the tolerance sets apart from the size, such as PMLs, gets at least this much better.
constexpr double least_tightening = 10;

bool has_user_mesh(const CaseDescription& description) {
  return std::holds_alternative<MeshFile>(description.model.geometry);
}

bool uses_trefftz(const CaseDescription& description) {
  return description.options.method.value == MethodName::trefftz;
}

bool has_grids(const CaseDescription& description) {
  bool found = false;
  visit_materials(description.model, [&](const Material& material) { found = found || material.varies(); });
  return found;
}

/// Each costs 6 or 7 times the first run. A user's mesh can only be halved.
double wanted_refinement(const CaseDescription& description) {
  return has_user_mesh(description) ? 2 : description.model.dimension < 3 ? 1.8 : 1.6;
}

double cell_volume(const Geometry& mesh, std::size_t cell) {
  const std::size_t dimension = mesh.dimension;
  const std::int32_t* corners = &mesh.cells[cell * (dimension + 1)];
  const auto e = [&](int edge, int axis) {
    return mesh.points[corners[edge + 1] * dimension + axis] - mesh.points[corners[0] * dimension + axis];
  };
  const auto minor = [&](int a, int b) { return e(0, a) * e(1, b) - e(0, b) * e(1, a); };
  if (dimension == 2) return std::abs(minor(0, 1)) / 2;
  return std::abs(minor(1, 2) * e(2, 0) - minor(0, 2) * e(2, 1) + minor(0, 1) * e(2, 2)) / 6;
}

/// Near enough to what `size` means for a user's mesh: the mean edge of the slowest cells, were they regular.
double typical_edge(const ModelMesh& mesh) {
  const bool plane = mesh.geometry.dimension == 2;
  const float slowest = std::ranges::min(mesh.vp);
  double sum = 0;
  double total = 0;
  for (std::size_t cell = 0; cell < mesh.vp.size(); ++cell) {
    if (mesh.vp[cell] > 1.01 * slowest) continue;
    const double volume = cell_volume(mesh.geometry, cell);
    sum += volume * (plane ? std::sqrt(volume * 4 / std::sqrt(3.0)) : std::cbrt(volume * 12 / std::sqrt(2.0)));
    total += volume;
  }
  return sum / total;
}

/// The size that describes the first mesh. One with fine spots has none, and follows only the tolerance.
std::optional<double> size_of_first(const CaseDescription& description, const Plan& first) {
  if (has_user_mesh(description)) return typical_edge(first.mesh);
  const auto& size = first.resolved.options.size;
  return size ? std::optional(size->value) : std::nullopt;
}

/// A guess at the power of the size with which the solver lets the tolerance fall: between the orders of the local
/// error and of dispersion. For grids it is low, since too fine a trial would be costly.
double sizing_order(const CaseDescription& description, const Plan& first) {
  if (uses_trefftz(description)) return 1.5 * first.resolved.options.degree->value + 0.5;
  const int degree = element_named(first.resolved.options.element->value).degree;
  return has_grids(description) ? std::min(degree + 1.0, 2.5) : 1.5 * degree + 0.5;
}

/// Rounding grows with the steps, so single precision stays only where it is far below the tolerance. Nothing leaves
/// the choice to the solver, for the tighter tolerance.
std::optional<Given<Precision>> finer_precision(const CaseDescription& description, const Plan& first, double factor) {
  const std::optional<Given<Precision>>& used = first.resolved.options.precision;
  if (used->value == Precision::double_) return used;
  if (uses_trefftz(description)) return std::nullopt;
  const ErrorBudget budget(description);
  const double rounding = budget.single_precision_error(first.scheme.dt() / factor, HUGE_VAL);
  // The solver's own choice has also allowed for points near a free boundary, and the user's has not.
  const bool harmless = !description.options.precision && rounding <= budget.rounding_share() / least_tightening;
  return harmless ? used : std::nullopt;
}

/// The same element or stencil, asked to be finer by that factor. The solver finds the step.
CaseDescription finer_case(const CaseDescription& description, const Plan& first, double factor) {
  CaseDescription finer = description;
  finer.options.output.mesh = false;
  Options& solver = finer.options;
  const Options& chosen = first.resolved.options;
  solver.refinement = chosen.refinement;
  solver.degree = chosen.degree;
  solver.element = chosen.element;
  solver.space_order = chosen.space_order;
  solver.time_order = {std::max(first.scheme.order(), 4), {}};
  solver.dt.reset();
  solver.precision = finer_precision(description, first, factor);
  if (!has_user_mesh(description)) solver.absorbing_thickness.reset();

  const std::optional<double> size = size_of_first(description, first);
  if (size) solver.size = {*size / factor, description.place};
  const double tightening = size ? least_tightening : std::pow(factor, sizing_order(description, first));
  solver.tolerance = {description.options.tolerance_or_default() / tightening, description.place};
  return finer;
}

std::unique_ptr<Method> set_up_quietly(const CaseDescription& finer) {
  try {
    return set_up_method(finer, {});
  } catch (const InputError& error) {
    throw InputError(fmt::format("the finer run cannot be set up: {}", error.what()));
  }
}

/// Meshes do not follow `size` or `tolerance` exactly, so the unknowns of each trial correct the next.
FinerRun refine_space(const CaseDescription& description, const Plan& first, CaseDescription& finer) {
  constexpr int most_trials = 4;
  const double wanted = wanted_refinement(description);
  FinerRun run;
  double factor = wanted;
  for (int trial = 0; trial < most_trials; ++trial) {
    finer = finer_case(description, first, factor);
    run.method.reset();
    run.method = set_up_quietly(finer);
    run.refinement = std::pow(1.0 * run.method->plan().unknowns / first.unknowns, 1.0 / description.model.dimension);
    if (run.refinement > 0.85 * wanted && run.refinement < 1.15 * wanted) break;
    factor = std::min(std::pow(factor, std::log(wanted) / std::log(std::max(run.refinement, 1.01))), 2 * factor);
  }
  if (run.refinement < 1.25) {
    refuse(description.place, "no finer run was found: the last trial has {} unknowns against {}; give a smaller size",
           run.method->plan().unknowns, first.unknowns);
  }
  return run;
}

/// The least order of convergence that the model allows the method; nothing if it allows the method's own.
std::optional<int> limiting_order(const CaseDescription& description) {
  const auto* domain = std::get_if<Domain>(&description.model.geometry);
  const std::optional<Given<int>>& degree = description.options.degree;
  if (uses_trefftz(description) && (has_grids(description) || (degree && degree->value == 0))) return 1;
  if (description.options.method.value == MethodName::nonconforming)
    return is_electromagnetic(description.survey) ? 1 : 2;
  if (domain == nullptr || is_porous(description.model)) return 2;
  const bool bent = std::ranges::any_of(domain->layers, [](const Layer& layer) {
    return layer.top && std::holds_alternative<HeightTable>(layer.top->value);
  });
  const bool rough = bent || has_grids(description);
  if (description.options.method.value != MethodName::fdm) return rough ? std::optional(2) : std::nullopt;

  const auto& top = domain->layers.front().top;
  const Plane* plane = top ? std::get_if<Plane>(&top->value) : nullptr;
  const bool staircase = top && (plane == nullptr || std::any_of(plane->normal.begin(), plane->normal.end() - 1,
                                                                 [](double slope) { return slope != 0; }));
  const bool uneven = rough || domain->layers.size() > 1;
  const bool point_sampled = description.options.sampling && description.options.sampling->value == Sampling::point;
  if (staircase || (uneven && point_sampled)) return 1;
  return uneven ? std::optional(2) : std::nullopt;
}

/// The step mostly shrinks with the cells, but not if the first one was far below its limit.
std::optional<double> shorter_step(const CaseDescription& description, const Plan& first, const FinerRun& run) {
  const TimeScheme& scheme = run.method->plan().scheme;
  if (uses_trefftz(description)) {
    const double wanted = first.scheme.dt() / run.refinement;
    return scheme.dt() > 1.15 * wanted ? std::optional(wanted) : std::nullopt;
  }
  const ErrorBudget budget(description);
  const double excess = budget.time_error(scheme) * std::pow(run.refinement, 2) / budget.time_error(first.scheme);
  if (excess <= 1 && scheme.dt() <= 1.25 * first.scheme.dt()) return std::nullopt;
  const double accurate = scheme.dt() / std::pow(std::max(excess, 1.0), 1.0 / scheme.order());
  return 0.95 * std::min(accurate, first.scheme.dt());
}

}  // namespace

FinerRun set_up_finer_run(const CaseDescription& description, const Plan& first) {
  CaseDescription finer;
  FinerRun run = refine_space(description, first, finer);
  if (const std::optional<double> dt = shorter_step(description, first, run)) {
    finer.options.dt = {*dt, description.place};
    run.method.reset();
    run.method = set_up_quietly(finer);
  }
  return run;
}

double remaining_share(const CaseDescription& description, const Plan& first, const FinerRun& finer) {
  const auto at_order = [&](int order) { return std::pow(finer.refinement, -order); };
  if (const std::optional<int> order = limiting_order(description)) return at_order(*order);
  return std::clamp(finer.method->plan().expected_error / first.expected_error, at_order(4), at_order(2));
}

}  // namespace undula
