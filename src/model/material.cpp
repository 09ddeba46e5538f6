#include "model/material.hpp"

#include <utility>

#include "media/acoustic.hpp"
#include "media/poroelastic.hpp"
#include "model/plane_waves.hpp"

namespace undula {
namespace {

/// Empty samples that cover all the grids, as finely as the finest along each axis. Nothing if no value varies.
std::optional<PropertyGrid> common_grid(std::span<const Property> values) {
  std::optional<PropertyGrid> common;
  Position far;
  for (const Property& value : values) {
    if (!value.varies()) continue;
    const PropertyGrid& grid = *value.grid();
    const Position last = position_of_sample(grid, grid.values.size() - 1);
    if (!common) std::tie(common, far) = std::pair(PropertyGrid{grid.origin, grid.spacing, grid.shape, {}}, last);
    for (std::size_t axis = 0; axis < far.size(); ++axis) {
      const auto [low, high] = std::minmax({common->origin[axis], far[axis], grid.origin[axis], last[axis]});
      std::tie(common->origin[axis], far[axis]) = axis + 1 == far.size() ? std::pair(high, low) : std::pair(low, high);
      common->spacing[axis] = std::min(common->spacing[axis], grid.spacing[axis]);
      common->shape[axis] = static_cast<std::size_t>(std::ceil((high - low) / common->spacing[axis] - 1e-6)) + 1;
    }
  }
  return common;
}

template <std::size_t Count, typename ValuesAt>
std::array<Property, Count> sampled_properties(const Material& material, const ValuesAt& values_at) {
  const std::optional<PropertyGrid> common = common_grid(material.values());
  std::array<Property, Count> properties;
  if (!common) {
    std::ranges::copy(values_at(Position{}), properties.begin());
    return properties;
  }
  std::vector grids(Count, *common);
  for_each_sample(material, [&](const Position& point) {
    const std::array values = values_at(point);
    for (std::size_t i = 0; i < Count; ++i) grids[i].values.push_back(static_cast<float>(values[i]));
  });
  for (std::size_t i = 0; i < Count; ++i)
    properties[i] = Property(std::make_shared<const PropertyGrid>(std::move(grids[i])));
  return properties;
}

/// The fastest speed, the slowest and the density.
std::array<Property, 3> derived_properties(const Material& material, int dimension) {
  const bool roughly = material.varies();
  std::optional<KeyValues> last;
  std::array<double, 3> found{};
  return sampled_properties<3>(material, [&](const Position& point) {
    const KeyValues values = material.values_at(point);
    if (std::exchange(last, values) == values) return found;
    const auto [slowest, fastest] = speed_range(material.medium(), std::max(dimension, 2), values, roughly);
    return found = {fastest, slowest, vertical_speeds(material.medium(), values).rho};
  });
}

}  // namespace

Material::Material() : Material(isotropic_material(0)) {}

Material::Material(const Medium& medium, std::vector<Property> values, int dimension, Place where)
    : place(std::move(where)), medium_(&medium), properties_(std::move(values)) {
  if (properties_.size() != medium.keys.size()) {
    refuse(place, "the medium {} has {} keys, and {} values are given", medium.name, medium.keys.size(),
           properties_.size());
  }
  std::optional<std::array<Property, 3>> derived;
  const auto find = [&](std::optional<std::size_t> key, int which) {
    if (key) return *key;
    if (!derived) derived = derived_properties(*this, dimension);
    properties_.push_back((*derived)[which]);
    return properties_.size() - 1;
  };
  const bool fluid = phase() == Phase::fluid;
  vp_ = find(medium.vp_key, 0);
  slowest_ = find(fluid ? medium.vp_key : medium.vs_key, 1);
  rho_ = find(medium.rho_key, 2);
  vs_ = fluid ? properties_.size() : slowest_;
  if (fluid) properties_.emplace_back(0);
  if (medium.family == Family::biot) pores.emplace();
}

void Material::attenuate(const Property& qp, const Property& qs) {
  const std::array added{qp, qs, vp(), slowest(), vp(), slowest()};
  qp_ = properties_.size();
  properties_.insert(properties_.end(), added.begin(), added.end());
  vp_ = qp_ + 4;
  slowest_ = qp_ + 5;
  if (phase() == Phase::solid) vs_ = slowest_;
}

void Material::disperse(double of_vp, double of_slower) {
  properties_[vp_] = properties_[qp_ + 2].scaled(of_vp);
  properties_[slowest_] = properties_[qp_ + 3].scaled(of_slower);
}

bool Material::moduli_vary() const {
  if (phase() == Phase::solid && quality_varies()) return true;
  for (std::size_t key = 0; key < medium_->keys.size(); ++key) {
    if (medium_->changes_moduli[key] && properties_[key].varies()) return true;
  }
  return false;
}

void for_each_sample(const Material& material, const std::function<void(const Position&)>& visit) {
  const std::optional<PropertyGrid> common = common_grid(material.values());
  if (!common) return visit({});
  std::size_t samples = 1;
  for (const std::size_t count : common->shape) samples *= count;
  for (std::size_t sample = 0; sample < samples; ++sample) visit(position_of_sample(*common, sample));
}

Property derived_property(const Material& material, const std::function<double(const Position&)>& value_at) {
  return sampled_properties<1>(material, [&](const Position& point) { return std::array{value_at(point)}; }).front();
}

Material isotropic_material(const Property& vp, const Property& rho, const Property& vs) {
  if (vs.most() == 0) return {medium_named(Acoustic::name), {vp, rho}, 3};
  return {medium_named(Elastic::name), {vp, rho, vs}, 3};
}

Material porous_material(const PorousRock& rock, Place place) {
  std::vector<Property> values(rock_members.size());
  std::ranges::transform(rock_members, values.begin(), [&](auto member) { return rock.*member; });
  return {medium_named(Poroelastic::name), std::move(values), 3, std::move(place)};
}

}  // namespace undula
