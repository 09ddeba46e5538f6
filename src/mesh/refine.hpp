#pragma once

#include "mesh/mesh.hpp"

namespace undula {

/// Halves every edge. Cell c becomes the 4 or 8 cells from c * 2^Dim on, which keep its material and its tag.
/// The old vertices keep their numbers, and the boundary keeps its conditions.
template <int Dim>
Mesh<Dim> subdivide(const Mesh<Dim>& mesh);

}  // namespace undula
