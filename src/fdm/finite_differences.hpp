#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

/// Sets a case with a [domain] up for finite differences, choosing whatever it leaves open, unless there is a saved
/// plan. Throws InputError.
std::unique_ptr<Method> set_up_finite_differences(const CaseDescription& description, int threads,
                                                  const Observer& observer, const Bytes& saved_plan = {});

}  // namespace undula
