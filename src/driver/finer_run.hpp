// The same case again, finer in space and in time.
#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

struct FinerRun {
  std::unique_ptr<Method> method;
  double refinement = 1;  ///< how many times closer its unknowns lie, along an axis
};

/// `first` is the plan of `description`, with its mesh if that is the user's. Throws InputError.
FinerRun set_up_finer_run(const CaseDescription& description, const Plan& first);

/// What is expected of the finer run's error, as a share of the first one's.
double remaining_share(const CaseDescription& description, const Plan& first, const FinerRun& finer);

}  // namespace undula
