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
  return std::ranges::any_of(mesh.materials, [](const Material& material) { return material.rock.has_value(); });
}

/// In Pa, at a point in the user's coordinates.
template <int Dim>
double bulk_modulus(const Material& material, const Point<Dim>& point) {
  return material.rho().at(point) *
         (std::pow(material.vp().at(point), 2) - 4.0 / 3 * std::pow(material.vs().at(point), 2));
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
