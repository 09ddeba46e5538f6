#include "fem/plan/domain_sizing.hpp"

#include <algorithm>
#include <cmath>

#include "fem/plan/open_boundaries.hpp"
#include "fem/plan/resolution.hpp"
#include "mesh/boundaries.hpp"
#include "model/layers.hpp"
#include "model/materials.hpp"
#include "planning/surface_waves.hpp"

namespace undula {
namespace {

/// Cells around a source shrink by no more than this factor, since the time step shrinks with them.
constexpr double most_refinement = 40;

/// The cells between a source and a receiver are larger than those at their fine spots.
constexpr double spot_margin = 0.66;

/// A source or a receiver, and how far it is from the nearest of the other kind.
template <int Dim>
struct Station {
  Point<Dim> point;
  double distance;
  double speed;  ///< of the slowest wave
};

/// What the choice needs to know of the model and the survey, found without a mesh.
template <int Dim>
class DomainPlanner {
 public:
  DomainPlanner(const CaseDescription& description, const ErrorBudget& budget, std::span<const Model> others)
      : description_(with_model(description, extended_by({}, description.model))),
        domain_(std::get<Domain>(description_.model.geometry)),
        budget_(budget),
        layers_(domain_),
        parts_(layers_.parts()),
        open_box_(open_box_of_domain(description_.model, description_.survey)),
        diameter_((to_point<Dim>(domain_.max) - to_point<Dim>(domain_.min)).norm()) {
    for (const Layer& layer : domain_.layers) slowest_ = std::min(slowest_, layer.material.slowest().least());
    const auto [sources, receivers] = Stations<Dim>(description.survey);
    add_stations(sources, receivers);
    add_stations(receivers, sources);
    include_materials(description_.model);
    for (const Model& other : others) include_other(extended_by({}, other));
    survey_.boundary_gap = open_box_.boundary_gap;
    survey_.gradient_ends = find_gradient_ends(description_, [&, &points = receivers](std::size_t i) {
      const Point<Dim> step = relative_rounding * diameter_ * Point<Dim>::Unit(Dim - 1);
      return material(layers_.layer_at(points[i] + step)).phase() == Phase::fluid ||
             material(layers_.layer_at(points[i] - step)).phase() == Phase::fluid;
    });
  }

  [[nodiscard]] DomainPlan<Dim> plan_for(const ElementDefinition& element) const {
    const ErrorModel& model = model_of(element);
    const auto& size = description_.options.size;
    const double crossing = size ? size->value / slowest_ : accurate_crossing(model);
    DomainPlan<Dim> plan{.element = &element, .sizing = {}, .size = size ? size->value : crossing * slowest_};
    plan.sizing.crossing_seconds = plan.size / slowest_;
    // Moving a surface by d shifts the phase of its reflection by 2 d omega / vp.
    plan.sizing.geometric_tolerance = std::min(0.05 * budget_.tolerance() / (budget_.typical_omega() * crossing), 0.01);

    double shortest_crossing = crossing;
    for (const Station<Dim>& station : stations_) {
      const double wanted =
          std::max(spot_margin * model.nearness_for(budget_.space_share(), survey_) * station.distance,
                   crossing * station.speed / most_refinement);
      if (size || wanted >= crossing * station.speed) continue;
      plan.sizing.fine_spots.push_back({station.point, wanted});
      shortest_crossing = std::min(shortest_crossing, wanted / station.speed);
    }

    plan.pml = pml_for(model, crossing, open_box_, description_, budget_);
    keep_clear_of_sources(plan.pml, crossing, open_box_, description_);
    count_cells(plan, crossing);
    const double graded_cells = (Dim == 2 ? 160 : 4000) * std::log(crossing / shortest_crossing);
    plan.cells += graded_cells * description_.survey.sources.size();
    plan.fastest_crossing = shortest_crossing / std::max({survey_.speed_ratio, speed_range_, 1.0});
    plan.cost = (plan.cells + (pml_cost - 1) * plan.pml_cells) *
                cost_per_cell(element, description_.options, budget_, plan.fastest_crossing);
    return plan;
  }

  [[nodiscard]] double wave_error(const ErrorModel& model, double crossing) const {
    Resolution resolution = survey_;
    resolution.path_crossing = resolution.point_crossing = crossing;
    resolution.roughness = roughness(crossing);
    return model.error(budget_, resolution);
  }

 private:
  [[nodiscard]] const Material& material(std::size_t layer) const { return domain_.layers[layer].material; }

  void include_materials(const Model& model) {
    const std::vector<Material>& materials = materials_.emplace_back(materials_of(model));
    for (const auto& [layer, point, volume] : parts_) {
      const Material& own = materials[layer];
      if (own.phase() == Phase::solid)
        survey_.speed_ratio = std::max(survey_.speed_ratio, own.vp().at(point) / own.vs().at(point));
    }
    survey_.surface_lag = std::max(survey_.surface_lag, surface_wave_lag(model));
  }

  void include_other(const Model& model) {
    include_materials(model);
    open_box_.include(open_box_of_domain(model, description_.survey));
    for (const auto& [layer, point, volume] : parts_) {
      speed_range_ =
          std::max(speed_range_, materials_.back()[layer].vp().at(point) / material(layer).slowest().at(point));
    }
  }

  /// Of the roughest model, in the cells of the case's own.
  [[nodiscard]] Roughness roughness(double crossing) const {
    Roughness most;
    for (const std::vector<Material>& materials : materials_) {
      if (std::ranges::none_of(materials, &Material::varies)) continue;
      RoughnessMean mean;
      for (const auto& [layer, point, volume] : parts_) {
        mean.add(materials[layer], point, crossing * material(layer).slowest().at(point), volume);
      }
      most = {std::max(most.speed, mean.value().speed), std::max(most.density, mean.value().density)};
    }
    return most;
  }

  /// The PML is taken to be like the rest of the box.
  void count_cells(DomainPlan<Dim>& plan, double crossing) const {
    const double regular_volume = Dim == 2 ? std::sqrt(3.0) / 4 : std::sqrt(2.0) / 12;
    double inside = 0;
    for (const auto& [layer, point, volume] : parts_) {
      inside += volume / (regular_volume * std::pow(crossing * material(layer).slowest().at(point), Dim));
    }
    plan.cells = inside;
    for (int axis = 0; axis < Dim; ++axis) {
      const auto& [low, high] = plan.pml.sides[axis];
      plan.cells *= 1 + (low.thickness + high.thickness) / (domain_.max[axis] - domain_.min[axis]);
    }
    plan.pml_cells = plan.cells - inside;
  }

  [[nodiscard]] double accurate_crossing(const ErrorModel& model) const {
    return largest_within([&](double crossing) { return wave_error(model, crossing); }, budget_.space_share(),
                          diameter_ / 6 / slowest_);
  }

  void add_stations(const std::vector<Point<Dim>>& points, const std::vector<Point<Dim>>& others) {
    const double rounding = relative_rounding * diameter_;
    const std::vector<double> distances = nearest_distances(points, others, rounding);
    bool on_surface = false;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Material& own = material(layers_.layer_at(points[i]));
      if (layers_.holds(points[i], rounding))
        stations_.push_back({points[i], distances[i], own.slowest().at(points[i])});
      const double gap =
          distance_to_boundary(layers_, description_.model.boundary, points[i], dirichlet_condition(own.phase()));
      on_surface |= gap > rounding && layers_.is_on_surface(points[i], rounding);
    }
    survey_.ends_on_vertices += on_surface ? 1 : 0;
  }

  CaseDescription description_;  ///< with its grids limited to the box
  const Domain& domain_;
  const ErrorBudget& budget_;
  Layers<Dim> layers_;
  std::vector<typename Layers<Dim>::Part> parts_;
  OpenBox open_box_;
  double diameter_;
  double slowest_ = std::numeric_limits<double>::infinity();
  std::vector<std::vector<Material>> materials_;  ///< of the case's model, and then of the others
  double speed_range_ = 0;  ///< the largest speed of another model, over that for which its cell is sized
  std::vector<Station<Dim>> stations_;
  /// All that does not depend on the cells. Ends on surfaces count as on vertices, which round numbers are likely to
  /// meet.
  Resolution survey_;
};

}  // namespace

template <int Dim>
DomainPlan<Dim> plan_domain(const CaseDescription& description, const ErrorBudget& budget,
                            std::span<const Model> others) {
  const DomainPlanner<Dim> planner(description, budget, others);
  std::vector<DomainPlan<Dim>> plans;
  for (const ElementDefinition* element : candidate_elements(description)) plans.push_back(planner.plan_for(*element));
  // With a given size some elements may fall short; then the least shortfall comes first.
  const auto rank = [&](const DomainPlan<Dim>& plan) {
    const double error = planner.wave_error(model_of(*plan.element), plan.sizing.crossing_seconds);
    return std::pair(std::max(error, 1.001 * budget.space_share()), plan.cost);
  };
  return *std::min_element(plans.begin(), plans.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
}

template decltype(plan_domain<2>) plan_domain<2>;
template decltype(plan_domain<3>) plan_domain<3>;

}  // namespace undula
