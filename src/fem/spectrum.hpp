// How fast the discrete operator's fastest mode oscillates, which limits the time step, and which cells make it so.
#pragma once

#include <vector>

#include "fem/discretisation.hpp"
#include "stepping/time_choice.hpp"

namespace undula {

/// For each cell, vp times the root of the summed squares of its inverse heights, in 1/s. The frequency of the cell's
/// fastest mode is roughly proportional to this.
template <int Dim>
std::vector<float> cell_sharpness(const Mesh<Dim>& mesh);

/// The angular frequency of the fastest mode of one cell on its own. The mesh has no mode faster than all its cells'.
template <int Dim>
double cell_omega(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell);

enum class Effort { quick, thorough };

/// Lanczos's method on the device's own operator. It leaves the fields at zero.
HighestOmega find_highest_omega(const Discretisation& discretisation, const std::vector<float>& sharpness,
                                WaveFields& fields, Effort effort);

}  // namespace undula
