#include "element/generator/modal_gradient.hpp"

#include <Eigen/LU>
#include <cmath>
#include <numeric>

#include "element/generator/symmetry.hpp"

namespace undula {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

Representation node_representation(const ReferenceElement& element) {
  Representation representation;
  for (const MatrixXd& permutation : vertex_permutations(element.dimension())) {
    const MatrixXd moved = element.nodes() * permutation.transpose();
    representation.emplace_back(MatrixXd::NullaryExpr(
        element.size(), element.size(),
        [&](Eigen::Index i, Eigen::Index j) { return element.nodes().row(i) == moved.row(j) ? 1.0 : 0.0; }));
  }
  return representation;
}

/// G with G^T G = `products` and independent rows, by Cholesky's method with pivoting.
MatrixXd square_root(MatrixXd products) {
  const double rounding = 1e-11 * products.diagonal().maxCoeff();
  MatrixXd root(0, products.cols());
  for (Eigen::Index pivot = 0; products.diagonal().maxCoeff(&pivot) > rounding;) {
    const Eigen::RowVectorXd row = products.row(pivot) / std::sqrt(products(pivot, pivot));
    root.conservativeResize(root.rows() + 1, Eigen::NoChange);
    root.bottomRows(1) = row;
    products -= row.transpose() * row;
  }
  return root;
}

/// How the permutations act on the modes, given their action on the columns of `gradient`.
Representation mode_representation(const MatrixXd& gradient, Representation action) {
  const MatrixXd right_inverse = gradient.transpose() * (gradient * gradient.transpose()).inverse();
  for (MatrixXd& matrix : action) matrix = (gradient * matrix * right_inverse).eval();
  return action;
}

/// Gram-Schmidt, so that early candidates have few non-zero coordinates in the result.
std::vector<VectorXd> orthonormal_basis(const MatrixXd& candidates) {
  std::vector<VectorXd> basis;
  for (VectorXd vector : candidates.colwise()) {
    for (int pass = 0; pass < 2; ++pass) {
      for (const VectorXd& known : basis) vector -= known.dot(vector) * known;
    }
    if (vector.norm() > 1e-7) basis.push_back(vector.normalized());
  }
  return basis;
}

/// Appends the derivatives of one multiplet. The rows of `gradient` are its (mode, axis) pairs.
std::vector<ModalGradient::Mode> append_multiplet(LinearProgram& program, const MatrixXd& gradient,
                                                  const MatrixXd& coupling, const std::vector<int>& inputs,
                                                  int dimension) {
  const std::vector<int> coupled = program.multiply(coupling.inverse() * gradient, inputs);
  const std::vector<int> derivatives = program.multiply(coupling, coupled);
  std::vector<ModalGradient::Mode> modes;
  for (auto first = derivatives.begin(); first != derivatives.end(); first += dimension) {
    modes.emplace_back(first, first + dimension);
  }
  return modes;
}

}  // namespace

ModalGradient factor_gradient(const ReferenceElement& element) {
  const int dimension = element.dimension();
  const Eigen::Index n = element.size();
  const auto irreducibles = irreducible_representations(dimension);
  const Representation axes = axis_representation(dimension);
  const Representation nodes = node_representation(element);
  const MatrixXd nodal_gradient = square_root(element.derivative_products());
  const Representation modes = mode_representation(nodal_gradient, tensor_product(axes, nodes));

  ModalGradient result{LinearProgram(element.size()), {}};
  std::vector<int> nodal_values(n);
  std::iota(nodal_values.begin(), nodal_values.end(), 0);
  const MatrixXd node_basis = adapted_basis(nodes, irreducibles);
  const std::vector<int> inputs = result.program.multiply(node_basis, nodal_values);

  // Column j * dimension + axis is the derivative of adapted function j.
  const MatrixXd functions = node_basis.inverse();
  MatrixXd gradient(nodal_gradient.rows(), dimension * n);
  for (int axis = 0; axis < dimension; ++axis) {
    gradient(Eigen::all, Eigen::seqN(axis, n, dimension)) = nodal_gradient.middleCols(axis * n, n) * functions;
  }

  for (const Representation& irreducible : irreducibles) {
    const MatrixXd coupling = adapted_basis(tensor_product(irreducible, axes), irreducibles).transpose();
    for (const VectorXd& first_mode : orthonormal_basis(transfer_operator(modes, irreducible, 0) * gradient)) {
      MatrixXd rows(coupling.rows(), n);
      for (int partner = 0; partner < irreducible.front().rows(); ++partner) {
        const VectorXd derivatives = gradient.transpose() * transfer_operator(modes, irreducible, partner) * first_mode;
        rows.middleRows(Eigen::Index{partner} * dimension, dimension) = derivatives.reshaped(dimension, n);
      }
      result.multiplets.push_back(append_multiplet(result.program, rows, coupling, inputs, dimension));
    }
  }
  return result;
}

}  // namespace undula
