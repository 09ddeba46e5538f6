#include "mesh/located_points.hpp"

#include <utility>

#include "base/text.hpp"
#include "mesh/cell_material.hpp"
#include "model/layers.hpp"
#include "survey/depths.hpp"

namespace undula {

template <int Dim>
LocatedPoints<Dim> locate_points(const Model& model, const Survey& survey, const Mesh<Dim>& mesh) {
  LocatedPoints<Dim> located;
  const Box<Dim> box = box_around(mesh.vertices);
  located.rounding = relative_rounding * box.diameter();
  std::optional<Layers<Dim>> layers;
  if (const auto* domain = std::get_if<Domain>(&model.geometry)) layers.emplace(*domain);

  std::vector<Point<Dim>> points;
  for_each_point(survey, [&](const Position& position, const Place&, const auto&) {
    points.push_back(to_point<Dim>(position) - mesh.origin);
  });
  auto found = locate(mesh, points, located.rounding);

  std::vector<bool> moved(points.size());
  std::size_t next = 0;
  for_each_point(survey, [&](const Position& position, const Place& place, const auto& name) {
    const std::size_t i = next++;
    if (!found[i].empty() && found[i].front().barycentric.minCoeff() > -1e-12) return;
    const auto nearest = nearest_boundary(mesh, points[i], std::numeric_limits<double>::infinity());
    if (!nearest) refuse(place, "{} at {} m is far outside the model", name(), to_text<Dim>(to_point<Dim>(position)));
    if (nearest->distance > located.rounding && !(layers && layers->holds(to_point<Dim>(position), located.rounding))) {
      refuse_outside<Dim>(place, name(), to_point<Dim>(position), mesh.origin + nearest->point,
                          layers ? layers->box() : Box<Dim>{mesh.origin + box.low, mesh.origin + box.high});
    }
    points[i] = nearest->point;
    moved[i] = true;
  });
  if (std::count(moved.begin(), moved.end(), true) > 0) found = locate(mesh, points, located.rounding);

  for (std::size_t i = 0; i < points.size(); ++i) {
    auto& list = i < survey.sources.size() ? located.sources : located.receivers;
    list.push_back({points[i], std::move(found[i]), moved[i]});
  }
  return located;
}

template <int Dim>
Survey buried_in_mesh(Survey survey, const Mesh<Dim>& mesh) {
  std::vector<Point<Dim>> places;
  for_each_buried_point(survey, [&](const Position& position, double, const Place&) {
    places.push_back(to_point<Dim>(position) - mesh.origin);
  });
  if (places.empty()) return survey;
  const std::vector<std::optional<double>> heights = surface_heights(mesh, places);
  auto height = heights.begin();
  for_each_buried_point(survey, [&](Position& position, double depth, const Place& place) {
    if (!*height) {
      refuse(place, "no part of the model lies under {} m; move that point",
             to_text<Dim - 1>(to_point<Dim - 1>(position)));
    }
    position.back() = mesh.origin[Dim - 1] + **height++ - depth;
  });
  return survey;
}

template <int Dim>
Survey with_located_positions(Survey survey, const LocatedPoints<Dim>& located, const Mesh<Dim>& mesh) {
  std::size_t next = 0;
  for_each_point(survey, [&](Position& position, const Place&, const auto&) {
    const LocatedPoint<Dim>& placed = located.point(next++);
    if (placed.moved) Eigen::Map<Point<Dim>>(position.data()) = mesh.origin + placed.point;
  });
  return survey;
}

template decltype(locate_points<2>) locate_points<2>;
template decltype(locate_points<3>) locate_points<3>;
template decltype(buried_in_mesh<2>) buried_in_mesh<2>;
template decltype(buried_in_mesh<3>) buried_in_mesh<3>;
template decltype(with_located_positions<2>) with_located_positions<2>;
template decltype(with_located_positions<3>) with_located_positions<3>;

}  // namespace undula
