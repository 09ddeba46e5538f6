#include "nonconforming/recovery.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <map>
#include <set>

namespace undula::nonconforming {
namespace {

/// Sets the weights that evaluate the least-squares quadratic at `point`. Where the samples cannot tell, a small
/// penalty drops the quadratic terms first and then the linear ones.
void fit_quadratic(std::vector<Sample>& samples, const Vector3d& point, const Vector3d& lengths) {
  using Terms = Eigen::Matrix<double, 10, 1>;
  const auto terms_of = [&](const Sample& sample) {
    const Vector3d x = (sample.point - point).cwiseQuotient(lengths);
    return Terms{1, x[0], x[1], x[2], x[0] * x[0], x[1] * x[1], x[2] * x[2], x[0] * x[1], x[0] * x[2], x[1] * x[2]};
  };
  Eigen::Matrix<double, 10, 10> normal = Terms{0, 1e-9, 1e-9, 1e-9, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4}.asDiagonal();
  for (Sample& sample : samples) {
    const Terms terms = terms_of(sample);
    sample.weight = std::pow(1 + terms.segment<3>(1).squaredNorm(), -2);
    normal += sample.weight * terms.lazyProduct(terms.transpose());
  }
  const Terms dual = normal.llt().solve(Terms::UnitX());
  for (Sample& sample : samples) sample.weight *= dual.dot(terms_of(sample));
}

}  // namespace

Recovery::Recovery(const Ground& ground, double rounding)
    : ground_(ground), rounding_(rounding), cells_of_vertices_(ground.mesh.vertices.size()) {
  for (Index cell = 0; cell < ground.mesh.size(); ++cell) {
    for (const Index vertex : ground.mesh.corners_of(cell)) cells_of_vertices_[vertex].push_back(cell);
  }
}

std::vector<Sample> Recovery::at_point(const Station& station) {
  std::vector<Sample> samples;
  samples.reserve(station.cells.size());
  for (const Index cell : station.cells) samples.push_back({cell, station.point, 1.0 / station.cells.size()});
  return samples;
}

bool Recovery::is_on_free_boundary(const Station& station) const {
  return std::ranges::any_of(station.cells, [&](Index number) {
    const Cell cell = ground_.mesh.cell(number);
    for (int local = 0; local < cell.faces(); ++local) {
      const Face& face = ground_.face(number, local);
      if (face.is_boundary() && face.condition == BoundaryCondition::free &&
          cell.distance_to_face(local, station.point) <= rounding_)
        return true;
    }
    return false;
  });
}

bool Recovery::bounds_material(Index cell, int face) const {
  const Face& both = ground_.face(cell, face);
  return both.is_boundary() ||
         ground_.mesh.cell_material[both.inner.cell] != ground_.mesh.cell_material[both.outer.cell];
}

std::optional<Vector3d> Recovery::surface_at(const std::vector<Index>& cells, const Vector3d& point) const {
  std::optional<Vector3d> normal;
  for (const Index number : cells) {
    const Cell cell = ground_.mesh.cell(number);
    for (int face = 0; face < cell.faces(); ++face) {
      if (!bounds_material(number, face) || cell.distance_to_face(face, point) > rounding_) continue;
      if (!normal || std::abs(cell.normal(face).z()) > std::abs(normal->z())) normal = cell.normal(face);
    }
  }
  return normal;
}

std::vector<Index> Recovery::grown(const std::vector<Index>& cells) const {
  std::set<Index> all;
  for (const Index cell : cells) {
    for (const Index vertex : ground_.mesh.corners_of(cell)) {
      for (const Index other : cells_of_vertices_[vertex]) {
        if (ground_.mesh.cell_material[other] == ground_.mesh.cell_material[cell]) all.insert(other);
      }
    }
  }
  return {all.begin(), all.end()};
}

std::vector<Sample> Recovery::fitted(const Station& station, bool on_surfaces) const {
  const std::size_t enough = ground_.mesh.shape->dimension == 2 ? 9 : 20;
  std::map<Index, std::vector<Index>> by_material;
  for (const Index cell : station.cells) by_material[ground_.mesh.cell_material[cell]].push_back(cell);
  std::vector<Sample> all;
  for (const auto& [material, touching] : by_material) {
    const std::optional<Vector3d> normal = on_surfaces ? surface_at(touching, station.point) : std::nullopt;
    std::vector<Index> patch = grown(touching);
    if (normal || patch.size() < enough) patch = grown(patch);
    std::vector<Sample> samples;
    for (const Index number : patch) {
      const Cell cell = ground_.mesh.cell(number);
      if (!normal) samples.push_back({number, cell.centre()});
      for (int face = 0; normal && face < cell.faces(); ++face) {
        if (bounds_material(number, face) && normal->dot(cell.normal(face)) > 0.8)
          samples.push_back({number, cell.face_centre(face)});
      }
    }
    const Vector3d lengths = ground_.mesh.cell(touching.front()).lengths();
    fit_quadratic(samples, station.point, lengths.cwiseMax(rounding_));
    for (const Sample& sample : samples) all.push_back({sample.cell, sample.point, sample.weight / by_material.size()});
  }
  return all;
}

}  // namespace undula::nonconforming
