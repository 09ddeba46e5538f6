// Biot's equations on a mesh, as  mass x'' + damping x' + stiffness x = load.  x holds the solid's displacement at the
// centre of each face, and then the flow through each face; in the mode SHTE, that in each cell.
#pragma once

#include "model/biot.hpp"
#include "nonconforming/cell_mesh.hpp"
#include "nonconforming/sparse.hpp"
#include "survey/survey.hpp"

namespace undula::nonconforming {

/// The axes of a vector's components, out of x, y and z.
std::vector<int> axis_numbers(Quantity quantity, int dimension, Mode mode);

struct BiotMatrices {
  Sparse mass;
  Sparse damping;
  Sparse stiffness;
  Index solid_unknowns = 0;
  int components = 0;  ///< of a face's solid unknowns, the only ones that the mass and the damping couple
};

/// Whether the stiffness penalises jumps of the displacement. Without that, Korn's inequality fails.
enum class Jumps { penalised, free };

class BiotSpace {
 public:
  BiotSpace(const Ground& ground, Mode mode);

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index solid_unknowns() const { return solid_unknowns_; }
  [[nodiscard]] const Biot& medium(Index cell) const { return media_[ground_.mesh.cell_material[cell]]; }

  /// The solid's, face by face, and then the fluid's. The next five have a column for each of them.
  [[nodiscard]] std::vector<Index> unknowns(Index cell) const;
  [[nodiscard]] MatrixXd displacement(Index cell, const Vector3d& point) const;
  /// Row 3 i + j is the derivative of component i along axis j.
  [[nodiscard]] MatrixXd displacement_gradient(Index cell, const Vector3d& point) const;
  [[nodiscard]] MatrixXd flow(Index cell, const Vector3d& point) const;
  /// These two are means over the cell. The first is minus a third of the trace of the stress.
  [[nodiscard]] MatrixXd pressure(Index cell) const;
  [[nodiscard]] MatrixXd pore_pressure(Index cell) const;

  [[nodiscard]] BiotMatrices assemble(Jumps jumps = Jumps::penalised) const;

 private:
  [[nodiscard]] int components() const { return static_cast<int>(axes_.size()); }
  [[nodiscard]] int solid_columns() const { return components() * static_cast<int>(ground_.face_numbers.each); }
  [[nodiscard]] int columns() const {
    return solid_columns() + (across_ ? 1 : static_cast<int>(ground_.face_numbers.each));
  }
  [[nodiscard]] double direction(Index cell, int face) const {
    return ground_.face(cell, face).inner.cell == cell ? 1 : -1;
  }

  [[nodiscard]] MatrixXd displacement_from(const RowVectorXd& functions) const;
  [[nodiscard]] MatrixXd flow(Index number, const Cell& cell, const Vector3d& point) const;
  /// The mean divergences of u and of w, a row each.
  [[nodiscard]] MatrixXd divergences(Index number, const Cell& cell) const;
  [[nodiscard]] MatrixXd cell_stiffness(Index number, const Cell& cell) const;
  void add_inertia(Index number, const Cell& cell, SparseSum& mass, SparseSum& damping) const;
  void add_jump(const Face& face, SparseSum& stiffness) const;

  const Ground& ground_;
  bool across_;
  std::vector<int> axes_;
  std::vector<Biot> media_;
  std::vector<Index> first_solid_;  ///< of each face
  std::vector<Index> fluid_;        ///< of each face or cell
  Index solid_unknowns_ = 0;
  Index size_ = 0;
};

}  // namespace undula::nonconforming
