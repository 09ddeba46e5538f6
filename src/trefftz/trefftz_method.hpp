#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

/// Space-time Trefftz-DG on slabs. Throws InputError.
std::unique_ptr<Method> set_up_trefftz(const CaseDescription& description, const Observer& observer);

}  // namespace undula
