// Mistakes in a grid's shape and place, which leave its range of values plausible. All throw InputError.
#pragma once

#include "case/grid/grid_file.hpp"
#include "planning/case_description.hpp"

namespace undula {

/// Refuses a raw file that is far smoother with the lengths of its axes in another order.
void check_smoothness(const GridSamples& samples, const GridRequest& request);

/// Refuses a grid that would span the domain exactly if its axes were reversed, and is far from it as it is.
void check_proportions(const PropertyGrid& grid, const Domain& domain, std::string_view remedy, const Place& place);

/// Refuses a grid that lies outside the box around the model, or that is a speck in it.
void check_overlap(const PropertyGrid& grid, const Position& min, const Position& max, const Place& place);

}  // namespace undula
