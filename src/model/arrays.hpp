// Properties from arrays in memory.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/grid_shape.hpp"
#include "model/model.hpp"

namespace undula {

/// Its members mean what the keys of a grid in a case file mean.
struct GridArray {
  Position origin;            ///< of the first sample, which is at the top
  Position spacing;           ///< positive
  GridShape shape;            ///< [nx, nz] or [nx, ny, nz]
  std::vector<float> values;  ///< the last index runs fastest, and downwards
  std::string unit{};         ///< such as "km/s"; SI if empty
  bool check_shape = true;    ///< whether to refuse values that seem to have their axes in another order
};

/// The value of a medium's key, such as "vp", checked as a grid file is. Of the domain, if one is given, only the
/// corners are used. Throws InputError.
Property property_from_array(std::string_view key, GridArray array, const Domain* domain = nullptr);

/// Refuses an origin, a spacing or a shape that does not suit the dimension or the number of values.
void check_lattice(const PropertyGrid& grid, int dimension, const Place& place);

}  // namespace undula
