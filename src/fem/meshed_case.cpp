#include "fem/meshed_case.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "fem/domain_sizing.hpp"
#include "fem/resolution.hpp"
#include "fem/spectrum.hpp"
#include "mesh/geometry.hpp"
#include "mesh/refine.hpp"
#include "mesh/user_mesh.hpp"
#include "mesh/walls.hpp"

namespace undula {
namespace {

template <int Dim>
MeshedCase<Dim> survey_mesh(const CaseDescription& description, Mesh<Dim> mesh) {
  MeshedCase<Dim> meshed;
  meshed.survey = place_survey(description, mesh);
  meshed.resolution = measure_resolution(description, mesh, meshed.survey);
  meshed.sharpness = cell_sharpness(mesh);
  meshed.mesh = std::move(mesh);
  return meshed;
}

/// The crossing of the well-shaped cell that would need the same time step as the sharpest one.
template <int Dim>
double shortest_crossing(const MeshedCase<Dim>& meshed) {
  return (Dim == 2 ? 2.3 : 3.6) / *std::max_element(meshed.sharpness.begin(), meshed.sharpness.end());
}

/// The cheapest of the elements that are accurate enough, counting `planned` as such; or else the most accurate.
const ElementDefinition* best_element(const CaseDescription& description, const ErrorBudget& budget,
                                      const Resolution& resolution, double crossing,
                                      const ElementDefinition* planned = nullptr) {
  const auto rank = [&](const ElementDefinition* element) {
    const double error = element == planned ? 0 : model_of(*element).error(budget, resolution);
    return std::pair(std::max(error, budget.space_share()),
                     cost_per_cell(*element, description.solver, budget, crossing));
  };
  const Elements elements = candidate_elements(description);
  return *std::min_element(elements.begin(), elements.end(), [&](auto* a, auto* b) { return rank(a) < rank(b); });
}

template <int Dim>
MeshedCase<Dim> mesh_layers(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer) {
  for (const std::string& side : side_names(Dim)) {
    if (wall_of_side(description.boundary, side) == Wall::absorbing) refuse_absorbing(description);
  }
  const DomainPlan<Dim> plan = plan_domain<Dim>(description, budget);
  const double omega = model_of(*plan.element).highest_omega / plan.sizing.crossing_seconds;
  check_memory(description, *plan.element,
               choose_precision(description, budget, omega, free_wall_gap<Dim>(description)), plan.cells);

  const auto& domain = std::get<DomainDescription>(description.geometry);
  MeshedCase<Dim> meshed = survey_mesh(description, mesh_domain(domain, description.boundary, plan.sizing, observer));
  // Where the geometry forces small cells, a lower degree may do. With a given size the choice is made afresh.
  meshed.element = best_element(description, budget, meshed.resolution, shortest_crossing(meshed),
                                description.solver.size ? nullptr : plan.element);
  if (plan.sizing.fine_spots.empty()) meshed.size = plan.size;
  return meshed;
}

/// The mean size of the slowest material's cells.
template <int Dim>
double slowest_size(const Mesh<Dim>& mesh) {
  double slowest = std::numeric_limits<double>::infinity();
  for (const Index material : mesh.cell_material) slowest = std::min(slowest, mesh.materials[material].vp.least());
  double sum = 0;
  double volume = 0;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (mesh.materials[mesh.cell_material[cell]].vp.least() != slowest) continue;
    sum += jacobian(mesh, cell) * cell_size(mesh, cell);
    volume += jacobian(mesh, cell);
  }
  return sum / volume;
}

/// How often the edges of a user's mesh must be halved: to reach a given size, or until some element meets the
/// tolerance. With a given element the mesh is taken as it is, and so it is for a receiver far closer than its cells.
template <int Dim>
int halvings_needed(const CaseDescription& description, const ErrorBudget& budget, const MeshedCase<Dim>& meshed) {
  const SolverDescription& solver = description.solver;
  if (solver.size)
    return std::max(0, static_cast<int>(std::ceil(std::log2(slowest_size(meshed.mesh) / solver.size->value) - 0.5)));
  if (solver.degree || solver.element) return 0;
  const auto halvings_for = [&](const Resolution& resolution) {
    for (int halvings = 0;; ++halvings) {
      const Resolution refined = resolution.refined(std::ldexp(1.0, halvings));
      const double error = model_of(*best_element(description, budget, refined, 1)).error(budget, refined);
      if (!(error > budget.tolerance() - budget.time_share())) return halvings;
    }
  };
  Resolution waves = meshed.resolution;
  waves.nearness = 0;
  const int for_waves = halvings_for(waves);
  const int for_all = halvings_for(meshed.resolution);
  return for_all <= for_waves + (Dim == 2 ? 2 : 1) ? for_all : for_waves;
}

template <int Dim>
MeshedCase<Dim> load_mesh(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer) {
  const auto& file = std::get<MeshDescription>(description.geometry);
  const auto& size = description.solver.size;
  const std::optional<double> given_size = size ? std::optional(size->value) : std::nullopt;
  MeshedCase<Dim> meshed =
      survey_mesh(description, load_user_mesh<Dim>(file, description.boundary, given_size, observer));
  for (const BoundaryFacet<Dim>& facet : meshed.mesh.boundary) {
    if (facet.wall == Wall::absorbing) refuse_absorbing(description);
  }

  if (const int halvings = halvings_needed(description, budget, meshed); halvings > 0) {
    const double factor = std::ldexp(1.0, halvings);
    const ElementDefinition* element = best_element(description, budget, meshed.resolution.refined(factor), 1);
    check_memory(description, *element, Precision::single, meshed.mesh.cells.size() * std::pow(factor, Dim));
    note(observer, "{}: the mesh is too coarse for the {}, so each cell is divided into {}", file.place,
         size ? "size" : "tolerance", std::pow(factor, Dim));
    for (int i = 0; i < halvings; ++i) meshed.mesh = subdivide(meshed.mesh);
    meshed = survey_mesh(description, std::move(meshed.mesh));
    meshed.size = slowest_size(meshed.mesh);
  }
  meshed.element = best_element(description, budget, meshed.resolution, shortest_crossing(meshed));
  if (size) meshed.size = given_size;
  return meshed;
}

}  // namespace

template <int Dim>
MeshedCase<Dim> mesh_case(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer) {
  candidate_elements(description);  // refuses an unknown one before any work
  MeshedCase<Dim> meshed = std::holds_alternative<DomainDescription>(description.geometry)
                               ? mesh_layers<Dim>(description, budget, observer)
                               : load_mesh<Dim>(description, budget, observer);
  const double omega = model_of(*meshed.element).highest_omega / shortest_crossing(meshed);
  meshed.precision = choose_precision(description, budget, omega, meshed.resolution.wall_gap);
  check_memory(description, *meshed.element, meshed.precision, meshed.mesh.cells.size());
  return meshed;
}

template decltype(mesh_case<2>) mesh_case<2>;
template decltype(mesh_case<3>) mesh_case<3>;

}  // namespace undula
