#pragma once

#include <span>

#include "fem/plan/element_choice.hpp"
#include "mesh/domain_mesher.hpp"
#include "planning/pml/pml.hpp"

namespace undula {

/// The finest of the fine spots, and what it is for.
struct Grading {
  double factor = 1;  ///< by which its cells are smaller than others of their material
  double offset = 0;  ///< m, if it is for a receiver that near a source
  Position corner{};  ///< or else where
};

template <int Dim>
struct DomainPlan {
  const ElementDefinition* element = nullptr;
  Sizing<Dim> sizing;
  double size = 0;           ///< m, in the slowest layer
  bool follows_size = true;  ///< whether `size` alone would give the same cells again
  Pml pml{};
  Grading grading{};
  double cells = 0;
  double pml_cells = 0;         ///< those of them that absorb
  double fastest_crossing = 0;  ///< s: of the P wave, in the cells where that is shortest
  double cost = 0;              ///< only to compare plans
};

/// The element and the cell sizes that meet the tolerance at the least cost, with whatever of them the case gives.
/// For `others`, see mesh_case.
template <int Dim>
DomainPlan<Dim> plan_domain(const CaseDescription& description, const ErrorBudget& budget,
                            std::span<const Model> others);

/// They are counted more closely than for the choice between plans.
template <int Dim>
CellCounts expected_cells(const CaseDescription& description, const DomainPlan<Dim>& plan);

}  // namespace undula
