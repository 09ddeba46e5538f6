// Central differences for the second derivative: equation (9) of Mulder (1996).
#pragma once

#include <vector>

namespace undula {

inline constexpr int highest_space_order = 16;

/// h^2 u'' is about the sum over k = 1 .. order / 2 of weights[k - 1] (u(+k) - 2 u + u(-k)).
std::vector<double> stencil_weights(int order);

/// The wavenumber that the stencil takes a wave for, both in radians a grid spacing.
double stencil_wavenumber(const std::vector<double>& weights, double wavenumber);

}  // namespace undula
