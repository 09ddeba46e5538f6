// What a case will take, in words: from its set-up if that is quick, and otherwise from an estimate.
#include <cmath>

#include "base/duration.hpp"
#include "base/memory.hpp"
#include "base/stopwatch.hpp"
#include "case/case.hpp"
#include "driver/gathers.hpp"
#include "driver/method_choice.hpp"
#include "driver/set_up.hpp"
#include "driver/shot_runner.hpp"
#include "driver/time_loop.hpp"
#include "parallel/communicator.hpp"
#include "planning/porous_waves.hpp"
#include "undula/run.hpp"

namespace undula {
namespace {

/// s of predicted set-up: after the first the size is told at once, and after the second there is no set-up.
constexpr double noticeable_setup = 0.5;
constexpr double longest_setup = 5;

/// A job of more unknowns than this is a mistake in the units, which the set-up refuses at once.
constexpr double most_unknowns = 1e11;

/// A run's companion is kept beside it, and needs about this share of its memory.
constexpr double companion_memory = 0.35;

double with_companion(double bytes, const CaseDescription& description) {
  return description.options.is_measured ? (1 + companion_memory) * bytes : bytes;
}

const char* what_is_measured(const CaseDescription& description) {
  return description.options.is_measured
             ? "this is a prediction; the run measures its error with a companion, which adds up to a half to the time "
               "below, and refines if need be"
             : "this is a prediction, and the run will not measure its error; `undula verify` does";
}

Report report_of_estimate(const JobEstimate& job, const CaseDescription& description, const Observer& observer) {
  const auto shots = static_cast<double>(shots_of(description).size());
  const double bytes = with_companion(job.bytes, description);
  const double machines = std::ceil(bytes / usable_memory());
  Report report{
      {"size", fmt::format("about {}; they were not made, so a run may still find faults in the case", job.parts)},
      {"unknowns", fmt::format("about {:.2g}", job.unknowns)},
      {"time step",
       fmt::format("about {:.2g} s; about {:.0f} steps", description.survey.time.end / job.steps, job.steps)},
      {"expected error", fmt::format("within the tolerance of {}", description.options.tolerance_or_default())},
      {"", what_is_measured(description)},
      {"memory", "about " + bytes_to_text(bytes)},
      {"expected time", fmt::format("roughly {:.2g} core-hours{}", job.seconds_for(shots) / 3600,
                                    shots > 1 ? fmt::format(" for {} shots", shots) : "")}};
  if (machines <= 1) return report;
  const bool divides = description.options.method.value == MethodName::fem;
  if (divides) report.emplace_back("ranks", fmt::format("at least {}, each with the memory of this machine", machines));
  warn(observer, "{}: the run needs about {} of memory, and there is {}; {}raise the tolerance or shrink the model",
       description.place, bytes_to_text(bytes), bytes_to_text(usable_memory()), divides ? "use more machines, " : "");
  return report;
}

Report report_of_set_up(const CaseDescription& description, const Gathers& gathers, const Observer& observer) {
  const Stopwatch stopwatch;
  const std::unique_ptr<Method> method = set_up_case(description, observer);
  const double setup_seconds = stopwatch.seconds();

  const Plan& plan = method->plan();
  if (!description.options.is_measured) warn_if_inaccurate(plan.expected_error, description, observer);
  gathers.check_geometry(plan.resolved);
  const double shot_seconds = expected_stepping_seconds(*method);
  const std::size_t shots = shots_of(description).size();
  Report report = plan.report;
  if (description.survey.separate_shots)
    report.emplace_back("shots",
                        fmt::format("{} on one set-up, of at most {} each", shots, duration_text(shot_seconds)));
  const std::string stability = std::isinf(plan.stable_dt)
                                    ? "with no CFL limit"
                                    : fmt::format("{:.0f}% of the CFL limit", 100 * plan.scheme.dt() / plan.stable_dt);
  const Report common{
      {"unknowns", fmt::format("{}", plan.unknowns)},
      {"time step", fmt::format("{:.4g} s at order {}, {}; {} steps", plan.scheme.dt(), plan.scheme.order(), stability,
                                steps_needed(description.survey.time, plan.scheme.dt()))},
      {"expected error",
       fmt::format("{} {:.1e}, for a tolerance of {}", description.options.refinement ? "about" : "below",
                   plan.expected_error, description.options.tolerance_or_default())},
      {"", what_is_measured(description)},
      {"memory", "about " + bytes_to_text(with_companion(plan.bytes, description))},
      {"expected time", fmt::format("{} to set up and at most {} to step", duration_text(setup_seconds),
                                    duration_text(shots * shot_seconds))},
      {"back end", plan.backend}};
  report.insert(report.end(), common.begin(), common.end());
  return report;
}

Report advice_on_method(double gain, bool chooses) {
  if (gain <= least_gain_of_differences) return chooses ? Report{{"method", "fem"}} : Report{};
  const std::string speed = fmt::format("roughly {:.0f} times as fast as the elements here", gain);
  if (chooses) return {{"method", fmt::format("fdm, {}; those take over if the error check finds otherwise", speed)}};
  return {{"quicker", fmt::format(R"(the finite differences should be {}; set method = "auto" to try them)", speed)}};
}

}  // namespace

std::string check(const Case& the_case, const Observer& observer) {
  const CaseDescription& given = description_of(the_case);
  const Gathers gathers(given);
  const double gain = gain_of_differences(given);
  const bool takes_differences = given.options.chooses_method && gain > least_gain_of_differences;
  const CaseDescription chosen = with_method(given, takes_differences ? MethodName::fdm : given.options.method.value);
  const std::optional<JobEstimate> job = estimate_job(chosen);
  CaseDescription description = first_attempt(chosen);
  description.options.wakes_all = true;

  // Several ranks are started to see how they divide the mesh.
  const bool is_large = job && job->unknowns < most_unknowns && communicator().size() == 1 &&
                        (job->setup_seconds > longest_setup || job->bytes > usable_memory());
  if (job && !is_large && job->unknowns < most_unknowns && job->setup_seconds > noticeable_setup)
    note(observer, "setting up about {}, with {:.2g} unknowns", job->parts, job->unknowns);
  std::string text;
  for (const Report& report :
       {describe_rocks(description),
        is_large ? report_of_estimate(*job, description, observer) : report_of_set_up(description, gathers, observer),
        advice_on_method(gain, given.options.chooses_method)}) {
    for (const auto& [label, line] : report) text += fmt::format("{:<16}{}\n", label, line);
  }
  return text;
}

}  // namespace undula
