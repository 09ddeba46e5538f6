#pragma once

#include "case/description.hpp"
#include "undula/result.hpp"

namespace undula {

/// The exact traces of a [domain] of one of three kinds; any other is refused.
/// - One layer that fills the box: exact with all its echoes.
/// - One layer under a plane, or two layers with a plane between them: exact until an echo from the box arrives.
Result exact_result(const CaseDescription& description);

}  // namespace undula
