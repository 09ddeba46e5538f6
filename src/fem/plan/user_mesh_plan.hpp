// The plan for a [mesh]: how finely to mesh or divide it, and with which element.
#pragma once

#include "fem/plan/fem_plan.hpp"

namespace undula {

/// As mesh_case, but the precision and the kinds of the cells are left open.
template <int Dim>
FemPlan<Dim> plan_user_mesh(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
                            std::span<const Model> others);

}  // namespace undula
