#pragma once

#include "stepping/method.hpp"

namespace undula {

/// Steps to the end, and returns the traces with the plan's figures. Throws RunError if the field blows up.
Result record_traces(Method& method, const Observer& observer);

/// Times a few steps. The method is of no further use.
double expected_stepping_seconds(Method& method);

}  // namespace undula
