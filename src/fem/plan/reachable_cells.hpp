// The part of a mesh from which a wave can still reach a receiver before the last sample.
#pragma once

#include "fem/plan/fem_plan.hpp"

namespace undula {

/// They ascend. Empty if all cells are needed, or nearly all.
template <int Dim>
std::vector<Index> reachable_cells(const FemPlan<Dim>& meshed);

/// Leaves only `meshed.reachable`, unless that is empty. Where the mesh is cut, a boundary holds it at rest.
template <int Dim>
void cut_to_reachable(FemPlan<Dim>& meshed);

}  // namespace undula
