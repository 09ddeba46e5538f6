#include "mesh/walls.hpp"

namespace undula {

std::string_view side_name(int dimension, int axis, bool high) {
  if (axis == dimension - 1) return high ? "top" : "bottom";
  if (axis == 0) return high ? "xmax" : "xmin";
  return high ? "ymax" : "ymin";
}

std::vector<std::string> side_names(int dimension) {
  std::vector<std::string> names;
  for (int axis = 0; axis < dimension; ++axis) {
    for (const bool high : {false, true}) names.emplace_back(side_name(dimension, axis, high));
  }
  return names;
}

Wall wall_of_side(const BoundaryDescription& boundary, std::string_view side) {
  for (const NamedWall& named : boundary.walls) {
    if (named.name == side) return named.wall;
  }
  return boundary.fallback.value_or(side == "top" ? Wall::free : Wall::absorbing);
}

}  // namespace undula
