#pragma once

#include "fem/element_choice.hpp"
#include "mesh/domain_mesher.hpp"

namespace undula {

template <int Dim>
struct DomainPlan {
  const ElementDefinition* element = nullptr;
  Sizing<Dim> sizing;
  double size = 0;  ///< m, in the slowest layer
  double cells = 0;
  double cost = 0;  ///< only to compare plans
};

/// The element and the cell sizes that meet the tolerance at the least cost, with whatever of them the case gives.
template <int Dim>
DomainPlan<Dim> plan_domain(const CaseDescription& description, const ErrorBudget& budget);

}  // namespace undula
