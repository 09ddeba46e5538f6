// The bends and junctions of a 2D model's surfaces.
#pragma once

#include <optional>
#include <vector>

#include "mesh/domain_mesher.hpp"

namespace undula {

/// The angle that one layer, or the air, takes up at a corner.
struct Sector {
  std::optional<int> layer;
  double angle = 0;
};

struct Corner {
  Point<2> point;               ///< in the user's coordinates
  std::vector<Sector> sectors;  ///< in their order around it
};

/// Those that a mesh of that sizing would have, apart from any on the sides or the bottom of the box.
std::vector<Corner> find_corners(const Domain& domain, const Sizing<2>& sizing);

}  // namespace undula
