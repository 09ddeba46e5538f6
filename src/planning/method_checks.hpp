#pragma once

#include "planning/case_description.hpp"

namespace undula {

/// Refuses the geometries, media, sources and quantities that the case's method lacks or cannot combine.
void check_against_method(const CaseDescription& description);

}  // namespace undula
