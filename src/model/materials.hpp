#pragma once

#include <variant>

#include "planning/case_description.hpp"

namespace undula {

/// Calls visit(material) for each layer or region. `Description` is CaseDescription, const or not.
template <typename Description, typename Visit>
void visit_materials(Description& description, Visit visit) {
  if (auto* domain = std::get_if<DomainDescription>(&description.geometry)) {
    for (auto& layer : domain->layers) visit(layer.material);
  } else {
    for (auto& region : std::get<MeshDescription>(description.geometry).materials) visit(region.material);
  }
}

inline bool has_medium(const CaseDescription& description, Medium medium) {
  bool found = false;
  visit_materials(description, [&](const Material& material) { found = found || material.medium() == medium; });
  return found;
}

inline bool is_porous(const CaseDescription& description) {
  bool found = false;
  visit_materials(description, [&](const Material& material) { found = found || material.rock.has_value(); });
  return found;
}

}  // namespace undula
