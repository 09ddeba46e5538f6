// In 3D the flat facets of a mesh only sample a tabulated top. What they miss errs with the square of their size,
// whatever the degree, so the cells must shrink where the top is rough.
#pragma once

#include <vector>

#include "mesh/domain_mesher.hpp"
#include "planning/case_description.hpp"

namespace undula {

/// Fine spots on the tabulated tops, with which their facets err by about `allowed`. `extended` is the description's
/// domain with its PML.
std::vector<FineSpot<3>> relief_spots(const CaseDescription& description, const Domain& extended,
                                      const Sizing<3>& sizing, double omega, double allowed);

}  // namespace undula
