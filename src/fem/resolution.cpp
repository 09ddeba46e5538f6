#include "fem/resolution.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/geometry.hpp"

namespace undula {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// Like cell_size on a well-shaped mesh, but a stretched cell counts with its length.
template <int Dim>
double extent(const Mesh<Dim>& mesh, Index cell) {
  double squares = 0;
  for (int a = 0; a <= Dim; ++a) {
    for (int b = 0; b < a; ++b)
      squares += (mesh.vertices[mesh.cells[cell][a]] - mesh.vertices[mesh.cells[cell][b]]).squaredNorm();
  }
  return Dim == 2 ? std::sqrt(squares / 3) : 0.92 * std::sqrt(squares / 6);
}

template <int Dim>
double speed(const Mesh<Dim>& mesh, Index cell) {
  return mesh.materials[mesh.cell_material[cell]].vp.least();
}

template <int Dim>
std::vector<Point<Dim>> points_of(const std::vector<PlacedPoint<Dim>>& placed) {
  std::vector<Point<Dim>> points;
  points.reserve(placed.size());
  for (const auto& one : placed) points.push_back(one.point);
  return points;
}

/// Of the worst material, since a wave may stay in it. Errors grow with about the sixth power of the crossing, so that
/// is what is averaged, over the cells that a wave can pass on its way from a source to a receiver.
template <int Dim>
double path_crossing(const Mesh<Dim>& mesh, const Survey<Dim>& survey, double seconds) {
  double fastest = 0;
  for (const Index material : mesh.cell_material) fastest = std::max(fastest, mesh.materials[material].vp.least());
  const Box<Dim> sources = box_around(points_of(survey.sources));
  const Box<Dim> receivers = box_around(points_of(survey.receivers));
  std::vector<double> sums(mesh.materials.size());
  std::vector<double> volumes(mesh.materials.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Point<Dim> centre = centroid(mesh, cell);
    const double size = extent(mesh, cell);
    if (sources.distance_to(centre) + receivers.distance_to(centre) > fastest * seconds + 2 * size) continue;
    const double cube = size * size * size;
    sums[mesh.cell_material[cell]] += jacobian(mesh, cell) * cube * cube;
    volumes[mesh.cell_material[cell]] += jacobian(mesh, cell);
  }
  double crossing = 0;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    if (volumes[i] > 0)
      crossing = std::max(crossing, std::pow(sums[i] / volumes[i], 1.0 / 6) / mesh.materials[i].vp.least());
  }
  return crossing;
}

/// Takes in the cells of the sources, or of the receivers, and returns their gaps to the free walls.
template <int Dim>
std::vector<double> include_points(const Mesh<Dim>& mesh, const std::vector<PlacedPoint<Dim>>& placed,
                                   const std::vector<PlacedPoint<Dim>>& others, double rounding,
                                   Resolution& resolution) {
  const std::vector<double> distances = nearest_distances(points_of(placed), points_of(others), rounding);
  std::vector<double> gaps;
  for (std::size_t i = 0; i < placed.size(); ++i) {
    const Index cell = placed[i].cells.front().cell;
    const double size = extent(mesh, cell);
    resolution.point_crossing = std::max(resolution.point_crossing, size / speed(mesh, cell));
    resolution.nearness = std::max(resolution.nearness, size / distances[i]);
    const auto wall = nearest_wall(mesh, placed[i].point, 2 * size, Wall::free);
    gaps.push_back(!wall ? infinity : wall->distance > rounding ? wall->distance / speed(mesh, cell) : 0);
  }
  const auto at_vertex = [](const PlacedPoint<Dim>& one) { return one.cells.front().barycentric.maxCoeff() > 0.95; };
  resolution.ends_on_vertices += std::any_of(placed.begin(), placed.end(), at_vertex) ? 1 : 0;
  return gaps;
}

}  // namespace

template <int Dim>
Resolution measure_resolution(const CaseDescription& description, const Mesh<Dim>& mesh, const Survey<Dim>& survey) {
  Resolution resolution;
  resolution.path_crossing = path_crossing(mesh, survey, description.time.end);
  const auto source_gaps = include_points(mesh, survey.sources, survey.receivers, survey.rounding, resolution);
  const auto receiver_gaps = include_points(mesh, survey.receivers, survey.sources, survey.rounding, resolution);
  resolution.wall_gap = smallest_wall_gap(description, source_gaps, receiver_gaps);
  return resolution;
}

template decltype(measure_resolution<2>) measure_resolution<2>;
template decltype(measure_resolution<3>) measure_resolution<3>;

}  // namespace undula
