#include "mesh/located_points.hpp"

#include <utility>

#include "base/text.hpp"
#include "mesh/cell_material.hpp"
#include "model/layers.hpp"
#include "survey/depths.hpp"

namespace undula {

template <int Dim>
Survey<Dim> place_survey(const CaseDescription& description, const Mesh<Dim>& mesh) {
  Survey<Dim> survey;
  const Box<Dim> box = box_around(mesh.vertices);
  survey.rounding = relative_rounding * box.diameter();
  std::optional<Layers<Dim>> layers;
  if (const auto* domain = std::get_if<DomainDescription>(&description.geometry)) layers.emplace(*domain);

  std::vector<Point<Dim>> points;
  for_each_point(description, [&](const Position& position, const Place&, const auto&) {
    points.push_back(to_point<Dim>(position) - mesh.origin);
  });
  auto found = locate(mesh, points, survey.rounding);

  std::vector<bool> moved(points.size());
  std::size_t next = 0;
  for_each_point(description, [&](const Position& position, const Place& place, const auto& name) {
    const std::size_t i = next++;
    if (!found[i].empty() && found[i].front().barycentric.minCoeff() > -1e-12) return;
    const auto wall = nearest_wall(mesh, points[i], std::numeric_limits<double>::infinity());
    if (!wall) refuse(place, "{} at {} m is far outside the model", name(), to_text<Dim>(to_point<Dim>(position)));
    if (wall->distance > survey.rounding && !(layers && layers->holds(to_point<Dim>(position), survey.rounding))) {
      refuse_outside<Dim>(place, name(), to_point<Dim>(position), mesh.origin + wall->point,
                          layers ? layers->box() : Box<Dim>{mesh.origin + box.low, mesh.origin + box.high});
    }
    points[i] = wall->point;
    moved[i] = true;
  });
  if (std::count(moved.begin(), moved.end(), true) > 0) found = locate(mesh, points, survey.rounding);

  for (std::size_t i = 0; i < points.size(); ++i) {
    auto& list = i < description.sources.size() ? survey.sources : survey.receivers;
    list.push_back({points[i], std::move(found[i]), moved[i]});
  }
  return survey;
}

template <int Dim>
CaseDescription buried_in_mesh(CaseDescription description, const Mesh<Dim>& mesh) {
  std::vector<Point<Dim>> places;
  for_each_buried_point(description, [&](const Position& position, double, const Place&) {
    places.push_back(to_point<Dim>(position) - mesh.origin);
  });
  if (places.empty()) return description;
  const std::vector<std::optional<double>> heights = surface_heights(mesh, places);
  auto height = heights.begin();
  for_each_buried_point(description, [&](Position& position, double depth, const Place& place) {
    if (!*height) {
      refuse(place, "no part of the model lies under {} m; move that point",
             to_text<Dim - 1>(to_point<Dim - 1>(position)));
    }
    position.back() = mesh.origin[Dim - 1] + **height++ - depth;
  });
  return description;
}

template <int Dim>
void record_positions(const Survey<Dim>& survey, const Mesh<Dim>& mesh, CaseDescription& description) {
  std::size_t next = 0;
  for_each_point(description, [&](Position& position, const Place&, const auto&) {
    const PlacedPoint<Dim>& placed = survey.point(next++);
    if (placed.moved) Eigen::Map<Point<Dim>>(position.data()) = mesh.origin + placed.point;
  });
}

template decltype(place_survey<2>) place_survey<2>;
template decltype(place_survey<3>) place_survey<3>;
template decltype(buried_in_mesh<2>) buried_in_mesh<2>;
template decltype(buried_in_mesh<3>) buried_in_mesh<3>;
template decltype(record_positions<2>) record_positions<2>;
template decltype(record_positions<3>) record_positions<3>;

}  // namespace undula
