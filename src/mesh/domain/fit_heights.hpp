#pragma once

#include "mesh/mesh.hpp"
#include "model/model.hpp"

namespace undula {

/// Moves the vertices of tabulated tops up or down, until their facets fit the table in the least-squares sense.
/// Vertices that lie on the table alias its detail into long wavelengths, which scatter the waves. What this fit misses
/// has next to none of those.
void fit_heights(const Domain& domain, Mesh<3>& mesh);

}  // namespace undula
