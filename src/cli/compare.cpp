#include <cmath>

#include "base/messages.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/result_file.hpp"

namespace undula::cli {

Exit compare_command(const CompareOptions& options) {
  if (options.tolerance && !(std::isfinite(*options.tolerance) && *options.tolerance >= 0)) {
    refuse("--tolerance", "{} should be a finite number of at least 0, such as 1e-3", *options.tolerance);
  }
  const Result result = read_traces(options.result);
  const double error = relative_error(result, read_traces(options.reference));
  fmt::print("{:.6e}\n", error);

  Terminal terminal;
  if (!std::isfinite(error)) {
    terminal.say("failed: the result holds NaN or infinity, or is not zero where a whole group of the reference is");
    return Exit::failed;
  }
  if (options.tolerance && error > *options.tolerance) {
    terminal.say(fmt::format("failed: the error {:.3g} is above the tolerance {}", error, *options.tolerance));
    return Exit::failed;
  }
  return Exit::done;
}

}  // namespace undula::cli
