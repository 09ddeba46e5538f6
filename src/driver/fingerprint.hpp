// Numbers by which a stored result or checkpoint is known to belong to a run.
#pragma once

#include <cstdint>
#include <optional>

#include "driver/shot.hpp"
#include "planning/method.hpp"

namespace undula {

/// Of all that decides the results: the case, the values of its grids and the contents of its mesh's files. Not of
/// where files lie, how the case file is worded, or whether gathers and checkpoints are written.
std::uint64_t case_fingerprint(CaseDescription description);

std::uint64_t shot_fingerprint(std::uint64_t of_case, Shot shot);

/// Of what this program on this machine made of the case, whatever the number of threads.
std::uint64_t plan_fingerprint(const Plan& plan);

/// The time step with which the plan would have that fingerprint, if it differs from the plan's own only by rounding.
std::optional<double> time_step_for(std::uint64_t fingerprint, const Plan& plan);

}  // namespace undula
