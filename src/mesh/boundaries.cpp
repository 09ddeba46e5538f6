#include "mesh/boundaries.hpp"

#include "survey/stations.hpp"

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

BoundaryCondition condition_of_side(const Boundaries& boundary, std::string_view side) {
  for (const NamedBoundary& named : boundary.conditions) {
    if (named.name == side) return named.condition;
  }
  return boundary.fallback.value_or(side == "top" ? BoundaryCondition::free : BoundaryCondition::absorbing);
}

template <int Dim>
double free_boundary_gap(const Model& model, const Survey& survey) {
  const auto& domain = std::get<Domain>(model.geometry);
  const Layers<Dim> layers(domain);
  const auto gaps_of = [&](const std::vector<Point<Dim>>& points) {
    std::vector<double> gaps;
    for (const Point<Dim>& point : points) {
      const Material& material = domain.layers[layers.layer_at(point)].material;
      const double gap = distance_to_boundary(layers, model.boundary, point, dirichlet_condition(material.phase()));
      gaps.push_back(gap > relative_rounding * layers.box().diameter() ? gap / material.slowest().at(point) : 0);
    }
    return gaps;
  };
  const Stations<Dim> stations(survey);
  return smallest_boundary_gap(survey, gaps_of(stations.sources), gaps_of(stations.receivers));
}

template double free_boundary_gap<2>(const Model&, const Survey&);
template double free_boundary_gap<3>(const Model&, const Survey&);

}  // namespace undula
