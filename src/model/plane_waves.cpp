#include "model/plane_waves.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <numbers>

namespace undula {
namespace {

/// Components that the medium lacks repeat the first on the diagonal, so that they add no eigenvalue.
Eigen::Matrix3d christoffel_matrix(const Medium& medium, int dimension, const CoefficientValues& coefficients,
                                   const std::array<double, 3>& direction) {
  const int components = std::min(components_of(medium.family, dimension), dimension);
  Eigen::Matrix3d matrix = Eigen::Matrix3d::Zero();
  for (int j = 0; j < components; ++j) {
    const std::array<double, 6> column = plane_wave_flux(medium, dimension, coefficients, direction, j);
    for (int i = 0; i < components; ++i) matrix(i, j) = column[i];
  }
  for (int j = components; j < 3; ++j) matrix(j, j) = matrix(0, 0);
  return matrix;
}

}  // namespace

std::pair<double, double> speed_range(const Medium& medium, int dimension, const KeyValues& values) {
  if (medium.is_isotropic) {
    const Speeds speeds = vertical_speeds(medium, values);
    return {medium.family == Family::pressure ? speeds.vp : speeds.vs, speeds.vp};
  }
  // Five degrees apart. A speed that varies as cos(4 angle) is then found within 1% of its whole variation.
  constexpr int steps = 36;
  const CoefficientValues coefficients = medium.coefficients_of(values);
  double least = HUGE_VAL;
  double most = 0;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> waves;
  for (int turn = 0; turn < (dimension == 3 ? steps : 1); ++turn) {
    for (int tilt = 0; tilt < steps; ++tilt) {
      const double azimuth = std::numbers::pi * turn / steps;
      const double dip = std::numbers::pi * tilt / steps;
      std::array direction{std::cos(dip) * std::cos(azimuth), std::cos(dip) * std::sin(azimuth), 0.0};
      direction[dimension - 1] = std::sin(dip);
      waves.computeDirect(christoffel_matrix(medium, dimension, coefficients, direction), Eigen::EigenvaluesOnly);
      least = std::min(least, waves.eigenvalues()[0]);
      most = std::max(most, waves.eigenvalues()[2]);
    }
  }
  return {std::sqrt(least / coefficients[0]), std::sqrt(most / coefficients[0])};
}

Eigen::MatrixXd plane_wave_impedance(const Medium& medium, const KeyValues& values, const Eigen::VectorXd& direction) {
  const auto dimension = static_cast<int>(direction.size());
  const int components = std::min(components_of(medium.family, dimension), dimension);
  const CoefficientValues coefficients = medium.coefficients_of(values);
  std::array<double, 3> along{};
  std::copy(direction.begin(), direction.end(), along.begin());
  const Eigen::Matrix3d squared = coefficients[0] * christoffel_matrix(medium, dimension, coefficients, along);
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(squared).operatorSqrt().topLeftCorner(components, components);
}

}  // namespace undula
