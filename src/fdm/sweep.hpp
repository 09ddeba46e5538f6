// One update of a whole grid.
#pragma once

#include "fdm/stretches.hpp"

namespace undula {

/// Updates all rows, with their ghosts along x.
template <typename Real>
void sweep_grid(const Grid& grid, const Stretches& stretches, const RowUpdate<Real>& update, int threads);

/// Sets the ghosts at both ends of one row.
template <typename Real>
void mirror_row(const Grid& grid, Real* row);

/// Sets the ghost rows, beyond the boundaries of the other axes.
template <typename Real>
void mirror_rows(const Grid& grid, Real* field, int threads);

}  // namespace undula
