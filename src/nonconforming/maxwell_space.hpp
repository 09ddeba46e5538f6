// Maxwell's equations on a mesh. One field, X, lies on the edges, and the other, Y, in the cells:
//
//   inertia X' + loss X - curl^T Y = load,        cell_inertia Y' + cell_loss Y + curl X = load.
//
// X is E and Y is H, except in the mode SHTE, where X is H and Y is -E. The unknowns are those of X, and then those of
// Y. Y is constant in a cell, but in a brick each component is linear along its own axis, as the curl of X is.
#pragma once

#include "nonconforming/cell_mesh.hpp"
#include "nonconforming/sparse.hpp"

namespace undula::nonconforming {

struct MaxwellMatrices {
  Sparse inertia;
  Sparse loss;
  Sparse curl;
  VectorXd cell_inertia;
  VectorXd cell_loss;
};

class MaxwellSpace {
 public:
  /// Every material has its electrics. An open boundary absorbs.
  MaxwellSpace(CellMesh mesh, const ElectricBoundaries& conditions, Mode mode);

  [[nodiscard]] Index cells() const { return mesh_.size(); }
  [[nodiscard]] Index edges() const { return edges_.count; }
  [[nodiscard]] Index size() const { return edges() + cells() * static_cast<Index>(samples_.size()); }

  [[nodiscard]] std::vector<Index> unknowns(Index cell) const;
  /// With a column for each of them.
  [[nodiscard]] MatrixXd electric(Index cell, const Vector3d& point) const;
  [[nodiscard]] MatrixXd magnetic(Index cell, const Vector3d& point) const;

  [[nodiscard]] MaxwellMatrices assemble() const;
  /// Of a sheet of current, in A/m, over the top, which insulates.
  void add_sheet(const Vector3d& current, Index source, SparseSum& loads) const;

 private:
  /// A value of Y: of one component, at that share of the cell's length along it from its centre.
  struct Sample {
    int axis = 0;
    double offset = 0;
  };

  /// What multiplies a field's derivative, and the field itself.
  struct Coefficients {
    double inertia = 0;
    double loss = 0;
  };

  [[nodiscard]] Coefficients coefficients(Index cell, bool on_edges) const;
  /// Of X along a boundary, for the Y beside it.
  [[nodiscard]] double boundary_ratio(Index cell, ElectricCondition condition) const;
  [[nodiscard]] Matrix3Xd oriented(Index cell, Matrix3Xd functions) const;
  [[nodiscard]] MatrixXd field(Index number, const Vector3d& point, bool on_edges) const;
  /// The parts along a face of its cell's edge functions.
  [[nodiscard]] Matrix3Xd traces(const CellFace& face, const Cell& cell, const Vector3d& point) const;

  CellMesh mesh_;
  ElectricBoundaries conditions_;
  bool across_;
  Parts edges_;
  std::vector<CellFace> boundary_;
  std::vector<Sample> samples_;
};

}  // namespace undula::nonconforming
