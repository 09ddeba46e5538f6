#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

/// Sets a case up for mass-lumped elements, choosing whatever it and the saved plan leave open. Throws InputError.
std::unique_ptr<Method> set_up_finite_elements(const CaseDescription& description, const Observer& observer,
                                               const Bytes& saved_plan = {});

}  // namespace undula
