#include "nonconforming/ground_meshing.hpp"

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "fem/pictures.hpp"
#include "fem/plan/fem_plan.hpp"
#include "fem/plan/resolution.hpp"
#include "mesh/boundaries.hpp"
#include "mesh/domain_mesher.hpp"
#include "mesh/refine.hpp"
#include "mesh/topology.hpp"
#include "mesh/user_mesh.hpp"
#include "model/materials.hpp"
#include "planning/job_size.hpp"
#include "planning/surface_waves.hpp"
#include "survey/quantities.hpp"

namespace undula::nonconforming {
namespace {

const Shape& choose_shape(const CaseDescription& description) {
  const auto* domain = std::get_if<Domain>(&description.model.geometry);
  const bool boxes_fit = domain != nullptr && has_level_layers(*domain);
  const auto& element = description.options.element;
  if (!element) return shape_of(description.model.dimension, boxes_fit);
  const Shape& simplex = shape_of(description.model.dimension, false);
  const Shape& box = shape_of(description.model.dimension, true);
  if (element->value == simplex.name) return simplex;
  if (element->value != box.name) {
    refuse(element->place, R"(the method "nonconforming" has no element {} in {}D; choose "{}" or "{}")",
           in_quotes(element->value), description.model.dimension, simplex.name, box.name);
  }
  if (!boxes_fit)
    refuse(element->place, R"({} fit only a [domain] of level layers; choose "{}")", box.plural, simplex.name);
  return box;
}

/// The error of cells that the slowest wave crosses in that time. The constants are fitted to exact solutions.
double error_of_crossing(const CaseDescription& description, const ErrorBudget& budget, const Shape& shape,
                         double crossing) {
  const double lag = description.survey.mode == Mode::shte ? 1 : surface_wave_lag(description.model);
  const double of_simplices = (shape.dimension == 2 ? 1 : 2) * (lag > 1 ? 0.045 : 0.008);
  const double phase = shape.is_box ? (shape.dimension == 2 ? 0.022 : 0.04) : of_simplices;
  const auto [moment, compression] = find_gradient_ends(description, [](std::size_t) { return false; });
  const double local = (moment || compression) && lag > 1 ? 1.5 : 0.1;
  const double shortened = lag * crossing;
  return budget.pulse_error(
      [&](double omega, double seconds) { return std::pow(omega * shortened, 2) * (phase * omega * seconds + local); });
}

/// Of the field around a source, in cells of that size over its distance. Converted waves have none.
double error_of_nearness(const CaseDescription& description, double nearness) {
  const bool matters = std::ranges::any_of(description.survey.sources, [&](const Source& source) {
    return !is_electric(source.type) || (source.type == SourceType::current && records_fields(description.survey));
  });
  return matters ? (description.model.dimension == 2 ? 1 : 5) * nearness * nearness : 0;
}

double wanted_crossing(const CaseDescription& description, const ErrorBudget& budget, const Shape& shape,
                       double slowest) {
  if (description.options.size) return description.options.size->value / slowest;
  const auto error = [&](double crossing) { return error_of_crossing(description, budget, shape, crossing); };
  return largest_within(error, budget.space_share() + budget.rounding_share() + budget.reflection_share(),
                        1 / budget.typical_omega());
}

/// Of the stiffness, for each cell.
double entries_of(const CaseDescription& description, const Shape& shape) {
  if (description.survey.mode == Mode::shte) return 20;
  return shape.dimension == 2 ? (shape.is_box ? 200 : 110) : (shape.is_box ? 1100 : 400);
}

void check_cells(const CaseDescription& description, const Shape& shape, double cells) {
  const std::string job = fmt::format("about {:.2g} {}, which are of second order,", cells, shape.plural);
  check_job_size(description, job, memory_needed(description, shape, cells));
  if (cells * entries_of(description, shape) > 1.5e9)
    refuse(description.place, R"({} are too many for this method; raise size or the tolerance, or use "fem")", job);
}

std::vector<double> evenly(double from, double to, double size) {
  std::vector<double> lines(static_cast<std::size_t>(std::max(std::ceil((to - from) / size - 1e-6), 1.0)) + 1);
  for (std::size_t i = 0; i < lines.size(); ++i) lines[i] = std::lerp(from, to, i / (lines.size() - 1.0));
  return lines;
}

/// Boxes are as wide as the slowest layer needs, and as high as their own does, up to twice that.
template <int Dim>
Mesh<Dim> mesh_boxes(const CaseDescription& description, double crossing, double size) {
  const auto& domain = std::get<Domain>(description.model.geometry);
  const Layers<Dim> layers(domain);
  const Point<Dim> origin = layers.box().low;
  const std::vector<double> heights = layers.heights_at(origin.template head<Dim - 1>());
  const double rounding = relative_rounding * layers.box().diameter();
  std::array<std::vector<double>, Dim> lines;
  for (int axis = 0; axis + 1 < Dim; ++axis) lines[axis] = evenly(0, domain.max[axis] - origin[axis], size);
  std::vector<double>& levels = lines.back() = {0};
  for (std::size_t i = domain.layers.size(); i-- > 0;) {
    const double top = heights[i] - origin[Dim - 1];
    if (top <= levels.back() + rounding) continue;
    const std::vector<double> own =
        evenly(levels.back(), top, std::min(crossing * domain.layers[i].material.slowest().least(), 2 * size));
    levels.insert(levels.end(), own.begin() + 1, own.end());
  }
  if (levels.size() < 2) refuse(domain.place, "the topography lies below the box, so nothing is left of the model");

  Mesh<Dim> mesh = grid_mesh<Dim>(lines);
  mesh.origin = origin;
  for (const Layer& layer : domain.layers) mesh.materials.push_back(layer.material);
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell)
    mesh.cell_material[cell] = static_cast<Index>(layers.layer_at(origin + centroid(mesh, cell)));
  for (std::size_t i = 0; const OuterFacet<Dim>& facet : outer_facets(mesh)) {
    const Point<Dim> normal = outward_normal(mesh, facet);
    int axis = 0;
    normal.cwiseAbs().maxCoeff(&axis);
    mesh.boundary[i++].condition =
        condition_of_side(description.model.boundary, side_name(Dim, axis, normal[axis] > 0));
  }
  return mesh;
}

/// Along the longest axis, so that a product with a sparse matrix finds its values in the cache.
template <int Dim>
Mesh<Dim> with_sorted_cells(const Mesh<Dim>& mesh) {
  const Box<Dim> box = box_around(mesh.vertices);
  int axis = 0;
  (box.high - box.low).maxCoeff(&axis);
  std::vector<std::pair<double, Index>> order(mesh.cells.size());
  for (Index cell = 0; cell < std::ssize(order); ++cell) order[cell] = {centroid(mesh, cell)[axis], cell};
  std::ranges::sort(order);
  Mesh<Dim> sorted = mesh;
  sorted.cell_tags.clear();
  for (std::size_t i = 0; i < order.size(); ++i) {
    sorted.cells[i] = mesh.cells[order[i].second];
    sorted.cell_material[i] = mesh.cell_material[order[i].second];
  }
  return sorted;
}

template <int Dim>
Mesh<Dim> mesh_of_domain(const CaseDescription& description, const Shape& shape, double crossing, double size,
                         const Observer& observer) {
  const auto& domain = std::get<Domain>(description.model.geometry);
  double cells = 0;
  for (const auto& [layer, point, volume] : Layers<Dim>(domain).parts()) {
    const double edge = shape.is_box ? size : crossing * domain.layers[layer].material.slowest().least();
    cells += volume / std::pow(edge, Dim) * (shape.is_box ? 1 : Dim == 2 ? 2.31 : 8.49);
  }
  check_cells(description, shape, cells);
  if (shape.is_box) return mesh_boxes<Dim>(description, crossing, size);
  return with_sorted_cells(mesh_domain<Dim>(domain, description.model.boundary, {crossing, {}, 0.01}, observer));
}

/// Halved until it has about the given size, or meets the tolerance.
template <int Dim>
Mesh<Dim> mesh_of_file(const CaseDescription& description, const Shape& shape, double crossing, double size,
                       const Observer& observer) {
  const auto& file = std::get<MeshFile>(description.model.geometry);
  FemPlan<Dim> coarse = survey_mesh(description, load_user_mesh<Dim>(file, description.model.boundary, size, observer));
  const double excess = std::log2(coarse.resolution.path_crossing / crossing) - (description.options.size ? 0.5 : 0.15);
  const int halvings = static_cast<int>(std::max(std::ceil(excess), 0.0));
  const double parts = std::ldexp(1.0, Dim * halvings);
  check_cells(description, shape, parts * coarse.mesh.cells.size());
  if (halvings > 0)
    note(observer, "{}: each cell is divided into {}, to reach the {}", file.place, parts,
         description.options.size ? "size" : "tolerance");
  for (int i = 0; i < halvings; ++i) coarse.mesh = subdivide(coarse.mesh);
  return with_sorted_cells(coarse.mesh);
}

template <int Dim>
std::vector<Station> stations_of(const std::vector<LocatedPoint<Dim>>& points, const Shape& shape) {
  std::vector<Station> stations;
  for (const LocatedPoint<Dim>& placed : points) {
    std::vector<Index>& cells = stations.emplace_back(Station{in_space<Dim>(placed.point), {}}).cells;
    for (const CellPoint<Dim>& touched : placed.cells) {
      const Index cell = touched.cell / (shape.is_box ? simplices_in_box(Dim) : 1);
      if (std::ranges::count(cells, cell) == 0) cells.push_back(cell);
    }
  }
  return stations;
}

template <int Dim>
GroundCase mesh_ground_in(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer) {
  const Shape& shape = choose_shape(description);
  double slowest = HUGE_VAL;
  visit_materials(description.model, [&](const Material& one) { slowest = std::min(slowest, one.slowest().least()); });
  const double crossing = wanted_crossing(description, budget, shape, slowest);
  const double size = description.options.size ? description.options.size->value : crossing * slowest;
  const auto mesher =
      std::holds_alternative<Domain>(description.model.geometry) ? mesh_of_domain<Dim> : mesh_of_file<Dim>;
  const FemPlan<Dim> surveyed = survey_mesh(description, mesher(description, shape, crossing, size, observer));

  GroundCase meshed{surveyed.description, ground_of(surveyed.mesh, shape.is_box),
                    stations_of(surveyed.survey.sources, shape), stations_of(surveyed.survey.receivers, shape),
                    surveyed.survey.rounding};
  meshed.description.survey = with_located_positions(meshed.description.survey, surveyed.survey, surveyed.mesh);
  warn_about_survey(surveyed, meshed.description, observer);
  meshed.description.options.element = {std::string(shape.name), {}};
  meshed.description.options.size = {size, {}};
  meshed.space_error =
      error_of_crossing(description, budget, shape, shape.is_box ? crossing : surveyed.resolution.path_crossing);
  meshed.space_error = std::max(meshed.space_error, error_of_nearness(description, surveyed.resolution.nearness));
  meshed.model = model_mesh(surveyed.mesh);
  return meshed;
}

}  // namespace

double memory_needed(const CaseDescription& description, const Shape& shape, double cells) {
  return output_bytes(description, cells) + cells * (2000 + 55 * entries_of(description, shape));
}

GroundCase mesh_ground(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer) {
  return (description.model.dimension == 2 ? mesh_ground_in<2> : mesh_ground_in<3>)(description, budget, observer);
}

}  // namespace undula::nonconforming
