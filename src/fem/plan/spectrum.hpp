// The cells that make the operator's fastest modes, and so limit the time step.
#pragma once

#include <vector>

#include "fem/assembly/system.hpp"
#include "stepping/lanczos.hpp"

namespace undula {

/// For each cell, vp times the root of the summed squares of its inverse heights, in 1/s. The frequency of the cell's
/// fastest mode is roughly proportional to this.
template <int Dim>
std::vector<float> cell_sharpness(const Mesh<Dim>& mesh);

/// The crossing of the well-shaped cell that has this sharpness.
constexpr double crossing_of_sharpness(int dimension, double sharpness) {
  return (dimension == 2 ? 2.3 : 3.6) / sharpness;
}

/// The angular frequency of the fastest mode of one cell on its own. The mesh has no mode faster than all its cells'.
template <int Dim>
double cell_omega(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell);

/// Noise for Lanczos's method to start from, louder in the sharp cells because the fastest modes live there.
/// It depends on the cells' numbers in the whole mesh, and not on the layout or the ranks.
struct Noise {
  std::vector<float> sharpness;
  double sharpest = 0;               ///< of the whole mesh
  std::span<const Index> numbers{};  ///< empty if the mesh is whole
};

/// Refers to the system.
SpectrumSearch spectrum_search(const System& system, Noise noise);
SpectrumSearch spectrum_search(const System& system, const std::vector<float>& sharpness);

}  // namespace undula
