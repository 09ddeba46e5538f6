#include "driver/time_loop.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/stopwatch.hpp"
#include "stepping/resampler.hpp"

namespace undula {
namespace {

std::int64_t steps_of(const Plan& plan) { return std::llround(steps_needed(plan.resolved.time, plan.scheme.dt())); }

std::size_t receivers_of(const CaseDescription& description) {
  std::size_t count = 0;
  for (const ReceiverGroupDescription& group : description.receivers) count += group.positions.size();
  return count;
}

Result empty_result(const Plan& plan) {
  CaseDescription resolved = plan.resolved;
  resolved.solver.time_order = {plan.scheme.order(), {}};
  resolved.solver.dt = {plan.scheme.dt(), {}};
  if (!resolved.solver.tolerance) resolved.solver.tolerance = {SolverDescription::default_tolerance, {}};

  Result result;
  for (std::size_t i = 0; i < resolved.time.samples; ++i) result.time.push_back(i * resolved.time.sample_interval);
  for (const ReceiverGroupDescription& group : resolved.receivers) {
    ReceiverGroup& recorded = result.receivers[group.name];
    recorded.positions = group.positions;
    recorded.quantities["pressure"] = {"Pa", 1, std::vector<double>(group.positions.size() * result.time.size())};
  }
  result.mesh = plan.mesh;
  result.snapshots.geometry = plan.snapshot_geometry;
  result.unknowns = plan.unknowns;
  result.steps = steps_of(plan);
  result.dt = plan.scheme.dt();
  result.time_order = plan.scheme.order();
  result.backend = plan.backend;
  result.resolved_case = to_toml(resolved);
  result.program_version = version();
  return result;
}

/// In the order of a method's records.
std::vector<std::span<double>> traces_in(Result& result, const CaseDescription& description) {
  std::vector<std::span<double>> traces;
  for (const ReceiverGroupDescription& group : description.receivers) {
    const std::span<double> values = result.receivers[group.name].quantities["pressure"].values;
    for (std::size_t first = 0; first < values.size(); first += result.time.size()) {
      traces.push_back(values.subspan(first, result.time.size()));
    }
  }
  return traces;
}

/// Short enough for a large job to show progress every few seconds.
int batch_length(const Plan& plan) {
  return static_cast<int>(std::clamp<std::int64_t>(1'000'000'000 / plan.unknowns, 8, Method::batch_steps));
}

/// The steps nearest to the times of the snapshots.
std::set<std::int64_t> snapshot_steps(const Plan& plan) {
  std::set<std::int64_t> steps;
  for (const double time : plan.resolved.output.snapshot_times) {
    steps.insert(std::min<std::int64_t>(std::llround(time / plan.scheme.dt()), steps_of(plan)));
  }
  return steps;
}

void check_bounded(Method& method, const std::vector<double>& records, std::int64_t step) {
  if (method.is_bounded() && std::all_of(records.begin(), records.end(), [](double x) { return std::isfinite(x); }))
    return;
  const double dt = method.plan().scheme.dt();
  throw RunError(fmt::format("{}: the field blew up before step {} (t = {:.4g} s); set a dt below {:.4g} s",
                             method.plan().resolved.place, step, step * dt, dt));
}

}  // namespace

Result record_traces(Method& method, const Observer& observer) {
  const Plan& plan = method.plan();
  Result result = empty_result(plan);
  const std::size_t channels = receivers_of(plan.resolved);
  Resampler resampler(traces_in(result, plan.resolved), plan.resolved.time, result.dt);
  std::vector<double> records;
  std::set<std::int64_t> pauses = snapshot_steps(plan);

  const Stopwatch stopwatch;
  for (std::int64_t step = 0;;) {
    if (pauses.erase(step) > 0) {
      const std::vector<float> pressure = method.snapshot();
      result.snapshots.time.push_back(step * result.dt);
      result.snapshots.pressure.insert(result.snapshots.pressure.end(), pressure.begin(), pressure.end());
    }
    if (step == result.steps) break;
    const std::int64_t stop = pauses.empty() ? result.steps : *pauses.begin();
    const auto steps = static_cast<int>(std::min<std::int64_t>(batch_length(plan), stop - step));
    records.resize(steps * channels);
    method.advance(steps, records);
    step += steps;
    check_bounded(method, records, step);
    for (int row = 0; row < steps; ++row) resampler.push(std::span(records).subspan(row * channels, channels));
    if (observer.on_progress) observer.on_progress({step, result.steps, stopwatch.seconds()});
  }
  result.stepping_seconds = stopwatch.seconds();
  return result;
}

double expected_stepping_seconds(Method& method) {
  const int steps = std::max(batch_length(method.plan()) / 16, 2);
  std::vector<double> records(steps * receivers_of(method.plan().resolved));
  const Stopwatch stopwatch;
  method.advance(steps, records);
  return stopwatch.seconds() / steps * steps_of(method.plan());
}

}  // namespace undula
