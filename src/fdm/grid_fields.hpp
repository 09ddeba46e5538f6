#pragma once

#include <memory>

#include "fdm/grid_model.hpp"

namespace undula {

/// Fields in the host's memory, updated by that many OpenMP threads. `Real` is float or double.
template <typename Real>
std::unique_ptr<WaveFields> make_grid_fields(const Grid& grid, const GridModel& model, Units units,
                                             PointOperators points, int threads);

std::string grid_backend(int threads);

}  // namespace undula
