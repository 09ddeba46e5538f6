#include "model/same_geometry.hpp"

#include <algorithm>

namespace undula {
namespace {

void demand_same(bool same, const Place& place, std::string_view part) {
  if (!same) refuse(place, "{} is not as planned; only values may change, so plan again for this model", part);
}

template <typename T>
bool have_same_value(const std::optional<Given<T>>& a, const std::optional<Given<T>>& b) {
  return a && b ? a->value == b->value : a.has_value() == b.has_value();
}

void demand_same_medium(const Material& material, const Material& planned) {
  demand_same(&material.medium() == &planned.medium(), material.place,
              fmt::format("the medium, {},", material.medium().name));
}

void demand_same_parts(const Domain& domain, const Domain& planned) {
  demand_same(domain.min == planned.min && domain.max == planned.max, domain.place, "the box");
  demand_same(domain.layers.size() == planned.layers.size(), domain.place, "the number of layers");
  for (std::size_t i = 0; i < domain.layers.size(); ++i) {
    const auto& [top, material] = domain.layers[i];
    demand_same(have_same_value(top, planned.layers[i].top), material.place, "the top");
    demand_same_medium(material, planned.layers[i].material);
  }
}

void demand_same_parts(const MeshFile& mesh, const MeshFile& planned) {
  demand_same(mesh.file == planned.file && mesh.scale == planned.scale, mesh.place, "the file or its scale");
  demand_same(mesh.materials.size() == planned.materials.size(), mesh.place, "the number of materials");
  for (std::size_t i = 0; i < mesh.materials.size(); ++i) {
    const auto& [region, material] = mesh.materials[i];
    demand_same(have_same_value(region, planned.materials[i].region), material.place, "the region");
    demand_same_medium(material, planned.materials[i].material);
  }
}

}  // namespace

void check_same_geometry(const Model& model, const Model& planned) {
  std::visit(
      [&]<typename Kind>(const Kind& geometry) {
        demand_same(model.dimension == planned.dimension, geometry.place, "the dimension");
        demand_same(std::holds_alternative<Kind>(planned.geometry), geometry.place, "the kind of geometry");
        demand_same_parts(geometry, std::get<Kind>(planned.geometry));
      },
      model.geometry);
  const auto alike = [](const NamedBoundary& a, const NamedBoundary& b) {
    return a.name == b.name && a.condition == b.condition;
  };
  const Boundaries& boundary = model.boundary;
  demand_same(boundary.fallback == planned.boundary.fallback &&
                  std::ranges::is_permutation(boundary.conditions, planned.boundary.conditions, alike),
              boundary.place, "a boundary's condition");
}

}  // namespace undula
