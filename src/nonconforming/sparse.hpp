// Sparse matrices on the host: their assembly, and the ends of their spectra.
#pragma once

#include <Eigen/SparseCore>
#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace undula::nonconforming {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor, Index>;

/// Stands for an unknown that a cell does not have, or that a boundary holds at zero.
inline constexpr Index absent = -1;

class SparseSum {
 public:
  SparseSum(Eigen::Index rows, Eigen::Index columns) : sum_(rows, columns) {}

  /// Leaves out the entries that are only rounding.
  void add(std::span<const Index> rows, std::span<const Index> columns, const Eigen::MatrixXd& block);
  void add(std::span<const Index> both, const Eigen::MatrixXd& block) { add(both, both, block); }
  [[nodiscard]] Sparse take();

 private:
  void merge();

  Sparse sum_;
  std::vector<Eigen::Triplet<double, Index>> pending_;
};

/// One compiled copy of each of Eigen's larger algorithms serves all callers.
Sparse product(const Sparse& left, const Sparse& right);
Sparse transposed(const Sparse& matrix);
Sparse combination(double a, const Sparse& first, double b, const Sparse& second);
Sparse diagonal_matrix(const Eigen::VectorXd& entries);
Sparse part_of(const Sparse& matrix, Index first_row, Index rows, Index first_column, Index columns);
Eigen::VectorXd times(const Sparse& matrix, const Eigen::VectorXd& vector);
/// By conjugate gradients, to that relative residual.
Eigen::VectorXd solve_iteratively(const Sparse& matrix, const Eigen::VectorXd& load, double tolerance);

struct SpectralRange {
  double least = 0;
  double most = 0;
};

/// Of mass^-1 matrix, from inside, by Lanczos's method. Both are symmetric, and the mass is well conditioned.
SpectralRange spectral_range(const Sparse& matrix, const Sparse& mass);

}  // namespace undula::nonconforming
