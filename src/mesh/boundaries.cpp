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

Wall wall_of_side(const BoundaryDescription& boundary, std::string_view side) {
  for (const NamedWall& named : boundary.walls) {
    if (named.name == side) return named.wall;
  }
  return boundary.fallback.value_or(side == "top" ? Wall::free : Wall::absorbing);
}

template <int Dim>
double free_wall_gap(const CaseDescription& description) {
  const auto& domain = std::get<DomainDescription>(description.geometry);
  const Layers<Dim> layers(domain);
  const auto gaps_of = [&](const std::vector<Point<Dim>>& points) {
    std::vector<double> gaps;
    for (const Point<Dim>& point : points) {
      const Material& material = domain.layers[layers.layer_at(point)].material;
      const double gap = distance_to_wall(layers, description.boundary, point, holding_wall(material.medium()));
      gaps.push_back(gap > relative_rounding * layers.box().diameter() ? gap / material.slowest().at(point) : 0);
    }
    return gaps;
  };
  const Stations<Dim> stations(description);
  return smallest_wall_gap(description, gaps_of(stations.sources), gaps_of(stations.receivers));
}

template double free_wall_gap<2>(const CaseDescription&);
template double free_wall_gap<3>(const CaseDescription&);

}  // namespace undula
