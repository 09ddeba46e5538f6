#pragma once

#include <memory>

#include "planning/job_estimate.hpp"
#include "planning/method.hpp"

namespace undula {

/// Sets a case with a [domain] up for finite differences, choosing whatever it leaves open, unless there is a saved
/// plan. Throws InputError.
std::unique_ptr<Method> set_up_finite_differences(const CaseDescription& description, int threads,
                                                  const Observer& observer, const Bytes& saved_plan = {});

/// None if the differences cannot meet a tolerance in that model, as under topography. Throws InputError.
std::optional<JobEstimate> estimate_finite_differences(const CaseDescription& description);

}  // namespace undula
