#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/model.hpp"
#include "model/point.hpp"

namespace undula {

using Index = std::int32_t;

/// Vertex numbers in ascending order. The elements are symmetric, so edges and faces then need no orientation.
template <int Vertices>
using Simplex = std::array<Index, Vertices>;

template <int Dim>
struct BoundaryFacet {
  Simplex<Dim> vertices;
  BoundaryCondition condition = BoundaryCondition::free;
};

/// A conforming mesh of triangles or tetrahedra. No cell is degenerate, and every vertex belongs to a cell.
template <int Dim>
struct Mesh {
  Point<Dim> origin = Point<Dim>::Zero();  ///< in the user's coordinates, near the mesh
  std::vector<Point<Dim>> vertices;        ///< m from the origin
  std::vector<Simplex<Dim + 1>> cells;
  std::vector<Index> cell_material;     ///< into `materials`
  std::vector<std::int64_t> cell_tags;  ///< each cell's element number in the user's file; empty without one
  std::vector<Material> materials;
  std::vector<BoundaryFacet<Dim>> boundary;  ///< every facet that has only one cell
};

}  // namespace undula
