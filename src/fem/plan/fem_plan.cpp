#include "fem/plan/fem_plan.hpp"

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "fem/assembly/assembly.hpp"
#include "fem/plan/domain_sizing.hpp"
#include "fem/plan/open_boundaries.hpp"
#include "fem/plan/reachable_cells.hpp"
#include "fem/plan/resolution.hpp"
#include "fem/plan/spectrum.hpp"
#include "mesh/boundaries.hpp"
#include "mesh/cell_material.hpp"
#include "mesh/refine.hpp"
#include "mesh/user_mesh.hpp"
#include "model/layers.hpp"
#include "model/materials.hpp"
#include "model/shape_checks.hpp"
#include "model/validity.hpp"
#include "survey/depths.hpp"
#include "survey/phases.hpp"

namespace undula {
namespace {

/// The crossing of the well-shaped cell that would need the same time step as the sharpest one.
template <int Dim>
double shortest_crossing(const FemPlan<Dim>& meshed) {
  return crossing_of_sharpness(Dim, std::ranges::max(meshed.sharpness));
}

/// The cheapest of the elements that are accurate enough, counting `planned` as such; or else the most accurate.
const ElementDefinition* best_element(const CaseDescription& description, const ErrorBudget& budget,
                                      const Resolution& resolution, double crossing,
                                      const ElementDefinition* planned = nullptr) {
  const auto rank = [&](const ElementDefinition* element) {
    const double error = element == planned ? 0 : model_of(*element).error(budget, resolution);
    return std::pair(std::max(error, budget.space_share()),
                     cost_per_cell(*element, description.options, budget, crossing));
  };
  const Elements elements = candidate_elements(description);
  return *std::min_element(elements.begin(), elements.end(), [&](auto* a, auto* b) { return rank(a) < rank(b); });
}

/// Beside dense topography the mesher makes cells long, to spare the time step. If sources or receivers fell into cells
/// far too large for the tolerance, this adds fine spots to the plan and returns true.
template <int Dim>
bool shrink_station_cells(const FemPlan<Dim>& meshed, const ErrorBudget& budget, DomainPlan<Dim>& plan) {
  Resolution resolution = meshed.resolution;
  resolution.nearness = 0;
  resolution.path_crossing = std::min(resolution.path_crossing, plan.sizing.crossing_seconds);
  const auto error = [&](double crossing) {
    resolution.point_crossing = crossing;
    return model_of(*plan.element).error(budget, resolution);
  };
  const double found = meshed.resolution.point_crossing;
  if (error(found) < 1.3 * budget.tolerance()) return false;
  const double share = std::max(largest_within(error, budget.tolerance(), found) / found, 0.5);
  for (const auto* stations : {&meshed.survey.sources, &meshed.survey.receivers}) {
    for (const LocatedPoint<Dim>& station : *stations) {
      const double size = plan.sizing.crossing_seconds * cell_slowest(meshed.mesh, station.cells.front().cell);
      plan.sizing.fine_spots.push_back({meshed.mesh.origin + station.point, 0.85 * share * size});
    }
  }
  return true;
}

template <int Dim>
FemPlan<Dim> mesh_layers(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
                         std::span<const Model> others) {
  DomainPlan<Dim> plan = plan_domain<Dim>(description, budget, others);
  const double omega = model_of(*plan.element).highest_omega / plan.fastest_crossing;
  const auto& own = std::get<Domain>(description.model.geometry);
  keep_stations_out<Dim>(plan.pml, description, {to_point<Dim>(own.min), to_point<Dim>(own.max)});
  check_memory(
      description, *plan.element,
      choose_precision(description, budget, omega, free_boundary_gap<Dim>(description.model, description.survey)),
      plan.cells, plan.pml_cells);

  const Model extended = extended_by(plan.pml, description.model);
  const auto& domain = std::get<Domain>(extended.geometry);
  FemPlan<Dim> meshed = survey_mesh(description, mesh_domain(domain, extended.boundary, plan.sizing, observer));
  if (!description.options.size && shrink_station_cells(meshed, budget, plan)) {
    plan.follows_size = false;
    meshed = {};
    meshed = survey_mesh(description, mesh_domain(domain, extended.boundary, plan.sizing, {}));
  }
  meshed.pml = plan.pml;
  meshed.grading = plan.grading;
  // Where the geometry forces small cells, a lower degree may do, unless the element must serve all refinements. With a
  // given size the choice is made afresh.
  const Options& options = description.options;
  meshed.element = options.refinement && !options.size
                       ? plan.element
                       : best_element(description, budget, meshed.resolution, shortest_crossing(meshed),
                                      options.size ? nullptr : plan.element);
  if (plan.follows_size) meshed.size = plan.size;
  return meshed;
}

/// The mean size of the slowest material's cells.
template <int Dim>
double slowest_size(const Mesh<Dim>& mesh) {
  double slowest = std::numeric_limits<double>::infinity();
  for (const Index material : mesh.cell_material)
    slowest = std::min(slowest, mesh.materials[material].slowest().least());
  double sum = 0;
  double volume = 0;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (material_of(mesh, cell).slowest().least() != slowest) continue;
    sum += jacobian(mesh, cell) * cell_size(mesh, cell);
    volume += jacobian(mesh, cell);
  }
  return sum / volume;
}

/// How often the edges of a user's mesh must be halved: to reach a given size, or until some element meets the
/// tolerance. With a given element the mesh is taken as it is, and so it is for a receiver far closer than its cells.
template <int Dim>
int halvings_needed(const CaseDescription& description, const ErrorBudget& budget, const FemPlan<Dim>& meshed) {
  const Options& solver = description.options;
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

struct MeshUse {
  int halvings = 0;
  const ElementDefinition* element = nullptr;
};

/// On a user's mesh a unit of refinement is a degree. Beyond the highest degree it halves the edges, and takes one
/// degree back.
MeshUse refined_use(MeshUse use, const CaseDescription& description) {
  const Options& options = description.options;
  if (options.size || options.degree || options.element) return use;
  const Elements elements = candidate_elements(description);
  auto index = std::ranges::find(elements, use.element) - elements.begin();
  for (index += std::lround(options.refinement_or_zero()); index >= std::ssize(elements); index -= 2) ++use.halvings;
  if (index < 0) refuse(options.refinement->place, "the mesh has no element that coarse; raise refinement");
  return {use.halvings, elements[index]};
}

template <int Dim>
void check_grids_against(const Mesh<Dim>& mesh) {
  const Box<Dim> box = box_around(mesh.vertices);
  const Point<Dim> low = mesh.origin + box.low;
  const Point<Dim> high = mesh.origin + box.high;
  for (const Material& material : mesh.materials) {
    for (const Property& property : material.values()) {
      const PropertyGrid* const grid = property.grid();
      if (grid != nullptr) check_overlap(*grid, {low.begin(), low.end()}, {high.begin(), high.end()}, material.place);
    }
  }
}

template <int Dim>
FemPlan<Dim> load_mesh(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
                       std::span<const Model> others) {
  const auto& file = std::get<MeshFile>(description.model.geometry);
  const auto& size = description.options.size;
  const std::optional<double> given_size = size ? std::optional(size->value) : std::nullopt;
  FemPlan<Dim> meshed =
      survey_mesh(description, load_user_mesh<Dim>(file, description.model.boundary, given_size, observer));
  check_grids_against(meshed.mesh);

  const auto halve = [&](int halvings, const ElementDefinition* element) {
    if (halvings == 0) return;
    const double parts = std::ldexp(1.0, Dim * halvings);
    check_memory(description, *element, Precision::single, meshed.mesh.cells.size() * parts, 0);
    note(observer, "{}: the mesh is too coarse for the {}, so each cell is divided into {}", file.place,
         size ? "size" : "tolerance", parts);
    for (int i = 0; i < halvings; ++i) meshed.mesh = subdivide(meshed.mesh);
    meshed = survey_mesh(description, std::move(meshed.mesh));
    meshed.size = slowest_size(meshed.mesh);
  };
  const ErrorBudget first = budget.unrefined(description.options);
  const int halvings = halvings_needed(description, first, meshed);
  halve(halvings, best_element(description, first, meshed.resolution.refined(std::ldexp(1.0, halvings)), 1));
  const MeshUse use =
      refined_use({0, best_element(description, first, meshed.resolution, shortest_crossing(meshed))}, description);
  halve(use.halvings, use.element);
  meshed.element = use.element;
  meshed.pml = pml_inside(meshed.mesh, model_of(*meshed.element), meshed.resolution, meshed.description, budget,
                          observer, others);
  if (size) meshed.size = given_size;
  return meshed;
}

/// PMLs are left out, since a sea bed may go on there in another way than the grid does.
template <int Dim>
void check_phases_of_cells(const CaseDescription& description, const Mesh<Dim>& mesh) {
  if (std::ranges::none_of(mesh.materials, had_water)) return;
  const auto* domain = std::get_if<Domain>(&description.model.geometry);
  const auto layers = domain != nullptr ? std::make_optional<Layers<Dim>>(*domain) : std::nullopt;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Point<Dim> centre = user_corners(mesh, cell).rowwise().mean();
    if (!layers || layers->holds(centre, 0))
      check_not_in_water(material_of(mesh, cell), {centre.begin(), centre.end()});
  }
}

/// The medium of a source or receiver, if a boundary holds that at rest there. The point is from the mesh's origin.
template <int Dim>
std::optional<Phase> holding_phase(const FemPlan<Dim>& meshed, const Point<Dim>& point) {
  const LocatedPoints<Dim>& survey = meshed.survey;
  for (const Phase phase : {Phase::fluid, Phase::solid}) {
    if (!nearest_boundary<Dim>(meshed.mesh, point, survey.rounding, dirichlet_condition(phase))) continue;
    for (std::size_t i = 0; i < survey.sources.size() + survey.receivers.size(); ++i) {
      if ((survey.point(i).point - point).norm() <= survey.rounding && survey.point(i).touches(meshed.mesh, phase))
        return phase;
    }
  }
  return std::nullopt;
}

}  // namespace

template <int Dim>
FemPlan<Dim> survey_mesh(const CaseDescription& description, Mesh<Dim> mesh) {
  check_phases_of_cells(description, mesh);
  FemPlan<Dim> meshed;
  // Above the surface of a [domain] that absorbs there is more mesh.
  const bool covered = std::holds_alternative<Domain>(description.model.geometry) &&
                       condition_of_side(description.model.boundary, "top") == BoundaryCondition::absorbing;
  meshed.description = description;
  meshed.description.survey = without_depths(covered ? description.survey : buried_in_mesh(description.survey, mesh));
  meshed.survey = locate_points(meshed.description.model, meshed.description.survey, mesh);
  meshed.description.survey =
      with_default_quantities(meshed.description.survey, fluids_move(meshed.description.options),
                              [&](std::size_t i, Phase phase) { return meshed.survey.point(i).touches(mesh, phase); });
  check_pore_receivers(meshed.description.survey, [&](std::size_t i) {
    return std::ranges::any_of(meshed.survey.receivers[i].cells,
                               [&](const CellPoint<Dim>& one) { return material_of(mesh, one.cell).rock.has_value(); });
  });
  meshed.resolution = measure_resolution(meshed.description, mesh, meshed.survey);
  meshed.sharpness = cell_sharpness(mesh);
  meshed.mesh = std::move(mesh);
  return meshed;
}

template <int Dim>
FemPlan<Dim> fill_mesh(const CaseDescription& description, Mesh<Dim> mesh, const Pml& pml) {
  const Model& model = description.model;
  mesh.materials = materials_of(std::holds_alternative<Domain>(model.geometry) ? extended_by(pml, model) : model);
  FemPlan<Dim> meshed = survey_mesh(description, std::move(mesh));
  meshed.pml = pml;
  meshed.kinds = cell_kinds(meshed.mesh, pml);
  return meshed;
}

template <int Dim>
Precision precision_for(const FemPlan<Dim>& meshed, const ErrorBudget& budget) {
  const double omega = model_of(*meshed.element).highest_omega / shortest_crossing(meshed);
  return choose_precision(meshed.description, budget, omega, meshed.resolution.boundary_gap,
                          meshed.resolution.gradient_ends.compression);
}

template <int Dim>
FemPlan<Dim> mesh_case(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
                       std::span<const Model> others) {
  candidate_elements(description);  // refuses an unknown one before any work
  FemPlan<Dim> meshed = std::holds_alternative<Domain>(description.model.geometry)
                            ? mesh_layers<Dim>(description, budget, observer, others)
                            : load_mesh<Dim>(description, budget, observer, others);
  meshed.precision = precision_for(meshed, budget);
  hold_far_sides(meshed.mesh, meshed.pml);
  meshed.kinds = cell_kinds(meshed.mesh, meshed.pml);
  meshed.reachable = reachable_cells(meshed);
  check_memory(description, *meshed.element, meshed.precision, meshed.mesh.cells.size(), pml_cells(meshed.kinds));
  return meshed;
}

template <int Dim>
void warn_about_survey(const FemPlan<Dim>& meshed, const CaseDescription& resolved, const Observer& observer) {
  const auto silent_in = [&](const Point<Dim>& point) {
    return holding_phase<Dim>(meshed, point - meshed.mesh.origin);
  };
  warn_about_stations<Dim>(resolved.survey, meshed.survey.rounding, silent_in, observer);
}

template decltype(warn_about_survey<2>) warn_about_survey<2>;
template decltype(warn_about_survey<3>) warn_about_survey<3>;
template decltype(survey_mesh<2>) survey_mesh<2>;
template decltype(survey_mesh<3>) survey_mesh<3>;
template decltype(fill_mesh<2>) fill_mesh<2>;
template decltype(fill_mesh<3>) fill_mesh<3>;
template decltype(precision_for<2>) precision_for<2>;
template decltype(precision_for<3>) precision_for<3>;
template decltype(mesh_case<2>) mesh_case<2>;
template decltype(mesh_case<3>) mesh_case<3>;

}  // namespace undula
