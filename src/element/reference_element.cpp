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

/// A row for each reference axis. The entries of an axis sum to zero, so it is a true directional derivative.
ExtendedMatrix gradients_at(const std::vector<Polynomial>& polynomials, const Barycentric& point, int dimension) {
  const Eigen::MatrixXd axes = reference_axes(dimension);
  ExtendedMatrix slopes = ExtendedMatrix::Zero(dimension, std::ssize(polynomials));
  for (int j = 0; j < slopes.cols(); ++j) {
    for (const Monomial& term : polynomials[j]) {
      const auto partial = [&](int a) {
        Monomial lower = term;
        return lower[a]-- > 0 ? term[a] * values_at({{lower}}, point)(0, 0) : 0;
      };
      for (int a = 1; a <= dimension; ++a) slopes.col(j) += (partial(a) - partial(0)) * axes.col(a).cast<Extended>();
    }
  }
  return slopes;
}

/// ReferenceElement::gradient for the polynomials themselves.
ExtendedMatrix weighted_derivatives(const std::vector<Polynomial>& polynomials, const std::vector<Orbit>& rule,
                                    int dimension) {
  ExtendedMatrix values(dimension * std::ssize(rule), std::ssize(polynomials));
  for (Eigen::Index row = 0; const auto& [point, weight] : rule) {
    values.middleRows(row, dimension) = std::sqrt(weight) * gradients_at(polynomials, point, dimension);
    row += dimension;
  }
  return values;
}

SimplexRule to_rule(const std::vector<Orbit>& points, int dimension) {
  SimplexRule rule{Eigen::MatrixXd(points.size(), dimension + 1), Eigen::VectorXd(points.size())};
  for (int i = 0; i < rule.weights.size(); ++i) {
    for (int a = 0; a <= dimension; ++a) rule.points(i, a) = static_cast<double>(points[i].barycentric[a]);
    rule.weights[i] = static_cast<double>(points[i].weight);
  }
  return rule;
}

Eigen::MatrixXd products_of(const Eigen::MatrixXd& gradient, int dimension) {
  const Eigen::Index n = gradient.cols();
  Eigen::MatrixXd by_point(gradient.rows() / dimension, dimension * n);
  for (int row = 0; row < gradient.rows(); ++row)
    by_point.block(row / dimension, row % dimension * n, 1, n) = gradient.row(row);
  return by_point.transpose().lazyProduct(by_point);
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
  nodal_rule_ = to_rule(nodes, dimension());
  ExtendedMatrix vandermonde(n, n);
  for (int i = 0; i < n; ++i) {
    vandermonde.row(i) = values_at(polynomials_, nodes[i].barycentric);
    const auto corners = support(nodes[i].barycentric);
    if (corners.back() + 1 == std::ssize(corners)) ++nodes_inside_[corners.back()];  // count on the first of each kind
  }
  inverse_vandermonde_ = vandermonde.fullPivLu().inverse();

  const std::vector<Orbit> points = ordered_points(undula::stiffness_rule(definition), dimension());
  stiffness_rule_ = to_rule(points, dimension());
  gradient_ = weighted_derivatives(polynomials_, points, dimension()).lazyProduct(inverse_vandermonde_).cast<double>();
  derivative_products_ = products_of(gradient_, dimension());
}

Eigen::VectorXd ReferenceElement::basis_at(const Eigen::VectorXd& barycentric) const {
  Barycentric point{};
  std::copy(barycentric.begin(), barycentric.end(), point.begin());
  return values_at(polynomials_, point).lazyProduct(inverse_vandermonde_).transpose().cast<double>();
}

Eigen::MatrixXd ReferenceElement::derivatives_at(const Eigen::VectorXd& barycentric) const {
  Barycentric point{};
  std::copy(barycentric.begin(), barycentric.end(), point.begin());
  return gradients_at(polynomials_, point, dimension()).lazyProduct(inverse_vandermonde_).cast<double>();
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
