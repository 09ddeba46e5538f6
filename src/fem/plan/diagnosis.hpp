// Which cells limit the time step, in words.
#pragma once

#include <string>
#include <vector>

#include "element/reference_element.hpp"
#include "fem/plan/fem_plan.hpp"

namespace undula {

struct StepLimit {
  std::vector<std::string> cells;  ///< the sharpest, each with its place and the step that it would allow alone
  double typical_step = 0;         ///< s: what the median cell would allow
  double cost = 1;                 ///< how many times more work a second takes than with that step and no substeps
};

template <int Dim>
StepLimit find_step_limit(const FemPlan<Dim>& meshed, const ReferenceElement& element, const TimeScheme& scheme,
                          double highest_omega);

}  // namespace undula
