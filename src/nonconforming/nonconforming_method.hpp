#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

/// Biot's and Maxwell's equations with elements of the lowest order. Throws InputError.
std::unique_ptr<Method> set_up_nonconforming(const CaseDescription& description, const Observer& observer);

}  // namespace undula
