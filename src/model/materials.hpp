#pragma once

#include <variant>

#include "model/model.hpp"

namespace undula {

/// Calls visit(material) for each layer or region. `AnyModel` is Model, const or not.
template <typename AnyModel, typename Visit>
void visit_materials(AnyModel& model, Visit visit) {
  if (auto* domain = std::get_if<Domain>(&model.geometry)) {
    for (auto& layer : domain->layers) visit(layer.material);
  } else {
    for (auto& region : std::get<MeshFile>(model.geometry).materials) visit(region.material);
  }
}

inline std::vector<Material> materials_of(const Model& model) {
  std::vector<Material> materials;
  visit_materials(model, [&](const Material& material) { materials.push_back(material); });
  return materials;
}

inline bool has_phase(const Model& model, Phase phase) {
  bool found = false;
  visit_materials(model, [&](const Material& material) { found = found || material.phase() == phase; });
  return found;
}

inline bool is_lossy(const Model& model) {
  bool found = false;
  visit_materials(model, [&](const Material& material) { found = found || material.is_lossy(); });
  return found;
}

inline bool is_porous(const Model& model) {
  bool found = false;
  visit_materials(model, [&](const Material& material) { found = found || material.pores.has_value(); });
  return found;
}

}  // namespace undula
