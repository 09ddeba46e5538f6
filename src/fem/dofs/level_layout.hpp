#pragma once

#include <functional>

#include "fem/dofs/dof_map.hpp"

namespace undula {

/// Of the cells whose kind belongs to it. All ranks of the communicator must call it together.
LevelLayout lay_out_part(const DofMap& dof_map, const std::vector<CellKind>& kinds,
                         const std::function<bool(CellKind)>& belongs);

}  // namespace undula
