// The exact shape of 2D layers.
#pragma once

#include <vector>

#include "mesh/domain/layer_stack.hpp"

namespace undula {

/// A connected piece of a layer. Pieces that touch have the very same corners there.
struct Outline {
  int layer = 0;
  std::vector<Point<2>> corners;  ///< anticlockwise
  double narrowest = 0;           ///< the shortest side, or the least thickness at a corner that is not a tip
};

std::vector<Outline> outline_layers(const LayerStack<2>& stack);

}  // namespace undula
