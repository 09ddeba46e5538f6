// What a grid's fields need besides the model: sources and receivers, and the way to their spectrum.
#pragma once

#include "fdm/grid_model.hpp"
#include "fdm/sinc.hpp"
#include "stepping/lanczos.hpp"

namespace undula {

/// `inverse_densities` holds 1 / rho at each source, in the fields' units.
PointOperators grid_point_operators(const CaseDescription& description, const Grid& grid, const GridModel& model,
                                    Units units, SincWindow window, const std::vector<double>& inverse_densities);

/// Refers to its arguments.
SpectrumSearch grid_spectrum_search(const Grid& grid, const GridModel& model, Units units);

/// Of the points in the user's box.
Geometry grid_geometry(const Grid& grid);

/// The values at those points.
std::vector<float> at_points(const Grid& grid, const std::vector<double>& dofs);

}  // namespace undula
