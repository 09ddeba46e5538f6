#pragma once

#include "planning/case_description.hpp"
#include "undula/result.hpp"

namespace undula {

/// Fills the groups of a result that has its times, for a model with a solid; see exact_result.
void add_exact_traces_of_solid(CaseDescription description, Result& result);

}  // namespace undula
