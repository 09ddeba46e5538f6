#pragma once

#include "planning/case_description.hpp"
#include "undula/result.hpp"

namespace undula {

/// The exact traces of a [domain] of one of these kinds; any other is refused.
/// - One fluid that fills the box: exact with all its reflections.
/// - One fluid under a plane, or two with a plane between them: exact until a reflection from the box arrives.
/// - One solid that fills the box: likewise, but in 2D a free top counts as the plane below.
/// - In 2D, a solid under a plane with vacuum or a fluid above: likewise.
/// - One porous rock that fills the box: exact until a reflection arrives.
/// - Level layers under a sheet of current, in the mode SHTE: see add_exact_traces_under_sheet.
Result exact_result(const CaseDescription& description);

}  // namespace undula
