#pragma once

#include <string>

#include "planning/case_description.hpp"

namespace undula {

/// What a run needs whatever its method: the program, and its traces and snapshots while they are written.
double output_bytes(const CaseDescription& description, double snapshot_points);

/// Refuses a job that does not fit in memory. `job` is the subject of the message: "2e9 grid points".
void check_job_size(const CaseDescription& description, const std::string& job, double bytes);

}  // namespace undula
