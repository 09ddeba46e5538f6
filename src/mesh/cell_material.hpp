// The material of single cells, where it may vary within them.
#pragma once

#include <algorithm>

#include "mesh/geometry.hpp"

namespace undula {

template <int Dim>
const Material& material_of(const Mesh<Dim>& mesh, Index cell) {
  return mesh.materials[mesh.cell_material[cell]];
}

template <int Dim>
Phase phase_of(const Mesh<Dim>& mesh, Index cell) {
  return material_of(mesh, cell).phase();
}

template <int Dim>
bool is_porous(const Mesh<Dim>& mesh) {
  return std::ranges::any_of(mesh.materials, [](const Material& material) { return material.pores.has_value(); });
}

/// The mean normal stress is this tensor : grad u. Since the flux is symmetric, it is the stress of a unit swelling.
template <int Dim>
Eigen::Matrix<double, Dim, Dim> mean_stress_weights(const Material& material, const Point<Dim>& point) {
  const Gradient stress =
      material.medium().flux(3, material.coefficients_at(point), {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  const auto in_3d = [](Eigen::Index axis) { return axis == Dim - 1 ? 2 : axis; };
  return Eigen::Matrix<double, Dim, Dim>::NullaryExpr(
      [&](Eigen::Index i, Eigen::Index j) { return stress[in_3d(i)][in_3d(j)] / 3; });
}

/// A cell's corners in the user's coordinates, as columns. Times barycentric coordinates, they give the point.
template <int Dim>
Eigen::Matrix<double, Dim, Dim + 1> user_corners(const Mesh<Dim>& mesh, Index cell) {
  Eigen::Matrix<double, Dim, Dim + 1> corners;
  for (int a = 0; a <= Dim; ++a) corners.col(a) = mesh.origin + mesh.vertices[mesh.cells[cell][a]];
  return corners;
}

/// The speed of a wave that is longer than the cell, from a few points in it.
template <int Dim>
double cell_speed(const Mesh<Dim>& mesh, Index cell, const Property& speed) {
  if (!speed.varies()) return speed.least();
  const Eigen::Matrix<double, Dim, Dim + 1> corners = user_corners(mesh, cell);
  const Point<Dim> centre = corners.rowwise().mean();
  double sum = 0;
  for (int a = 0; a <= Dim; ++a) sum += std::pow(speed.at(Point<Dim>((centre + corners.col(a)) / 2)), -2);
  return std::sqrt((Dim + 1) / sum);
}

/// That of the P wave.
template <int Dim>
double cell_speed(const Mesh<Dim>& mesh, Index cell) {
  return cell_speed(mesh, cell, material_of(mesh, cell).vp());
}

template <int Dim>
double cell_slowest(const Mesh<Dim>& mesh, Index cell) {
  return cell_speed(mesh, cell, material_of(mesh, cell).slowest());
}

}  // namespace undula
