// The sides of a model, and the wall that a case gives each.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/layers.hpp"
#include "planning/case_description.hpp"

namespace undula {

/// The side at the low or the high end of an axis: "xmin", "ymax", or for the last axis "bottom" and "top".
std::string_view side_name(int dimension, int axis, bool high);

/// All four or six of them.
std::vector<std::string> side_names(int dimension);

/// The side's own wall if the case names it, else the default. Without one the top is free and the rest absorbing.
Wall wall_of_side(const BoundaryDescription& boundary, std::string_view side);

/// The wall on which a medium's unknown is zero: the pressure on a free one, and the displacement on a rigid one.
constexpr Wall holding_wall(Medium medium) { return medium == Medium::fluid ? Wall::free : Wall::rigid; }

/// Along the axes, so to the topography it is the depth. Infinite if no wall is of that kind.
template <int Dim>
double distance_to_wall(const Layers<Dim>& layers, const BoundaryDescription& boundary, const Point<Dim>& point,
                        Wall kind) {
  Point<Dim> high = layers.box().high;
  high[Dim - 1] = layers.heights_at(point.template head<Dim - 1>()).front();
  double distance = std::numeric_limits<double>::infinity();
  for (int axis = 0; axis < Dim; ++axis) {
    for (const bool at_high : {false, true}) {
      if (wall_of_side(boundary, side_name(Dim, axis, at_high)) != kind) continue;
      distance = std::min(distance, at_high ? high[axis] - point[axis] : point[axis] - layers.box().low[axis]);
    }
  }
  return distance;
}

/// `smallest_wall_gap` of a [domain], found without a mesh.
template <int Dim>
double free_wall_gap(const CaseDescription& description);

}  // namespace undula
