// The part of a mesh from which a wave can still reach a receiver before the last sample.
#pragma once

#include "fem/plan/fem_plan.hpp"

namespace undula {

/// They ascend. Empty if all cells are needed, or nearly all.
template <int Dim>
std::vector<Index> cells_in_earshot(const MeshedCase<Dim>& meshed);

/// Leaves only `meshed.earshot`, unless that is empty. Where the mesh is cut, a wall holds it at rest.
template <int Dim>
void cut_to_earshot(MeshedCase<Dim>& meshed);

}  // namespace undula
