#pragma once

#include <gtest/gtest.h>

#include <random>

#include "nonconforming/cell_mesh.hpp"

namespace undula::nonconforming {

inline void PrintTo(const Shape* shape, std::ostream* out) { *out << shape->name; }

inline auto every_shape() {
  return testing::Values(&shape_of(2, false), &shape_of(2, true), &shape_of(3, false), &shape_of(3, true));
}

inline std::string name_of_shape(const testing::TestParamInfo<const Shape*>& info) {
  return std::string(info.param->name);
}

/// The unit square or cube. With a seed, the lines of its grid and the inner vertices of simplices move at random.
template <int Dim>
Ground unit_ground_in(bool boxes, int cells, const Material& material, BoundaryCondition condition, unsigned seed) {
  std::mt19937 random(seed);
  const auto jitter = [&] { return seed == 0 ? 0 : 0.25 / cells * (1.0 * random() / std::mt19937::max() - 0.5); };
  std::array<std::vector<double>, Dim> lines;
  for (std::vector<double>& line : lines) {
    for (int i = 0; i <= cells; ++i) line.push_back(1.0 * i / cells + (i % cells > 0 ? jitter() : 0));
  }
  Mesh<Dim> mesh = grid_mesh<Dim>(lines);
  for (Point<Dim>& vertex : mesh.vertices) {
    for (double& x : vertex) x += !boxes && x > 0 && x < 1 ? jitter() : 0;
  }
  mesh.materials = {material};
  for (BoundaryFacet<Dim>& facet : mesh.boundary) facet.condition = condition;
  return ground_of(mesh, boxes);
}

/// lambda = G = rho = 1.
inline Material unit_solid() { return isotropic_material(std::sqrt(3.0), 1, 1); }

inline Ground unit_ground(const Shape& shape, int cells, const Material& material = unit_solid(),
                          BoundaryCondition condition = BoundaryCondition::free, unsigned seed = 0) {
  return (shape.dimension == 2 ? unit_ground_in<2> : unit_ground_in<3>)(shape.is_box, cells, material, condition, seed);
}

}  // namespace undula::nonconforming
