// What the ranks of mpirun do. Rank 0 reads the command, and puts the others to work.
#pragma once

#include <optional>

#include "planning/case_description.hpp"

namespace undula::cli {

/// For rank 0: forms that many communicators, and gives this rank its device and threads.
void enlist_ranks(int groups, std::optional<int> threads);

/// The number of communicators that finishes the case's shots soonest, unless `ranks_per_shot` decides it.
int groups_for(const CaseDescription& description, std::optional<int> ranks_per_shot, const Observer& observer);

/// For the ranks after the first. True if this one is to lead a communicator; otherwise it has served one to the end.
bool await_role();

}  // namespace undula::cli
