// What follows from a medium's flux when it is applied to plane waves. Pores count as sealed.
#pragma once

#include <Eigen/Core>
#include <utility>

#include "media/medium.hpp"

namespace undula {

/// The least and the greatest phase speed, of all waves in all directions.
std::pair<double, double> speed_range(const Medium& medium, int dimension, const KeyValues& values);

/// What turns the rates of the components into their fluxes, in waves that leave along a unit vector: the root of the
/// inertia times Christoffel's matrix.
Eigen::MatrixXd plane_wave_impedance(const Medium& medium, const KeyValues& values, const Eigen::VectorXd& direction);

}  // namespace undula
