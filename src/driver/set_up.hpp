#pragma once

#include <memory>

#include "planning/method.hpp"

namespace undula {

/// A mesh that the tolerance has sized is never quite as planned: up to this many tolerances its expected error means
/// nothing.
inline constexpr double harmless_excess = 1.5;

void warn_if_inaccurate(double expected_error, const CaseDescription& description, const Observer& observer);

/// Sets up the case's method, and warns of wavelets that may break the tolerance. Throws InputError.
std::unique_ptr<Method> set_up_case(const CaseDescription& description, const Observer& observer,
                                    const Bytes& saved_plan = {});

}  // namespace undula
