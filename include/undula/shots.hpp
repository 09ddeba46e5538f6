#pragma once

#include <cstddef>
#include <functional>

#include "undula/run.hpp"

namespace undula {

/// Sets the case up once, and hands over the result of each shot as soon as it is done. With `separate_shots` a shot is
/// a source, counted from 0; otherwise there is one, in which all sources fire. Throws as `run` does.
void run_shots(const Case& the_case, const std::function<void(std::size_t shot, Result result)>& on_result,
               const Observer& observer = {});

}  // namespace undula
