// Leapfrog on the device, with the velocity v at half steps and the damping centred, so that no drag limits the step:
//
//   (mass + dt/2 damping) (v after - v before) = dt (load - stiffness x - damping v before).
//
// The solid's part of that matrix is inverted face by face. What is left for the fluid is solved by a fixed number of
// Chebyshev's iterations, which need no sums over the mesh.
#pragma once

#include "kernels/sparse/sparse_fields.hpp"
#include "nonconforming/biot_space.hpp"

namespace undula::nonconforming {

class BiotStepper {
 public:
  static constexpr int rows = WaveFields::record_rows;

  /// `loads` has a column a source, and `sampling` a row a channel. The fluid's inertia is up to 2 `accuracy` too
  /// large.
  BiotStepper(const BiotMatrices& matrices, const Sparse& loads, const Sparse& sampling, double dt, double accuracy);

  [[nodiscard]] int iterations() const { return iterations_; }

  /// Up to `rows` rows of one amplitude a source.
  void set_amplitudes(std::span<const double> values) { fields_->write(amplitudes_, values); }
  /// Moves x on by a step, and records it in that row.
  void move(int row);
  /// Moves v on by a step, with the sources of that row if there is one, and perhaps a load on the fluid's unknowns.
  void accelerate(std::optional<int> row, const VectorXd* fluid_load = nullptr);
  void fetch_records(std::span<double> values) { fields_->read(records_, values); }

  [[nodiscard]] VectorXd displacements() { return read(x_, solid_ + fluid_); }
  [[nodiscard]] VectorXd fluid_velocities() { return read(v_ + solid_, fluid_); }

  void restart() { fields_->clear(); }
  void visit_state(const StateVisitor& visit);

 private:
  [[nodiscard]] int upload(const Sparse& matrix);
  [[nodiscard]] VectorXd read(DofIndex first, Index count);
  void prepare_fluid_solve(const Sparse& matrix, double accuracy);
  /// From `rest_`. Returns the dof of the solution.
  DofIndex solve_fluid();

  double dt_;
  Index solid_;
  Index fluid_;
  Index sources_;
  Index channels_;

  // The vectors. x and v lie together.
  DofIndex x_, v_, force_, rest_, iterates_, amplitudes_, records_;
  std::unique_ptr<SparseFields> fields_;

  // The matrices, where A is the one above, u its solid part and w its fluid part.
  int stiffness_ = 0, damping_ = 0, loads_ = 0, sampling_ = 0;
  int solid_inverse_ = 0;  ///< Auu^-1
  int to_fluid_ = 0;       ///< -Awu Auu^-1
  int to_solid_ = 0;       ///< its transpose
  int scaling_ = 0;        ///< a multiple of the inverse diagonal of  S = Aww - Awu Auu^-1 Auw
  int iteration_ = 0;      ///< 1 - scaling S
  double contraction_ = 0;
  int iterations_ = 0;
  double overshoot_ = 0;
};

}  // namespace undula::nonconforming
