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

/// Christoffel's matrix in any direction n, as the sum over the axes j and l of  n_j n_l part(j, l).
class Christoffel {
 public:
  Christoffel(const Medium& medium, int dimension, const CoefficientValues& coefficients)
      : components_(std::min(components_of(medium.family, dimension), dimension)), dimension_(dimension) {
    parts_.fill(Eigen::Matrix3d::Zero());
    for (int k = 0; k < components_; ++k) {
      for (int l = 0; l < dimension; ++l) {
        Gradient gradient{};
        gradient[k][l] = 1 / coefficients[0];
        const Gradient flux = medium.flux(dimension, coefficients, gradient);
        for (int i = 0; i < components_; ++i) {
          for (int j = 0; j < dimension; ++j) parts_[3 * j + l](i, k) = flux[i][j];
        }
      }
    }
  }

  /// The half of its derivative with respect to that component of the direction, as far as quadratic forms see it.
  [[nodiscard]] Eigen::Matrix3d along(int axis, const Eigen::Vector3d& direction) const {
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (int l = 0; l < dimension_; ++l) sum += direction[l] * parts_[3 * axis + l];
    return sum;
  }

  /// Its eigenvalues are the squared speeds. See christoffel_matrix for the components that the medium lacks.
  [[nodiscard]] Eigen::Matrix3d at(const Eigen::Vector3d& direction) const {
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (int j = 0; j < dimension_; ++j) sum += direction[j] * along(j, direction);
    for (int j = components_; j < 3; ++j) sum(j, j) = sum(0, 0);
    return sum;
  }

  [[nodiscard]] int components() const { return components_; }

 private:
  int components_;
  int dimension_;
  std::array<Eigen::Matrix3d, 9> parts_;
};

/// At that angle to the plane across the axis, and in 3D at that azimuth within the plane.
Eigen::Vector3d direction_of(int dimension, int axis, double elevation, double azimuth) {
  Eigen::Vector3d direction = Eigen::Vector3d::Zero();
  direction[axis] = std::sin(elevation);
  direction[(axis + 1) % dimension] = std::cos(elevation) * std::cos(azimuth);
  if (dimension == 3) direction[(axis + 2) % 3] = std::cos(elevation) * std::sin(azimuth);
  return direction;
}

}  // namespace

// A speed that varies as cos(4 angle) is found within 1% of its whole variation with five degrees between the
// directions, and within 12% with twenty.
std::pair<double, double> speed_range(const Medium& medium, int dimension, const KeyValues& values, bool roughly) {
  if (medium.is_isotropic) {
    const Speeds speeds = vertical_speeds(medium, values);
    return {medium.family == Family::pressure ? speeds.vp : speeds.vs, speeds.vp};
  }
  const int steps = roughly && dimension == 3 ? 9 : 36;
  const Christoffel christoffel(medium, dimension, medium.coefficients_of(values));
  double least = HUGE_VAL;
  double most = 0;
  double least_of_fastest = HUGE_VAL;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> waves;
  for (int turn = 0; turn < (dimension == 3 ? steps : 1); ++turn) {
    for (int tilt = 0; tilt < steps; ++tilt) {
      const double unit = std::numbers::pi / steps;
      waves.computeDirect(christoffel.at(direction_of(dimension, dimension - 1, unit * tilt, unit * turn)),
                          Eigen::EigenvaluesOnly);
      least = std::min(least, waves.eigenvalues()[0]);
      most = std::max(most, waves.eigenvalues()[2]);
      least_of_fastest = std::min(least_of_fastest, waves.eigenvalues()[2]);
    }
  }
  return {std::sqrt(least), std::sqrt(most + (steps < 36 ? 0.12 * (most - least_of_fastest) : 0))};
}

// A wave of polarisation u has the group velocity  u along(axis) u / speed  along the axis, and the PML amplifies it at
// the damping times  -n_axis times that over the speed. Weak anisotropy shows only close to grazing incidence.
double growth_of_backward_waves(const Medium& medium, int dimension, const KeyValues& values, int axis) {
  constexpr double harmless_growth = 1e-4;
  constexpr double degree = std::numbers::pi / 180;
  if (medium.is_isotropic) return 0;
  double growth = 0;
  const Christoffel christoffel(medium, dimension, medium.coefficients_of(values));
  const int turns = dimension == 3 ? 72 : 2;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> waves;
  const int count = christoffel.components();
  for (int step = 1; step < 40; ++step) {
    for (int turn = 0; turn < turns; ++turn) {
      const double elevation = std::min(0.1 * step * step, 2.3 * step);
      const Eigen::Vector3d n = direction_of(dimension, axis, degree * elevation, degree * 360 * turn / turns);
      waves.compute(christoffel.at(n).topLeftCorner(count, count));
      const Eigen::MatrixXd flow = christoffel.along(axis, n).topLeftCorner(count, count);
      for (int mode = 0; mode < count; ++mode) {
        const Eigen::VectorXd u = waves.eigenvectors().col(mode);
        growth = std::max(growth, -n[axis] * u.dot(flow * u) / waves.eigenvalues()[mode]);
      }
    }
  }
  return growth > harmless_growth ? growth : 0;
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
