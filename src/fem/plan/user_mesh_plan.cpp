#include "fem/plan/user_mesh_plan.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "fem/plan/element_choice.hpp"
#include "fem/plan/open_boundaries.hpp"
#include "mesh/cell_material.hpp"
#include "mesh/refine.hpp"
#include "mesh/user_mesh.hpp"
#include "model/shape_checks.hpp"
#include "model/validity.hpp"

namespace undula {
namespace {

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

/// If the mesh had that many cells.
template <int Dim>
CellCounts scaled_counts(const FemPlan<Dim>& meshed, double cells) {
  const CellCounts own = count_cells(meshed);
  return {.all = cells, .solid = own.solid / own.all * cells};
}

/// The crossing at which the tolerance is cheapest to meet, and the element that does so.
std::pair<double, const ElementDefinition*> cheapest_crossing(const CaseDescription& description,
                                                              const ErrorBudget& budget, Resolution waves) {
  const double coarse = std::max(waves.path_crossing, waves.point_crossing);
  waves.nearness = 0;
  std::vector<std::tuple<double, double, const ElementDefinition*>> choices;
  for (const ElementDefinition* element : candidate_elements(description)) {
    const auto error = [&](double crossing) {
      waves.path_crossing = waves.point_crossing = crossing;
      return model_of(*element).error(budget, waves);
    };
    const double crossing = largest_within(error, budget.space_share(), coarse);
    const double cost =
        cost_per_cell(*element, description.options, budget, crossing / std::max(waves.speed_ratio, 1.0));
    choices.emplace_back(cost / std::pow(crossing, description.model.dimension), crossing, element);
  }
  const auto [cost, crossing, element] = std::ranges::min(choices);
  return {crossing, element};
}

/// Halving the edges would also shrink the cells that are small enough already, so a geometry gets a limit on their
/// size instead. Returns the element if that limit alone sets the cells, so that a refinement can change it.
template <int Dim>
const ElementDefinition* mesh_again_if_coarse(const CaseDescription& description, const ErrorBudget& budget,
                                              const Observer& observer, FemPlan<Dim>& meshed) {
  if (halvings_needed(description, budget, meshed) == 0) return nullptr;
  const auto& file = std::get<MeshFile>(description.model.geometry);
  const auto [crossing, element] = cheapest_crossing(description, budget, meshed.resolution);
  double slowest = HUGE_VAL;
  double volume = 0;
  for (Index cell = 0; cell < std::ssize(meshed.mesh.cells); ++cell) {
    slowest = std::min(slowest, cell_slowest(meshed.mesh, cell));
    volume += std::pow(cell_size(meshed.mesh, cell), Dim);
  }
  const auto excess = [&, wanted = crossing] { return meshed.resolution.path_crossing / wanted; };
  const auto mesh_at = [&, planned = element](double size) {
    check_memory(description, *planned, Precision::single, scaled_counts(meshed, volume / std::pow(size, Dim)));
    meshed = survey_mesh(description, load_user_mesh<Dim>(file, description.model.boundary, size, {}));
    meshed.size = size;
  };
  const double unit = std::pow(Options::refinement_gain, 1.0 / model_of(*element).local_order);
  const bool has_room = excess() > unit;
  const double size = crossing * slowest / (Dim == 2 ? 1.05 : 1.4);  // Gmsh's cells exceed its limit
  note(observer, "{}: its cells are too coarse for the tolerance, so it is meshed with a size of at most {:.3g} m",
       file.place, size);
  mesh_at(size);
  if (!has_room || excess() > 1.2 || halvings_needed(description, budget, meshed) > 0) return nullptr;
  if (const double refinement = description.options.refinement_or_zero(); refinement != 0)
    mesh_at(size * std::pow(unit, -refinement));
  return element;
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

}  // namespace

template <int Dim>
FemPlan<Dim> plan_user_mesh(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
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
    check_memory(description, *element, Precision::single, scaled_counts(meshed, meshed.mesh.cells.size() * parts));
    note(observer, "{}: the mesh is too coarse for the {}, so each cell is divided into {}", file.place,
         size ? "size" : "tolerance", parts);
    for (int i = 0; i < halvings; ++i) meshed.mesh = subdivide(meshed.mesh);
    meshed = survey_mesh(description, std::move(meshed.mesh));
    meshed.size = slowest_size(meshed.mesh);
  };
  const ErrorBudget first = budget.unrefined(description.options);
  if (is_geometry(file) && !description.options.has_fixed_resolution() && !size)
    meshed.element = mesh_again_if_coarse(description, first, observer, meshed);
  if (meshed.element == nullptr) {
    const int halvings = halvings_needed(description, first, meshed);
    halve(halvings, best_element(description, first, meshed.resolution.refined(std::ldexp(1.0, halvings)), 1));
    const MeshUse use =
        refined_use({0, best_element(description, first, meshed.resolution, shortest_crossing(meshed))}, description);
    halve(use.halvings, use.element);
    meshed.element = use.element;
  }
  meshed.pml = pml_inside(meshed.mesh, model_of(*meshed.element), meshed.resolution, meshed.description, budget,
                          observer, others);
  if (size) meshed.size = given_size;
  return meshed;
}

template decltype(plan_user_mesh<2>) plan_user_mesh<2>;
template decltype(plan_user_mesh<3>) plan_user_mesh<3>;

}  // namespace undula
