#include "element/reference_element.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>

namespace undula {
namespace {

// The Vandermonde matrix has a condition of some thousands, and enters the stiffness twice.
using Extended = long double;
using ExtendedMatrix = Eigen::Matrix<Extended, Eigen::Dynamic, Eigen::Dynamic>;
using Barycentric = std::array<Extended, 4>;

/// The corners of the vertex, edge, face or cell that the point lies inside.
std::vector<int> support(const Barycentric& point) {
  std::vector<int> corners;
  for (int corner = 0; corner < 4; ++corner) {
    if (point[corner] != 0) corners.push_back(corner);
  }
  return corners;
}

std::vector<Polynomial> spanning_polynomials(const ElementDefinition& definition) {
  std::set<Polynomial> distinct;
  std::array order{0, 1, 2, 3};
  do {
    for (Polynomial polynomial : definition.space) {
      for (Monomial& term : polynomial) term = {term[order[0]], term[order[1]], term[order[2]], term[order[3]]};
      std::sort(polynomial.begin(), polynomial.end());
      distinct.insert(polynomial);
    }
  } while (std::next_permutation(order.begin(), order.begin() + definition.dimension + 1));
  return {distinct.begin(), distinct.end()};
}

ExtendedMatrix values_at(const std::vector<Polynomial>& polynomials, const Barycentric& point) {
  ExtendedMatrix row = ExtendedMatrix::Zero(1, std::ssize(polynomials));
  for (int j = 0; j < row.cols(); ++j) {
    for (const Monomial& term : polynomials[j]) {
      Extended product = 1;
      for (int a = 0; a < 4; ++a) {
        for (int power = 0; power < term[a]; ++power) product *= point[a];
      }
      row(0, j) += product;
    }
  }
  return row;
}

Extended factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

/// The integral of dp/dla dq/dlb, from that of a monomial: k0! ... kd! / (k0 + ... + kd + d)!.
Extended derivative_product(const Polynomial& p, int a, const Polynomial& q, int b, int dimension) {
  Extended sum = 0;
  for (const Monomial& left : p) {
    for (const Monomial& right : q) {
      Extended integral = left[a] * right[b];
      if (integral == 0) continue;
      int degree = 0;
      for (int c = 0; c < 4; ++c) {
        const int power = left[c] + right[c] - (c == a ? 1 : 0) - (c == b ? 1 : 0);
        integral *= factorial(power);
        degree += power;
      }
      sum += integral / factorial(degree + dimension);
    }
  }
  return sum;
}

/// dp/dla - dp/dl0 of all polynomials, a row for each point of a rule, times the root of its weight.
ExtendedMatrix weighted_derivatives(const std::vector<Polynomial>& polynomials, int a, const std::vector<Orbit>& rule) {
  ExtendedMatrix values = ExtendedMatrix::Zero(std::ssize(rule), std::ssize(polynomials));
  for (int i = 0; i < values.rows(); ++i) {
    for (int j = 0; j < values.cols(); ++j) {
      for (const Monomial& term : polynomials[j]) {
        const Barycentric& point = rule[i].barycentric;  // inside, so no coordinate is zero
        values(i, j) +=
            std::sqrt(rule[i].weight) * (term[a] / point[a] - term[0] / point[0]) * values_at({{term}}, point)(0, 0);
      }
    }
  }
  return values;
}

/// The integrals of (dp/dla - dp/dl0) (dq/dlb - dq/dl0) for all pairs of polynomials.
ExtendedMatrix modal_products(const ElementDefinition& definition, const std::vector<Polynomial>& polynomials, int a,
                              int b) {
  if (!definition.stiffness_rule.empty()) {
    const std::vector<Orbit> rule = ordered_points(definition.stiffness_rule, definition.dimension);
    return weighted_derivatives(polynomials, a, rule)
        .transpose()
        .lazyProduct(weighted_derivatives(polynomials, b, rule));
  }
  return ExtendedMatrix::NullaryExpr(
      std::ssize(polynomials), std::ssize(polynomials), [&](Eigen::Index i, Eigen::Index j) {
        const auto along = [&](int left, int right) {
          return derivative_product(polynomials[i], left, polynomials[j], right, definition.dimension);
        };
        return along(a, b) - along(a, 0) - along(0, b) + along(0, 0);
      });
}

Eigen::MatrixXd integrate_derivative_products(const ElementDefinition& definition,
                                              const std::vector<Polynomial>& polynomials,
                                              const ExtendedMatrix& inverse_vandermonde) {
  const int dimension = definition.dimension;
  // Differences with d/dl0 are true directional derivatives, and each axis is a combination of them.
  const Eigen::MatrixXd axes = reference_axes(dimension);
  const Eigen::Index n = std::ssize(polynomials);
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(dimension * n, dimension * n);
  for (int a = 1; a <= dimension; ++a) {
    for (int b = 1; b <= dimension; ++b) {
      const ExtendedMatrix modal = modal_products(definition, polynomials, a, b);
      const ExtendedMatrix half = modal.lazyProduct(inverse_vandermonde);
      const Eigen::MatrixXd nodal = inverse_vandermonde.transpose().lazyProduct(half).cast<double>();
      for (int row = 0; row < dimension; ++row) {
        for (int column = 0; column < dimension; ++column) {
          products.block(row * n, column * n, n, n) += axes(row, a) * axes(column, b) * nodal;
        }
      }
    }
  }
  return products;
}

}  // namespace

std::vector<Orbit> ordered_points(const std::vector<Orbit>& orbits, int dimension) {
  std::vector<Orbit> nodes;
  for (Orbit node : orbits) {
    auto* const first = node.barycentric.data();
    auto* const last = first + dimension + 1;
    std::stable_sort(first, last);
    do {
      nodes.push_back(node);
    } while (std::next_permutation(first, last));
  }
  const auto place = [](const Orbit& node) {
    const auto corners = support(node.barycentric);
    return std::tuple(corners.size(), corners, node.barycentric);
  };
  std::sort(nodes.begin(), nodes.end(), [&](const Orbit& a, const Orbit& b) { return place(a) < place(b); });
  return nodes;
}

ReferenceElement::ReferenceElement(const ElementDefinition& definition)
    : definition_(&definition), polynomials_(spanning_polynomials(definition)) {
  const std::vector<Orbit> nodes = ordered_points(definition.orbits, definition.dimension);
  const Eigen::Index n = std::ssize(nodes);
  nodes_.resize(n, dimension() + 1);
  weights_.resize(n);
  ExtendedMatrix vandermonde(n, n);
  for (int i = 0; i < n; ++i) {
    for (int a = 0; a <= dimension(); ++a) nodes_(i, a) = static_cast<double>(nodes[i].barycentric[a]);
    weights_(i) = static_cast<double>(nodes[i].weight);
    vandermonde.row(i) = values_at(polynomials_, nodes[i].barycentric);
    const auto corners = support(nodes[i].barycentric);
    if (corners.back() + 1 == std::ssize(corners)) ++nodes_inside_[corners.back()];  // count on the first of each kind
  }
  inverse_vandermonde_ = vandermonde.fullPivLu().inverse();
  derivative_products_ = integrate_derivative_products(definition, polynomials_, inverse_vandermonde_);
}

Eigen::VectorXd ReferenceElement::basis_at(const Eigen::VectorXd& barycentric) const {
  Barycentric point{};
  std::copy(barycentric.begin(), barycentric.end(), point.begin());
  return values_at(polynomials_, point).lazyProduct(inverse_vandermonde_).transpose().cast<double>();
}

Eigen::MatrixXd ReferenceElement::stiffness(const Eigen::MatrixXd& metric) const {
  const Eigen::Index n = size();
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(n, n);
  for (int a = 0; a < dimension(); ++a) {
    for (int b = 0; b < dimension(); ++b) matrix += metric(a, b) * derivative_products_.block(a * n, b * n, n, n);
  }
  return matrix;
}

Eigen::MatrixXd reference_axes(int dimension) {
  const Eigen::MatrixXd axes = dimension == 2 ? Eigen::MatrixXd{{1, -1, 0}, {1, 1, -2}}
                                              : Eigen::MatrixXd{{1, 1, -1, -1}, {1, -1, 1, -1}, {1, -1, -1, 1}};
  return axes.rowwise().normalized();
}

}  // namespace undula
