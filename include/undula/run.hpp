#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "undula/case.hpp"
#include "undula/error.hpp"
#include "undula/result.hpp"

namespace undula {

enum class Severity { note, warning };

struct Progress {
  std::int64_t step = 0;
  std::int64_t steps = 0;
  double seconds = 0;  ///< spent stepping so far
};

/// Callbacks for what happens during a run. Each may be left empty; an exception from one ends the run.
struct Observer {
  std::function<void(Severity, const std::string&)> on_message;
  std::function<void(const Progress&)> on_progress;
};

/// Simulates the case. Throws InputError before stepping, and RunError after.
Result run(const Case& the_case, const Observer& observer = {});

/// Sets the case up as `run` does, or only estimates a job that is too large for that, and returns the plan as text for
/// people. Throws InputError.
std::string check(const Case& the_case, const Observer& observer = {});

/// Sets the number of CPU threads for this process. Throws InputError if an earlier `run` or `check` fixed another.
void use_threads(int count);

std::string_view version();

}  // namespace undula
