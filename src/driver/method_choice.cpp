#include "driver/method_choice.hpp"

#include "base/memory.hpp"
#include "driver/methods.hpp"
#include "driver/shot_runner.hpp"
#include "fem/plan/fem_estimate.hpp"
#include "parallel/communicator.hpp"
#include "planning/method_checks.hpp"

namespace undula {

std::optional<JobEstimate> estimate_job(const CaseDescription& description) {
  const MethodName method = description.options.method.value;
  if (!std::holds_alternative<Domain>(description.model.geometry) || !has_refinement(method)) return std::nullopt;
  const CaseDescription prepared = prepared_for_method(first_attempt(description));
  return method == MethodName::fem ? estimate_finite_elements(prepared) : estimate_finite_differences(prepared);
}

// The differences never divide a shot among ranks.
double gain_of_differences(const CaseDescription& description) {
  const Options& options = description.options;
  if (options.method.value != MethodName::fem || !checks_error(description) || options.degree || options.element)
    return 0;
  const CaseDescription on_grid = with_method(description, MethodName::fdm);
  std::optional<JobEstimate> differences;
  try {
    check_against_method(on_grid);
    differences = estimate_job(on_grid);
  } catch (const InputError&) {
    return 0;
  }
  if (!differences || differences->bytes > usable_memory()) return 0;
  const auto shots = static_cast<double>(shots_of(description).size());
  return estimate_job(description).value().seconds_for(shots) / communicator().size() / differences->seconds_for(shots);
}

CaseDescription with_method(CaseDescription description, MethodName method) {
  description.options.method.value = method;
  description.options.chooses_method = false;
  return description;
}

}  // namespace undula
