// What a PML needs of a [domain], and what it makes of it.
#include <algorithm>
#include <optional>

#include "mesh/boundaries.hpp"
#include "planning/pml/backward_waves.hpp"
#include "planning/pml/pml.hpp"
#include "survey/stations.hpp"

namespace undula {
namespace {

Material material_within(Material material, const Position& low, const Position& high) {
  for (Property& property : material.properties()) property = property.within(low, high);
  return material;
}

/// A slope steeper than this scatters no more.
constexpr double steepest_slant = 0.35;

/// The largest reflection coefficient that two materials are likely to show, short of total reflection.
template <int Dim>
double contrast(const Material& a, const Material& b, const Point<Dim>& point) {
  const double speeds = a.vp().at(point) / b.vp().at(point);
  const double densities = a.rho().at(point) / b.rho().at(point);
  const auto coefficient = [](double ratio) { return std::abs(ratio - 1) / (ratio + 1); };
  const double shear = a.phase() == b.phase() ? coefficient(a.slowest().at(point) / b.slowest().at(point)) : 0.5;
  return std::max({coefficient(speeds), coefficient(densities), coefficient(speeds * densities), shear});
}

bool has_plane_top(const Layer& layer) { return layer.top && std::holds_alternative<Plane>(layer.top->value); }

/// Of a plane over the box, before the box's top clips it.
double highest_ground(const Domain& domain) {
  const auto& [point, normal] = std::get<Plane>(domain.layers.front().top->value);
  double height = point.back();
  for (std::size_t axis = 0; axis + 1 < point.size(); ++axis) {
    const double corner = normal[axis] < 0 ? domain.max[axis] : domain.min[axis];
    height -= normal[axis] / normal.back() * (corner - point[axis]);
  }
  return height;
}

/// Whether the topography is a plane that stays within the box, and so goes on unbent beyond it.
bool is_sloping_ground(const Domain& domain) {
  const double slack = 1e-4 * (domain.max.back() - domain.min.back());
  return has_plane_top(domain.layers.front()) && highest_ground(domain) <= domain.max.back() + slack;
}

/// The slant of the planes that meet an upright side over one place.
template <int Dim>
double slant_at(const Domain& domain, const Layers<Dim>& layers, int axis, Point<Dim> point, bool open_top) {
  const std::vector<double> heights = layers.heights_at(point.template head<Dim - 1>());
  double slant = 0;
  std::size_t top = 0;  // that of the next layer which is not pinched out
  for (std::size_t layer = 0; layer < domain.layers.size(); ++layer) {
    if (heights[layer] == heights[layer + 1]) continue;
    point[Dim - 1] = heights[layer];
    const bool reflects = top > 0 || (!open_top && (heights[layer] < domain.max.back() || is_sloping_ground(domain)));
    if (reflects && has_plane_top(domain.layers[top])) {
      const double slope = std::abs(layers.slope_at(top, point.template head<Dim - 1>())[axis]);
      const double reflection =
          top == 0 ? 1 : contrast(domain.layers[top - 1].material, domain.layers[layer].material, point);
      slant = std::max(slant, std::min(slope, steepest_slant) * reflection);
    }
    top = layer + 1;
  }
  return slant;
}

/// Whether a solid lies on a fluid, where the layers have these heights. Under an open top, the first solid is a
/// half-space.
bool has_plate(const Domain& domain, const std::vector<double>& heights, bool open_top) {
  bool is_covered = !open_top;
  bool in_plate = false;
  for (std::size_t layer = 0; layer < domain.layers.size(); ++layer) {
    if (heights[layer] == heights[layer + 1]) continue;
    const bool is_fluid = domain.layers[layer].material.phase() == Phase::fluid;
    if (is_fluid && in_plate) return true;
    in_plate = !is_fluid && is_covered;
    is_covered |= is_fluid;
  }
  return false;
}

/// The speeds at evenly spread points of a side. Every layer that reaches an upright side counts, however thin.
template <int Dim>
OpenBox::Side sample_side(const Domain& domain, const Layers<Dim>& layers, int axis, bool high, bool open_top) {
  constexpr int samples = Dim == 2 ? 512 : 48;
  const Box<Dim> box = layers.box();
  OpenBox::Side side{.slowest = HUGE_VAL};
  std::optional<std::size_t> met;
  BackwardWaveSearch backward(Dim, axis);
  for (int index = 0; index < (Dim == 2 ? samples : samples * samples); ++index) {
    Point<Dim> point = high ? box.high : box.low;
    for (int other = 0, rest = index; other < Dim; ++other) {
      if (other == axis) continue;
      point[other] = std::lerp(box.low[other], box.high[other], rest % samples / (samples - 1.0));
      rest /= samples;
    }
    const std::vector<double> heights = layers.heights_at(point.template head<Dim - 1>());
    const double z = point[Dim - 1];
    if (axis < Dim - 1) {
      side.slant = std::max(side.slant, slant_at(domain, layers, axis, point, open_top));
      side.has_plate |= has_plate(domain, heights, open_top);
    }
    for (std::size_t layer = 0; layer < domain.layers.size(); ++layer) {
      const bool reaches = axis < Dim - 1 || (high ? heights[layer] == heights.front() : heights[layer + 1] == z);
      if (!reaches || heights[layer] == heights[layer + 1]) continue;
      point[Dim - 1] = std::clamp(z, heights[layer + 1], heights[layer]);
      const Material& material = domain.layers[layer].material;
      side.include(material.vp().at(point), material.slowest().at(point));
      side.backward_growth = backward.include(material, point);
      side.free_flow |= material.pores && material.pores->flows_freely;
      if (axis == Dim - 1 && met && *met != layer && has_plane_top(domain.layers[std::max(*met, layer)])) {
        side.slant = std::max(
            side.slant, steepest_slant * contrast(domain.layers[*met].material, domain.layers[layer].material, point));
      }
      met = layer;
    }
  }
  if (side.fastest == 0)
    side.include(domain.layers.back().material.vp().most(), domain.layers.back().material.vp().most());  // all is air
  return side;
}

template <int Dim>
OpenBox open_box(const Model& model, const Survey& survey, const Domain& domain) {
  const Layers<Dim> layers(domain);
  const Material& first = domain.layers.front().material;
  OpenBox box{.low = domain.min,
              .high = domain.max,
              .uniform = domain.layers.size() == 1 && !first.varies(),
              .boundary_gap = free_boundary_gap<Dim>(model, survey)};
  for (int axis = 0; axis < Dim; ++axis) {
    for (const bool high : {false, true}) {
      OpenBox::Side& side = box.sides[axis][high ? 1 : 0] = sample_side(
          domain, layers, axis, high, condition_of_side(model.boundary, "top") == BoundaryCondition::absorbing);
      side.condition = condition_of_side(model.boundary, side_name(Dim, axis, high));
    }
  }
  return box;
}

/// Beyond the interface the field fades or travels at the vertical wavenumber q, so it seems to vanish
/// (density ratio) / q behind it.
template <int Dim>
double gap_to_interfaces(const Domain& domain, const Layers<Dim>& layers, const Point<Dim>& point, double omega) {
  const std::vector<double> heights = layers.heights_at(point.template head<Dim - 1>());
  const std::size_t own = layers.layer_at(point);
  const Material& material = domain.layers[own].material;
  if (material.phase() != Phase::fluid) return HUGE_VAL;
  double gap = HUGE_VAL;
  for (std::size_t other = 0; other < domain.layers.size(); ++other) {
    const bool touches = other < own ? heights[other + 1] == heights[own] : heights[other] == heights[own + 1];
    if (other == own || !touches || heights[other] == heights[other + 1]) continue;
    Point<Dim> contact = point;
    contact[Dim - 1] = heights[other < own ? own : own + 1];
    const Material& beyond = domain.layers[other].material;
    const double speed = material.vp().at(contact);
    const double fading = omega * std::sqrt(std::abs(1 - std::pow(speed / beyond.vp().at(contact), 2)));
    gap = std::min(gap, std::abs(contact[Dim - 1] - point[Dim - 1]) / speed +
                            beyond.rho().at(contact) / material.rho().at(contact) / fading);
  }
  return gap;
}

template <int Dim>
double smallest_interface_gap(const CaseDescription& description, double omega) {
  const auto& domain = std::get<Domain>(description.model.geometry);
  const Layers<Dim> layers(domain);
  const auto gaps_of = [&](const std::vector<Point<Dim>>& points) {
    std::vector<double> gaps(points.size());
    std::ranges::transform(points, gaps.begin(),
                           [&](auto& point) { return gap_to_interfaces(domain, layers, point, omega); });
    return gaps;
  };
  const Stations<Dim> stations(description.survey);
  return smallest_boundary_gap(description.survey, gaps_of(stations.sources), gaps_of(stations.receivers));
}

Plane level_plane(Position point, double height) {
  point.back() = height;
  Position normal(point.size());
  normal.back() = 1;
  return {point, normal};
}

/// Layers that lie wholly above or below the user's box must not turn up in the PML.
template <int Dim>
void keep_absent_layers_out(const Domain& old, Domain& domain) {
  std::size_t first = old.layers.size();
  std::size_t last = 0;
  for (const auto& part : Layers<Dim>(old).parts()) {
    first = std::min(first, part.layer);
    last = std::max(last, part.layer);
  }
  for (std::size_t i = 1; i < old.layers.size(); ++i) {
    SurfaceShape& top = domain.layers[i].top->value;
    if (i > last && domain.min.back() < old.min.back()) top = level_plane(old.min, domain.min.back());
    if (i <= first && domain.max.back() > old.max.back()) top = level_plane(old.min, domain.max.back());
  }
}

}  // namespace

OpenBox open_box_of_domain(const Model& model, const Survey& survey) {
  const auto& domain = std::get<Domain>(model.geometry);
  return model.dimension == 2 ? open_box<2>(model, survey, domain) : open_box<3>(model, survey, domain);
}

double interface_gap(const CaseDescription& description, double omega) {
  if (description.options.has_fixed_resolution()) return HUGE_VAL;
  return (description.model.dimension == 2 ? smallest_interface_gap<2> : smallest_interface_gap<3>)(description, omega);
}

void keep_clear_of_planes(Pml& pml, const Model& model) {
  const auto& domain = std::get<Domain>(model.geometry);
  const int up = model.dimension - 1;
  auto& [bottom, top] = pml.sides[up];
  for (const Layer& layer : domain.layers) {
    if (!has_plane_top(layer)) continue;
    const auto& [point, normal] = std::get<Plane>(layer.top->value);
    for (int corner = 0; corner < 1 << up; ++corner) {
      double inner = point.back();  // its heights over a corner of the box, and over that of the PML
      double outer = point.back();
      for (int axis = 0; axis < up; ++axis) {
        const bool high = (corner >> axis & 1) != 0;
        const double place = (high ? domain.max : domain.min)[axis];
        const double slope = -normal[axis] / normal.back();
        inner += slope * (place - point[axis]);
        outer += slope * (place + (high ? 1 : -1) * pml.sides[axis][high ? 1 : 0].thickness - point[axis]);
      }
      if (inner < domain.min.back() || inner > domain.max.back()) continue;
      if (bottom.thickness > 0) bottom.start = std::min(bottom.start, outer);
      if (top.thickness > 0 && &layer != domain.layers.data()) top.start = std::max(top.start, outer);
    }
  }
}

Model extended_by(const Pml& pml, const Model& model) {
  Model extended = model;
  const auto& old = std::get<Domain>(model.geometry);
  auto& domain = std::get<Domain>(extended.geometry);
  for (Layer& one : domain.layers) one.material = material_within(one.material, old.min, old.max);
  if (pml.empty()) return extended;

  extended.boundary.conditions.clear();
  for (int axis = 0; axis < model.dimension; ++axis) {
    const auto& [low, high] = pml.sides[axis];
    if (low.thickness > 0) domain.min[axis] = low.start - low.thickness;
    if (high.thickness > 0) domain.max[axis] = high.start + high.thickness;
  }
  for (const std::string& side : side_names(model.dimension)) {
    const BoundaryCondition condition = condition_of_side(model.boundary, side);
    extended.boundary.conditions.push_back(
        {side, condition == BoundaryCondition::rigid ? condition : BoundaryCondition::free, model.boundary.place});
  }
  // What absorbs is no surface: the ground goes on above it.
  if (domain.max.back() > old.max.back()) domain.layers.front().top.reset();
  for (Layer& one : domain.layers) {
    if (auto* table = one.top ? std::get_if<HeightTable>(&one.top->value) : nullptr) table->window = {old.min, old.max};
  }
  (model.dimension == 2 ? keep_absent_layers_out<2> : keep_absent_layers_out<3>)(old, domain);
  if (is_sloping_ground(old) && domain.layers.front().top) {
    domain.max.back() = std::max(domain.max.back(), highest_ground(domain));
  }
  return extended;
}

}  // namespace undula
