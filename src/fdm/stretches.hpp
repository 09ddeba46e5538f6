#pragma once

#include <vector>

#include "fdm/grid_model.hpp"
#include "fdm/row_kernels.hpp"

namespace undula {

/// Every row, cut into stretches that each take the cheapest kernel that is right for them.
struct Stretches {
  struct Piece {
    int first;  ///< points into the row, in multiples of Grid::alignment
    int last;
    Stretch kind;
    double scale;  ///< see update_stretch
  };

  std::vector<Piece> pieces;
  std::vector<std::size_t> row_starts{0};  ///< into `pieces`
};

Stretches find_stretches(const Grid& grid, const GridModel& model);

}  // namespace undula
