// The sides of a model, and the boundary condition that a case gives each.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/layers.hpp"
#include "model/model.hpp"
#include "survey/survey.hpp"

namespace undula {

/// The side at the low or the high end of an axis: "xmin", "ymax", or for the last axis "bottom" and "top".
std::string_view side_name(int dimension, int axis, bool high);

/// All four or six of them.
std::vector<std::string> side_names(int dimension);

/// The side's own condition if the case names it, else the default. Without one the top is free and the rest absorbing.
BoundaryCondition condition_of_side(const Boundaries& boundary, std::string_view side);

/// The condition under which a phase's unknown is zero: the pressure on a free boundary, and the displacement on a
/// rigid one.
constexpr BoundaryCondition dirichlet_condition(Phase phase) {
  return phase == Phase::fluid ? BoundaryCondition::free : BoundaryCondition::rigid;
}

/// Along the axes, so to the topography it is the depth. Infinite if no boundary is of that kind.
template <int Dim>
double distance_to_boundary(const Layers<Dim>& layers, const Boundaries& boundary, const Point<Dim>& point,
                            BoundaryCondition kind) {
  Point<Dim> high = layers.box().high;
  high[Dim - 1] = layers.heights_at(point.template head<Dim - 1>()).front();
  double distance = std::numeric_limits<double>::infinity();
  for (int axis = 0; axis < Dim; ++axis) {
    for (const bool at_high : {false, true}) {
      if (condition_of_side(boundary, side_name(Dim, axis, at_high)) != kind) continue;
      distance = std::min(distance, at_high ? high[axis] - point[axis] : point[axis] - layers.box().low[axis]);
    }
  }
  return distance;
}

/// `smallest_boundary_gap` of a [domain], found without a mesh.
template <int Dim>
double free_boundary_gap(const Model& model, const Survey& survey);

}  // namespace undula
