// The boundaries of the electromagnetic fields.
#include <algorithm>

#include "case/toml/sections.hpp"
#include "survey/quantities.hpp"

namespace undula {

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

}  // namespace undula
