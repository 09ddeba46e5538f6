// One cell's equations in a slab, solved for all that can enter it.
#pragma once

#include "trefftz/slab_mesh.hpp"

namespace undula::trefftz {

/// With the impedances Z1 and Z2 of the two sides, and tractions along the normal out of the first,
///   v* = (Z1 v1 + Z2 v2 + 2 beta (T2 - T1)) / (Z1 + Z2),  T* = (Z2 T1 + Z1 T2 + 2 alpha Z1 Z2 (v2 - v1)) / (Z1 + Z2)
/// for each component. It takes away energy in proportion to alpha and beta times the squares of the jumps.
struct Flux {
  double alpha = 0.5;
  double beta = 0.5;

  /// Then a cell needs only one wave of its neighbour for each component, and otherwise two.
  [[nodiscard]] bool is_upwind() const { return alpha == 0.5 && beta == 0.5; }
};

/// The velocity and the stress at a point and a time, on the side of that cell.
using Solution = std::function<Motion(const VectorXd& point, double time, Index cell)>;

/// A cell's output is its coefficients at the slab's top; if asked for, the mean of those of its velocity; and the
/// waves that leave through its ports. Those are moments over a face and the slab, face by face.
struct Scattering {
  MatrixXd matrix;              ///< the output for the coefficients at the bottom, and then for the waves that enter
  MatrixXd response;            ///< the output for the right-hand side of each test function
  std::vector<MatrixXd> terms;  ///< see taylor_terms
  MatrixXd inlets;              ///< the right-hand sides for the moments of `incident_waves`
};

/// What the cells of a run share.
class SlabSpace {
 public:
  SlabSpace(SlabMesh mesh, int degree, double dt, Flux flux);

  [[nodiscard]] const SlabMesh& mesh() const { return mesh_; }
  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] double dt() const { return dt_; }

  [[nodiscard]] WaveSystem system(Index cell) const { return {mesh_.dimension, mesh_.cells[cell].medium}; }
  [[nodiscard]] Polynomials polynomials(Index cell) const;
  [[nodiscard]] int modes(Index cell) const;
  /// For each of its two cells.
  [[nodiscard]] int ports(const Face& face) const;

  [[nodiscard]] Scattering scattering(Index cell, bool with_mean_velocity) const;

  /// The part of a field that comes in through the cell's absorbing boundaries, in the slab that starts then.
  [[nodiscard]] VectorXd incident_waves(Index cell, const Solution& incident, double start) const;

 private:
  [[nodiscard]] int face_modes() const { return polynomial_count(mesh_.dimension, degree_); }
  /// The moments over the face and the slab of one combination of fields, for each basis function.
  [[nodiscard]] MatrixXd trace(const MatrixXd& restriction, const std::vector<MatrixXd>& in_time,
                               const VectorXd& weights) const;

  SlabMesh mesh_;
  int degree_;
  double dt_;
  Flux flux_;
  Rule cell_rule_;
  Rule face_rule_;
  Rule time_rule_;
  MatrixXd face_moments_;  ///< from values at the rule's points to the means of their products with orthonormal modes
  MatrixXd time_moments_;  ///< likewise
};

}  // namespace undula::trefftz
