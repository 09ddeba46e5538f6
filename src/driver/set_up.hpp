#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

/// Sets up the case's method, and warns of what may break the tolerance. Throws InputError.
std::unique_ptr<Method> set_up_case(const CaseDescription& description, const Observer& observer,
                                    const Bytes& saved_plan = {});

}  // namespace undula
