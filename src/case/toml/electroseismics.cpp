// What porous rock and electromagnetic fields ask of the rest of a case.
#include <algorithm>

#include "base/text.hpp"
#include "case/toml/sections.hpp"
#include "model/materials.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

constexpr const char* use_nonconforming = R"(set method = "nonconforming" under [solver])";

void check_media_of_method(const CaseDescription& description) {
  const auto& [method, method_place] = description.options.method;
  const bool porous = is_porous(description.model);
  if (porous && method == MethodName::trefftz) {
    refuse(method_place, R"(Trefftz-DG has no porous materials, and the model has one; use "fem" or "nonconforming")");
  }
  if (!porous && method != MethodName::nonconforming) return;
  visit_materials(description.model, [&](const Material& material) {
    if (material.phase() == Phase::fluid) {
      refuse(material.place, "this material is a fluid, {}",
             porous ? "and no method couples a free fluid to porous rock; give it vs, or make the rock a plain solid"
                    : R"(and the nonconforming elements have only solids and porous rock; use method = "fem")");
    }
    if (material.varies()) {
      refuse(material.place, "this material has a grid, and {} takes only uniform ones; give numbers",
             porous ? "a model with porous rock" : R"(the method "nonconforming")");
    }
    const std::optional<Given<int>>& order = description.options.time_order;
    if (order && order->value > 2 && material.rock && material.rock->viscosity > 0) {
      refuse(order->place, "time_order = {} cannot be had with Darcy's drag, which is stepped at order 2; leave it out",
             order->value);
    }
  });
}

void check_fields_of_method(const CaseDescription& description) {
  const bool has_fields = description.options.method.value == MethodName::nonconforming;
  for (const Source& source : description.survey.sources) {
    if (is_electric(source.type) && !has_fields) {
      refuse(source.place, "a current needs Maxwell's equations; {}", use_nonconforming);
    }
    if (source.type == SourceType::sheet &&
        description.model.electric_boundaries.top() != ElectricCondition::insulating) {
      refuse(source.place,
             R"(a sheet of current covers the top; set top = "insulating" under [electromagnetic_boundary])");
    }
  }
  for (const Receivers& group : description.survey.receivers) {
    for (const Quantity quantity : group.record) {
      const char* const name = traits_of(quantity).name;
      if (is_electromagnetic(quantity) && !has_fields) {
        refuse(group.place, "the {} of {} needs Maxwell's equations; {}", name, in_quotes(group.name),
               use_nonconforming);
      }
      if (needs_pores(quantity) && !is_porous(description.model)) {
        refuse(group.place, "{} records the {}, and no material is porous", in_quotes(group.name), name);
      }
      if (description.survey.mode == Mode::shte && !traits_of(quantity).is_vector) {
        refuse(group.place, R"({} records the {}, which is zero in the mode "shte")", in_quotes(group.name), name);
      }
    }
  }
}

}  // namespace

ElectricBoundaries read_electric_boundaries(const Section& root, const CaseDescription& description) {
  if (!is_electromagnetic(description.survey)) {
    root.forbid({"electromagnetic_boundary"}, "where no current flows and no receiver records a field");
  }
  ElectricBoundaries conditions;
  const Node* node = root.find("electromagnetic_boundary");
  if (node == nullptr) return conditions;
  std::vector<std::string> keys(ElectricBoundaries::side_names.begin(), ElectricBoundaries::side_names.end());
  keys.emplace_back("default");
  const Section table(*node, "[electromagnetic_boundary]", keys);
  if (description.model.dimension == 2)
    table.forbid({"ymin", "ymax"}, "in 2D, where the sides are xmin, xmax, bottom and top");
  const std::vector<std::string> names(ElectricBoundaries::condition_names.begin(),
                                       ElectricBoundaries::condition_names.end());
  const auto read = [&](std::string_view key, ElectricCondition fallback) {
    const Node* condition = table.find(key);
    if (condition == nullptr) return fallback;
    return static_cast<ElectricCondition>(std::ranges::find(names, as_keyword(*condition, names)) - names.begin());
  };
  const ElectricCondition fallback = read("default", ElectricCondition::open);
  for (int side = 0; side < 6; ++side) {
    if (description.model.dimension == 3 || side / 2 != 1) conditions.sides[side] = read(keys[side], fallback);
  }
  return conditions;
}

void check_electroseismics(const CaseDescription& description) {
  check_media_of_method(description);
  check_fields_of_method(description);
  if (description.survey.mode == Mode::shte && !description.options.output.snapshot_times.empty()) {
    refuse(description.options.output.place,
           R"(snapshots hold no motion across the plane, which is all that the mode "shte" has)");
  }
  if (!is_electromagnetic(description.survey)) return;
  visit_materials(description.model, [](const Material& material) {
    if (material.electrics) return;
    refuse(material.place, "Maxwell's equations need the \"conductivity\" of this material{}",
           material.rock ? R"( and its "coupling", or else its "salinity")" : ", in S/m");
  });
}

}  // namespace undula
