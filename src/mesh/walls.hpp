// The sides of a model, and the wall that a case gives each.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "case/description.hpp"

namespace undula {

/// The side at the low or the high end of an axis: "xmin", "ymax", or for the last axis "bottom" and "top".
std::string_view side_name(int dimension, int axis, bool high);

/// All four or six of them.
std::vector<std::string> side_names(int dimension);

/// The side's own wall if the case names it, else the default. Without one the top is free and the rest absorbing.
Wall wall_of_side(const BoundaryDescription& boundary, std::string_view side);

}  // namespace undula
