#pragma once

#include "planning/case_description.hpp"
#include "planning/job_estimate.hpp"

namespace undula {

/// For a case with a [domain]. Throws InputError.
JobEstimate estimate_finite_elements(const CaseDescription& description);

}  // namespace undula
