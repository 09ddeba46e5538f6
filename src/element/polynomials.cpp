#include "element/polynomials.hpp"

#include <cmath>

namespace undula {
namespace {

/// A step of Gram and Schmidt's method. Only the leading entries, which the weights belong to, count in its products.
void add_if_independent(Eigen::MatrixXd& basis, Eigen::VectorXd next, const Eigen::VectorXd& weights) {
  const auto product = [&](const Eigen::VectorXd& a, const Eigen::VectorXd& b) {
    return a.head(weights.size()).cwiseProduct(weights).dot(b.head(weights.size()));
  };
  const double before = product(next, next);
  for (int pass = 0; pass < 2; ++pass) {
    for (int known = 0; known < basis.cols(); ++known) next -= product(basis.col(known), next) * basis.col(known);
  }
  if (product(next, next) < 1e-12 * before) return;
  basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
  basis.col(basis.cols() - 1) = next / std::sqrt(product(next, next));
}

}  // namespace

Eigen::MatrixXd orthonormal_polynomials(const SimplexRule& rule, int degree, const Eigen::MatrixXd& points) {
  const Eigen::Index own = rule.weights.size();
  Eigen::MatrixXd basis(own + points.rows(), 0);
  Eigen::VectorXd monomial(basis.rows());
  for (int k = 0; k <= (points.cols() == 4 ? degree : 0); ++k) {
    for (int j = 0; j + k <= degree; ++j) {
      for (int i = 0; i + j + k <= degree; ++i) {
        for (Eigen::Index row = 0; row < basis.rows(); ++row) {
          const auto x = [&](int a) {
            return (row < own ? rule.points(row, a) : points(row - own, a)) - 1.0 / points.cols();
          };
          monomial[row] = std::pow(x(0), i) * std::pow(x(1), j) * std::pow(x(2), k);
        }
        add_if_independent(basis, monomial, rule.weights);
      }
    }
  }
  return basis.bottomRows(points.rows());
}

Eigen::MatrixXd modes_beyond(const SimplexRule& rule, int degree) {
  Eigen::MatrixXd basis = orthonormal_polynomials(rule, degree, rule.points);
  const Eigen::Index polynomials = basis.cols();
  for (int point = 0; point < basis.rows(); ++point) {
    add_if_independent(basis, Eigen::VectorXd::Unit(basis.rows(), point), rule.weights);
  }
  return basis.rightCols(basis.cols() - polynomials);
}

Eigen::MatrixXd unresolved_modes(const ReferenceElement& element) {
  const int degree = element.definition().degree;
  return modes_beyond(element.nodal_rule(), degree > 1 ? degree : 0).transpose() * element.weights().asDiagonal();
}

}  // namespace undula
