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
  const auto& [method, method_place] = description.solver.method;
  const bool porous = is_porous(description);
  if (porous && method == MethodName::trefftz) {
    refuse(method_place, R"(Trefftz-DG has no porous materials, and the model has one; use "fem" or "nonconforming")");
  }
  if (!porous && method != MethodName::nonconforming) return;
  visit_materials(description, [&](const Material& material) {
    if (material.medium() == Medium::fluid) {
      refuse(material.place, "this material is a fluid, {}",
             porous ? "and no method couples a free fluid to porous rock; give it vs, or make the rock a plain solid"
                    : R"(and the nonconforming elements have only solids and porous rock; use method = "fem")");
    }
    if (material.varies()) {
      refuse(material.place, "this material has a grid, and {} takes only uniform ones; give numbers",
             porous ? "a model with porous rock" : R"(the method "nonconforming")");
    }
    const std::optional<Given<int>>& order = description.solver.time_order;
    if (order && order->value > 2 && material.rock && material.rock->viscosity > 0) {
      refuse(order->place, "time_order = {} cannot be had with Darcy's drag, which is stepped at order 2; leave it out",
             order->value);
    }
  });
}

void check_fields_of_method(const CaseDescription& description) {
  const bool has_fields = description.solver.method.value == MethodName::nonconforming;
  for (const SourceDescription& source : description.sources) {
    if (is_electric(source.type) && !has_fields) {
      refuse(source.place, "a current needs Maxwell's equations; {}", use_nonconforming);
    }
    if (source.type == SourceType::sheet && description.electric_walls.top() != ElectricWall::insulating) {
      refuse(source.place,
             R"(a sheet of current covers the top; set top = "insulating" under [electromagnetic_boundary])");
    }
  }
  for (const ReceiverGroupDescription& group : description.receivers) {
    for (const Quantity quantity : group.record) {
      const char* const name = traits_of(quantity).name;
      if (is_electromagnetic(quantity) && !has_fields) {
        refuse(group.place, "the {} of {} needs Maxwell's equations; {}", name, in_quotes(group.name),
               use_nonconforming);
      }
      if (needs_pores(quantity) && !is_porous(description)) {
        refuse(group.place, "{} records the {}, and no material is porous", in_quotes(group.name), name);
      }
      if (description.mode == Mode::shte && !traits_of(quantity).is_vector) {
        refuse(group.place, R"({} records the {}, which is zero in the mode "shte")", in_quotes(group.name), name);
      }
    }
  }
}

}  // namespace

ElectricWalls read_electric_walls(const Section& root, const CaseDescription& description) {
  if (!is_electromagnetic(description)) {
    root.forbid({"electromagnetic_boundary"}, "where no current flows and no receiver records a field");
  }
  ElectricWalls walls;
  const Node* node = root.find("electromagnetic_boundary");
  if (node == nullptr) return walls;
  std::vector<std::string> keys(ElectricWalls::side_names.begin(), ElectricWalls::side_names.end());
  keys.emplace_back("default");
  const Section table(*node, "[electromagnetic_boundary]", keys);
  if (description.dimension == 2)
    table.forbid({"ymin", "ymax"}, "in 2D, where the sides are xmin, xmax, bottom and top");
  const std::vector<std::string> names(ElectricWalls::wall_names.begin(), ElectricWalls::wall_names.end());
  const auto read = [&](std::string_view key, ElectricWall fallback) {
    const Node* wall = table.find(key);
    if (wall == nullptr) return fallback;
    return static_cast<ElectricWall>(std::ranges::find(names, as_keyword(*wall, names)) - names.begin());
  };
  const ElectricWall fallback = read("default", ElectricWall::open);
  for (int side = 0; side < 6; ++side) {
    if (description.dimension == 3 || side / 2 != 1) walls.sides[side] = read(keys[side], fallback);
  }
  return walls;
}

void check_electroseismics(const CaseDescription& description) {
  check_media_of_method(description);
  check_fields_of_method(description);
  if (description.mode == Mode::shte && !description.output.snapshot_times.empty()) {
    refuse(description.output.place,
           R"(snapshots hold no motion across the plane, which is all that the mode "shte" has)");
  }
  if (!is_electromagnetic(description)) return;
  visit_materials(description, [](const Material& material) {
    if (material.electrics) return;
    refuse(material.place, "Maxwell's equations need the \"conductivity\" of this material{}",
           material.rock ? R"( and its "coupling", or else its "salinity")" : ", in S/m");
  });
}

}  // namespace undula
