// Layers whose materials vary, with their interfaces, averaged to what a grid can hold. Results are in SI and have the
// grid's layout. Above the topography the material at the surface continues.
#pragma once

#include <vector>

#include "fdm/grid.hpp"

namespace undula {

/// At a strong contrast a filter's overshoot would turn the compliance negative. It is to be kept above this.
double compliance_floor(const Domain& domain);

/// 1 / (rho vp^2) at the points, after a low-pass filter along each axis, and not yet kept above its floor.
std::vector<double> averaged_compliance(const Domain& domain, const Grid& grid);

/// The mean of rho between each point and the next along that axis. Along the others, its inverse passes the filter.
std::vector<double> averaged_density(const Domain& domain, const Grid& grid, int axis);

}  // namespace undula
