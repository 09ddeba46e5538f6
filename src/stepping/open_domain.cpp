// What an absorbing layer needs of a [domain], and what it makes of it.
#include <algorithm>
#include <numeric>

#include "mesh/walls.hpp"
#include "stepping/absorbing_layer.hpp"

namespace undula {
namespace {

Material material_within(const Material& material, const Position& low, const Position& high) {
  return {material.vp.within(low, high), material.rho.within(low, high), material.place};
}

/// The speeds at evenly spread points of a side. Every layer that reaches an upright side counts, however thin.
template <int Dim>
OpenBox::Side sample_side(const DomainDescription& domain, const Layers<Dim>& layers, int axis, bool high) {
  constexpr int samples = Dim == 2 ? 512 : 48;
  const Box<Dim> box = layers.box();
  OpenBox::Side side{.slowest = HUGE_VAL};
  for (int index = 0; index < (Dim == 2 ? samples : samples * samples); ++index) {
    Point<Dim> point = high ? box.high : box.low;
    for (int other = 0, rest = index; other < Dim; ++other) {
      if (other == axis) continue;
      point[other] = std::lerp(box.low[other], box.high[other], rest % samples / (samples - 1.0));
      rest /= samples;
    }
    const std::vector<double> heights = layers.heights_at(point.template head<Dim - 1>());
    const double z = point[Dim - 1];
    for (std::size_t layer = 0; layer < domain.layers.size(); ++layer) {
      const bool reaches = axis < Dim - 1 || (high ? heights[layer] == heights.front() : heights[layer + 1] == z);
      if (!reaches || heights[layer] == heights[layer + 1]) continue;
      point[Dim - 1] = std::clamp(z, heights[layer + 1], heights[layer]);
      side.slowest = std::min(side.slowest, domain.layers[layer].material.vp.at(point));
      side.fastest = std::max(side.fastest, domain.layers[layer].material.vp.at(point));
    }
  }
  if (side.fastest == 0) side.slowest = side.fastest = domain.layers.back().material.vp.most();  // all is air
  return side;
}

template <int Dim>
OpenBox open_box(const CaseDescription& description, const DomainDescription& domain) {
  const Layers<Dim> layers(domain);
  const Material& first = domain.layers.front().material;
  OpenBox box{.low = domain.min,
              .high = domain.max,
              .uniform = domain.layers.size() == 1 && !first.varies(),
              .wall_gap = free_wall_gap<Dim>(description)};
  for (int axis = 0; axis < Dim; ++axis) {
    for (const bool high : {false, true}) {
      OpenBox::Side& side = box.sides[axis][high ? 1 : 0] = sample_side(domain, layers, axis, high);
      side.wall = wall_of_side(description.boundary, side_name(Dim, axis, high));
    }
  }
  return box;
}

Plane level_plane(Position point, double height) {
  point.back() = height;
  Position normal(point.size());
  normal.back() = 1;
  return {point, normal};
}

/// Layers that lie wholly above or below the user's box must not turn up in the absorbing layer.
void keep_absent_layers_out(const DomainDescription& old, DomainDescription& domain) {
  const std::vector<double> volumes = old.min.size() == 2 ? Layers<2>(old).volumes() : Layers<3>(old).volumes();
  for (std::size_t i = 1; i < volumes.size(); ++i) {
    SurfaceDescription& top = domain.layers[i].top->value;
    if (std::accumulate(volumes.begin() + i, volumes.end(), 0.0) == 0) {
      if (domain.min.back() < old.min.back()) top = level_plane(old.min, domain.min.back());
    } else if (std::accumulate(volumes.begin(), volumes.begin() + i, 0.0) == 0 && domain.max.back() > old.max.back()) {
      top = level_plane(old.min, domain.max.back());
    }
  }
}

}  // namespace

OpenBox open_box_of_domain(const CaseDescription& description) {
  const auto& domain = std::get<DomainDescription>(description.geometry);
  return description.dimension == 2 ? open_box<2>(description, domain) : open_box<3>(description, domain);
}

CaseDescription extended_by(const AbsorbingLayer& layer, const CaseDescription& description) {
  CaseDescription extended = description;
  const auto& old = std::get<DomainDescription>(description.geometry);
  auto& domain = std::get<DomainDescription>(extended.geometry);
  for (LayerDescription& one : domain.layers) one.material = material_within(one.material, old.min, old.max);
  if (layer.empty()) return extended;

  extended.boundary.walls.clear();
  for (int axis = 0; axis < description.dimension; ++axis) {
    domain.min[axis] -= layer.sides[axis][0].thickness;
    domain.max[axis] += layer.sides[axis][1].thickness;
  }
  for (const std::string& side : side_names(description.dimension)) {
    const Wall wall = wall_of_side(description.boundary, side);
    extended.boundary.walls.push_back({side, wall == Wall::rigid ? wall : Wall::free, description.boundary.place});
  }
  // What absorbs is no surface: the ground goes on above it.
  if (domain.max.back() > old.max.back()) domain.layers.front().top.reset();
  for (LayerDescription& one : domain.layers) {
    if (auto* table = one.top ? std::get_if<HeightTable>(&one.top->value) : nullptr) table->window = {old.min, old.max};
  }
  keep_absent_layers_out(old, domain);
  return extended;
}

}  // namespace undula
