// What a cell costs: a short time step if it is small or flat, and accuracy if it is long.
#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <limits>

#include "model/point.hpp"

namespace undula {

/// With s the size that is wanted, a cell's stiffness is s^2 sum_i |grad lambda_i|^2 / (2 Dim): 1 for a regular cell of
/// that size. Since s follows the wave speed, the stable step is about proportional to 1 / sqrt(largest stiffness).
/// The cost is stiffness^8 + sum_edges (length / (slack s))^16. The high powers let a sum stand for the worst cell,
/// and yet it can fall where the worst alone would be stuck.
struct CellCost {
  double cost = 0;  ///< infinite if the cell is flat or inside out
  double stiffness = 0;
  double stretch = 0;  ///< (longest edge / (slack s))^2
};

/// Edges this much longer than the size begin to cost. Tetrahedra cannot all be regular, so they need more.
template <int Dim>
inline constexpr double edge_slack = Dim == 2 ? 1.15 : 1.35;

template <int Dim>
class CellShape {
 public:
  CellShape(const std::array<Point<Dim>, Dim + 1>& corners, double size)
      : corners_(corners),
        stiffness_unit_(size * size / (2 * Dim)),
        stretch_unit_(1 / (edge_slack<Dim> * edge_slack<Dim> * size * size)) {
    Eigen::Matrix<double, Dim, Dim> edges;
    for (int i = 0; i < Dim; ++i) edges.col(i) = corners[i + 1] - corners[0];
    // The margin keeps rounding from passing a flat cell off as positive.
    upright_ = edges.determinant() > 1e-14 * edges.cwiseAbs().colwise().sum().prod();
    if (!upright_) return;
    gradients_.template rightCols<Dim>() = edges.inverse().transpose();
    gradients_.col(0) = -gradients_.template rightCols<Dim>().rowwise().sum();
  }

  [[nodiscard]] CellCost cost() const {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (!upright_) return {infinity, infinity, 0};
    CellCost sum{0, stiffness_unit_ * gradients_.squaredNorm(), 0};
    sum.cost = sum.stiffness * seventh_power(sum.stiffness);
    for (int a = 0; a < Dim; ++a) {
      for (int b = a + 1; b <= Dim; ++b) {
        const double stretch = stretch_unit_ * (corners_[a] - corners_[b]).squaredNorm();
        sum.cost += stretch * seventh_power(stretch);
        sum.stretch = std::max(sum.stretch, stretch);
      }
    }
    return sum;
  }

  /// Adds the cost's gradient with respect to one corner, and a positive approximation of its Hessian.
  void add_derivatives(int corner, Point<Dim>& gradient, Eigen::Matrix<double, Dim, Dim>& hessian) const {
    if (!upright_) return;
    const auto add_eighth_power = [&](double value, const Point<Dim>& slope) {
      const double outer = 8 * seventh_power(value);
      gradient += outer * slope;
      hessian += outer / value * (8 * slope * slope.transpose());
      hessian.diagonal().array() += outer / value * slope.squaredNorm() / 2;
    };
    // Moving corner k by d changes grad lambda_i by -(grad lambda_i . d) grad lambda_k.
    add_eighth_power(stiffness_unit_ * gradients_.squaredNorm(),
                     -2 * stiffness_unit_ * (gradients_ * (gradients_.transpose() * gradients_.col(corner))));
    for (int other = 0; other <= Dim; ++other) {
      const Point<Dim> edge = corners_[corner] - corners_[other];
      if (other != corner) add_eighth_power(stretch_unit_ * edge.squaredNorm(), 2 * stretch_unit_ * edge);
    }
  }

 private:
  static double seventh_power(double x) {
    const double cube = x * x * x;
    return cube * cube * x;
  }

  std::array<Point<Dim>, Dim + 1> corners_;
  double stiffness_unit_;
  double stretch_unit_;
  bool upright_ = false;
  Eigen::Matrix<double, Dim, Dim + 1> gradients_;  ///< of the barycentric coordinates, as columns
};

}  // namespace undula
