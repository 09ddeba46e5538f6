// A mesh of any one of the four shapes, and what its cells share.
#pragma once

#include <span>

#include "mesh/mesh.hpp"
#include "nonconforming/cell.hpp"

namespace undula::nonconforming {

struct CellMesh {
  const Shape* shape = nullptr;
  std::vector<Vector3d> vertices{};
  std::vector<Index> corners{};  ///< cell by cell
  std::vector<Index> cell_material{};
  std::vector<Material> materials{};

  [[nodiscard]] Index size() const { return static_cast<Index>(cell_material.size()); }
  [[nodiscard]] std::span<const Index> corners_of(Index cell) const {
    return std::span(corners).subspan(static_cast<std::size_t>(cell) * shape->corners, shape->corners);
  }
  [[nodiscard]] Cell cell(Index number) const;
  [[nodiscard]] const Material& material_of(Index cell) const { return materials[cell_material[cell]]; }
};

/// The faces or the edges of a mesh, numbered as its cells first meet them.
struct Parts {
  Index count = 0;
  std::size_t each = 0;
  std::vector<Index> numbers{};

  [[nodiscard]] std::span<const Index> of_cell(Index cell) const {
    return std::span(numbers).subspan(cell * each, each);
  }
};

/// `parts` are a Shape's faces or edges.
Parts number_parts(const CellMesh& mesh, const std::vector<std::vector<int>>& parts);

/// A face as one of its cells has it.
struct CellFace {
  Index cell = -1;
  int local = 0;
};

struct Face {
  CellFace inner;  ///< its normal points out of this one
  CellFace outer;  ///< none on the boundary
  BoundaryCondition condition = BoundaryCondition::free;

  [[nodiscard]] bool is_boundary() const { return outer.cell < 0; }
};

/// With free boundaries.
std::vector<Face> faces_of(const Parts& numbers);

/// The solid part of a model.
struct Ground {
  CellMesh mesh;
  Parts face_numbers;
  std::vector<Face> faces;

  [[nodiscard]] const Face& face(Index cell, int local) const { return faces[face_numbers.of_cell(cell)[local]]; }
};

template <int Dim>
Vector3d in_space(const Point<Dim>& point) {
  return {point[0], Dim == 3 ? point[1] : 0, point[Dim - 1]};
}

constexpr int simplices_in_box(int dimension) { return dimension == 2 ? 2 : 6; }

/// The boxes between those lines, with x running fastest and each cut into simplices along its diagonal. All are of
/// material 0, and all boundaries are free.
template <int Dim>
Mesh<Dim> grid_mesh(const std::array<std::vector<double>, Dim>& lines);

/// With `boxes`, the mesh must be a grid_mesh, and its simplices are joined again.
template <int Dim>
Ground ground_of(const Mesh<Dim>& mesh, bool boxes);

}  // namespace undula::nonconforming
