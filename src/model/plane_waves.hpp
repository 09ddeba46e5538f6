// What follows from a medium's flux when it is applied to plane waves. Pores count as sealed.
#pragma once

#include <Eigen/Core>
#include <utility>

#include "media/medium.hpp"

namespace undula {

/// The least and the greatest phase speed, of all waves in all directions. For the many samples of a grid they may be
/// found `roughly`, and the greatest is then raised by what that may miss.
std::pair<double, double> speed_range(const Medium& medium, int dimension, const KeyValues& values,
                                      bool roughly = false);

/// A PML amplifies a wave whose energy and phase travel opposite ways along its axis (Becache, Fauqueux and Joly 2003).
/// This is the fastest such growth, as a share of the damping; zero if there is next to none.
double growth_of_backward_waves(const Medium& medium, int dimension, const KeyValues& values, int axis);

/// What turns the rates of the components into their fluxes, in waves that leave along a unit vector: the root of the
/// inertia times Christoffel's matrix.
Eigen::MatrixXd plane_wave_impedance(const Medium& medium, const KeyValues& values, const Eigen::VectorXd& direction);

}  // namespace undula
