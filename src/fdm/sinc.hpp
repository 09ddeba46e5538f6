// Sources and receivers between grid points, as band-limited spikes: a sinc in a Kaiser window, after Hicks (2002).
#pragma once

#include <vector>

#include "fdm/grid.hpp"

namespace undula {

struct SincWindow {
  int radius = 4;    ///< in grid spacings
  double shape = 6;  ///< Kaiser's beta; the error in the pass band is about exp(-shape)

  /// The shortest window that passes wavenumbers up to that many radians a spacing with that error.
  static SincWindow passing(double wavenumber, double error);
};

struct GridWeight {
  DofIndex dof;
  double weight;
  double share;  ///< of a cell's volume that the point stands for
};

/// The weights that interpolate the pressure at a place. Those beyond a boundary are mirrored back.
std::vector<GridWeight> sinc_weights(const Grid& grid, const Position& position, SincWindow window);

}  // namespace undula
