#pragma once

#include "fem/dofs/dof_map.hpp"

namespace undula {

/// Of the cells whose kind has at least that level. All ranks of the communicator must call it together.
LevelLayout lay_out_level(const DofMap& dof_map, const std::vector<CellKind>& kinds, int level);

}  // namespace undula
