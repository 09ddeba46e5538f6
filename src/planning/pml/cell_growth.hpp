#pragma once

#include <functional>

#include "planning/pml/pml.hpp"

namespace undula {

/// Sizing::growth, for cells whose error grows with that power of their size. It is empty if no side allows any.
/// A wave that is too short for a cell does no harm there if it has faded, or if it cannot come back before the end.
std::function<double(int axis, double coordinate, double speed)> cell_growth(const Pml& pml, const OpenBox& box,
                                                                             double seconds, int error_order);

}  // namespace undula
