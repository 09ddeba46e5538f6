#pragma once

#include <functional>
#include <string>

#include "driver/shot.hpp"
#include "planning/method.hpp"

namespace undula {

struct Verdict {
  double difference = 0;  ///< between the run and the finer one, measured as an error
  double error = 0;       ///< estimated: that, and what the finer run may still lack
  double tolerance = 0;
  Report report{};

  [[nodiscard]] bool holds() const { return error <= tolerance; }
};

/// Runs a shot as the case asks and again more finely, and writes nothing. `on_start` is given the name of each run.
/// Throws InputError and RunError.
Verdict verify(CaseDescription description, Shot shot, const Observer& observer,
               const std::function<void(const std::string&)>& on_start = {});

}  // namespace undula
