// The material of single cells, where it may vary within them.
#pragma once

#include "mesh/geometry.hpp"

namespace undula {

template <int Dim>
const Material& material_of(const Mesh<Dim>& mesh, Index cell) {
  return mesh.materials[mesh.cell_material[cell]];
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
double cell_speed(const Mesh<Dim>& mesh, Index cell) {
  const Property& vp = material_of(mesh, cell).vp;
  if (!vp.varies()) return vp.least();
  const Eigen::Matrix<double, Dim, Dim + 1> corners = user_corners(mesh, cell);
  const Point<Dim> centre = corners.rowwise().mean();
  double sum = 0;
  for (int a = 0; a <= Dim; ++a) sum += std::pow(vp.at(Point<Dim>((centre + corners.col(a)) / 2)), -2);
  return std::sqrt((Dim + 1) / sum);
}

}  // namespace undula
