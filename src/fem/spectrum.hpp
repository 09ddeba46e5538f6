// The cells that make the operator's fastest modes, and so limit the time step.
#pragma once

#include <vector>

#include "fem/discretisation.hpp"
#include "stepping/lanczos.hpp"

namespace undula {

/// For each cell, vp times the root of the summed squares of its inverse heights, in 1/s. The frequency of the cell's
/// fastest mode is roughly proportional to this.
template <int Dim>
std::vector<float> cell_sharpness(const Mesh<Dim>& mesh);

/// The angular frequency of the fastest mode of one cell on its own. The mesh has no mode faster than all its cells'.
template <int Dim>
double cell_omega(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell);

/// Refers to its arguments.
SpectrumSearch spectrum_search(const Discretisation& discretisation, const std::vector<float>& sharpness);

}  // namespace undula
