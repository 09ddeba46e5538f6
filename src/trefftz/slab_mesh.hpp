// A mesh as Trefftz-DG sees it: uniform cells that are unions of simplices, and the faces between them.
#pragma once

#include <functional>
#include <span>

#include "mesh/mesh.hpp"
#include "trefftz/wave_basis.hpp"

namespace undula::trefftz {

struct Cell {
  std::vector<MatrixXd> simplices;  ///< with corners as columns
  CellMedium medium;
  std::vector<Index> faces{};
};

struct Face {
  MatrixXd corners;
  MatrixXd frame;              ///< orthonormal columns; the first is the normal out of the first cell
  std::array<Index, 2> cells;  ///< the second is negative at a boundary
  BoundaryCondition condition = BoundaryCondition::free;

  [[nodiscard]] bool is_boundary() const { return cells[1] < 0; }
  [[nodiscard]] Index across_from(Index cell) const { return cells[cells[0] == cell ? 1 : 0]; }
};

struct SlabMesh {
  int dimension = 0;
  std::vector<Cell> cells;
  std::vector<Face> faces;

  /// The edge of the regular simplex with the cell's volume.
  [[nodiscard]] double size_of(Index cell) const;
  /// The least time in which a wave gets from a face of any cell to the corner across.
  [[nodiscard]] double shortest_crossing() const;
};

/// `simplices` has dimension + 1 columns of `vertices` for each, and so many in a row make up the cell of one medium.
/// `condition_of` is given the vertices of an outer face in ascending order.
SlabMesh connect_simplices(const MatrixXd& vertices, std::span<const Index> simplices,
                           const std::vector<CellMedium>& media,
                           const std::function<BoundaryCondition(std::span<const Index>)>& condition_of);

/// Cells between ascending coordinates, with the boundaries at the low and the high end.
SlabMesh line_mesh(const std::vector<double>& ends, const std::vector<CellMedium>& media,
                   std::array<BoundaryCondition, 2> conditions);

}  // namespace undula::trefftz
