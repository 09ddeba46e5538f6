#pragma once

#include "planning/case_description.hpp"
#include "undula/result.hpp"

namespace undula {

/// Fills the groups of a result that has its times with the displacement and the electric field of the mode SHTE, under
/// one sheet of current. The layers are level and all boundaries free; for the fields the bottom conducts, and the
/// other boundaries insulate. Any other case is refused.
void add_exact_traces_under_sheet(const CaseDescription& description, Result& result);

}  // namespace undula
