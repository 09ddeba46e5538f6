// Mistakes in a grid's shape and place, which leave its range of values plausible. All throw InputError.
#pragma once

#include <span>
#include <string_view>

#include "model/grid_shape.hpp"
#include "model/model.hpp"

namespace undula {

/// Refuses raw values that are far smoother with the lengths of their axes in another order. The last axis of `stored`
/// runs fastest, and `transposed` says that the grid has these axes in reverse.
void check_smoothness(std::span<const float> values, const GridShape& stored, bool transposed, const Place& place);

/// Refuses a grid that would span the domain exactly if its axes were reversed, and is far from it as it is.
void check_proportions(const PropertyGrid& grid, const Domain& domain, std::string_view remedy, const Place& place);

/// Refuses a grid that lies outside the box around the model, or that is a speck in it.
void check_overlap(const PropertyGrid& grid, const Position& min, const Position& max, const Place& place);

}  // namespace undula
