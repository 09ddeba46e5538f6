// Material grids from formulas.
#pragma once

#include "model/property.hpp"

namespace undula::test {

/// It changes only with height: value(i) at `rows` equal steps, from `top` down to `bottom`.
template <typename Value>
Property layered_grid(int dimension, double top, double bottom, std::size_t rows, Value value) {
  PropertyGrid grid{Position(dimension), Position(dimension, 1e9), std::vector<std::size_t>(dimension, 1), {}};
  grid.origin.back() = top;
  grid.spacing.back() = (top - bottom) / (rows - 1);
  grid.shape.back() = rows;
  for (std::size_t i = 0; i < rows; ++i) grid.values.push_back(static_cast<float>(value(i)));
  return Property(std::make_shared<const PropertyGrid>(std::move(grid)));
}

}  // namespace undula::test
