#pragma once

#include "fem/plan/fem_plan.hpp"

namespace undula {

/// Under a strong drag, open pores drain into a fluid within a layer far thinner than the cells, which then act as if
/// sealed. A companion shares that error, so this warns if it may reach half of the tolerance.
template <int Dim>
void warn_about_drainage(const FemPlan<Dim>& meshed, const ErrorBudget& budget, const Observer& observer);

}  // namespace undula
