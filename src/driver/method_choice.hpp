// How large a job will be, and which method will be quickest.
#pragma once

#include <optional>

#include "planning/case_description.hpp"
#include "planning/job_estimate.hpp"

namespace undula {

/// Of the case's first run. None for a [mesh], for Trefftz-DG and the nonconforming elements, and for finite
/// differences under topography. Throws InputError.
std::optional<JobEstimate> estimate_job(const CaseDescription& description);

/// How many times quicker than the elements the finite differences are predicted to be. It is zero if the case names
/// another method than the elements, fixes their resolution, or has what the differences lack.
double gain_of_differences(const CaseDescription& description);

/// The differences are tried only above this gain, since they refine more often and may have to give way.
inline constexpr double least_gain_of_differences = 2;

/// With that method named in place of "auto".
CaseDescription with_method(CaseDescription description, MethodName method);

}  // namespace undula
