#include "driver/time_loop.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "base/stopwatch.hpp"
#include "case/case.hpp"
#include "geography/east_north_up.hpp"
#include "survey/quantities.hpp"
#include "survey/spreads.hpp"

namespace undula {
namespace {

std::int64_t steps_of(const Plan& plan) {
  return std::llround(steps_needed(plan.resolved.survey.time, plan.scheme.dt()));
}

/// How often each channel's records are still to be differentiated.
std::vector<int> derivatives_of(const Plan& plan, const Survey& survey) {
  std::vector<int> orders;
  for (const Channel& channel : channels_of(survey, plan.resolved.model.dimension)) {
    orders.push_back(std::max(traits_of(channel.quantity).time_derivatives - (plan.differentiates ? 0 : 1), 0));
  }
  return orders;
}

/// Short enough for a large job to show progress, and to stop, within a few seconds.
int batch_length(const Plan& plan) {
  return static_cast<int>(std::clamp<std::int64_t>(100'000'000 / plan.unknowns, 1, Method::batch_steps));
}

/// The steps nearest to the times of the snapshots.
std::vector<std::int64_t> snapshot_steps(const Plan& plan) {
  std::set<std::int64_t> steps;
  for (const double time : plan.resolved.options.output.snapshot_times) {
    steps.insert(std::min<std::int64_t>(std::llround(time / plan.scheme.dt()), steps_of(plan)));
  }
  return {steps.begin(), steps.end()};
}

void check_bounded(Method& method, const std::vector<double>& records, std::int64_t step) {
  if (method.is_bounded() && std::all_of(records.begin(), records.end(), [](double x) { return std::isfinite(x); }))
    return;
  const double dt = method.plan().scheme.dt();
  throw BlowUp(fmt::format("{}: the field blew up before step {} (t = {:.4g} s); set a dt below {:.4g} s",
                           method.plan().resolved.place, step, step * dt, dt));
}

/// For a list that grows during a run.
template <typename T>
void visit_list(const StateVisitor& visit, const std::string& name, std::vector<T>& list) {
  std::size_t length = list.size();
  visit_value(visit, name + " length", length);
  list.resize(length);
  visit(name, std::as_writable_bytes(std::span(list)));
}

}  // namespace

Result empty_result(const Plan& plan, Shot shot, const Survey& survey) {
  CaseDescription resolved{plan.resolved.place, plan.resolved.model, survey, plan.resolved.options};
  resolved.options.time_order = {plan.scheme.order(), {}};
  // The other shots have shaped the mesh, so its step need not suit this one alone.
  if (!shot) resolved.options.dt = {plan.scheme.dt(), {}};
  if (!resolved.options.tolerance) resolved.options.tolerance = {Options::default_tolerance, {}};

  Result result;
  for (std::size_t i = 0; i < resolved.survey.time.samples; ++i)
    result.time.push_back(i * resolved.survey.time.sample_interval);
  for (const Receivers& group : resolved.survey.receivers) {
    ReceiverGroup& recorded = result.receivers[group.name];
    recorded.positions = group.positions;
    recorded.stations = group.stations;
    for (const Quantity quantity : recorded_by(group)) {
      const std::size_t components = components_of(quantity, resolved.model.dimension, resolved.survey.mode);
      recorded.quantities[traits_of(quantity).name] = {
          traits_of(quantity).unit, components,
          std::vector<double>(group.positions.size() * components * result.time.size())};
    }
  }
  for (const Source& source : resolved.survey.sources) result.sources.push_back(source.position);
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

std::vector<std::span<double>> traces_in(Result& result, const Survey& survey) {
  std::vector<std::span<double>> traces;
  for (const Receivers& group : survey.receivers) {
    for (const Quantity quantity : recorded_by(group)) {
      const std::span<double> values = result.receivers[group.name].quantities[traits_of(quantity).name].values;
      for (std::size_t first = 0; first < values.size(); first += result.time.size()) {
        traces.push_back(values.subspan(first, result.time.size()));
      }
    }
  }
  return traces;
}

Recording::Recording(Method& method, Shot shot, BatchPlace place)
    : method_(method),
      place_(place),
      survey_(survey_of_shot(method.plan().resolved.survey, shot)),
      result_(empty_result(method.plan(), shot, survey_)),
      resampler_(traces_in(result_, survey_), survey_.time, result_.dt, derivatives_of(method.plan(), survey_)),
      channels_(channels_of(survey_, method.plan().resolved.model.dimension).size()),
      snapshot_steps_(snapshot_steps(method.plan())) {
  method_.select_shot(place_);
  method_.restart(shot);
  if (!plan().initial_records.empty()) resampler_.start_from(plan().initial_records);
  take_snapshot_if_due();
}

std::int64_t Recording::next_snapshot() const {
  const std::size_t taken = result_.snapshots.time.size();
  return taken < snapshot_steps_.size() ? snapshot_steps_[taken] : result_.steps + 1;
}

void Recording::take_snapshot_if_due() {
  if (step_ != next_snapshot()) return;
  const Frame frame = method_.snapshot();
  Snapshots& snapshots = result_.snapshots;
  snapshots.time.push_back(step_ * result_.dt);
  const auto append = [&](std::vector<float>& all, const std::vector<float>& values) {
    all.reserve(snapshot_steps_.size() * values.size());
    all.insert(all.end(), values.begin(), values.end());
  };
  append(snapshots.pressure, frame.pressure);
  append(snapshots.displacement, frame.displacement);
}

void Recording::advance() {
  const Stopwatch stopwatch;
  const std::int64_t stop = std::min(next_snapshot(), result_.steps);
  const auto steps = static_cast<int>(std::min<std::int64_t>(batch_length(method_.plan()), stop - step_));
  records_.resize(steps * channels_);
  method_.select_shot(place_);
  method_.advance(steps, records_);
  step_ += steps;
  check_bounded(method_, records_, step_);
  for (int row = 0; row < steps; ++row) resampler_.push(std::span(records_).subspan(row * channels_, channels_));
  take_snapshot_if_due();
  result_.stepping_seconds += stopwatch.seconds();
}

void Recording::visit_state(const StateVisitor& visit) {
  visit_value(visit, "recorded steps", step_);
  visit_value(visit, "stepping seconds", result_.stepping_seconds);
  for (auto& [name, group] : result_.receivers) {
    for (auto& [quantity, traces] : group.quantities) visit(quantity, std::as_writable_bytes(std::span(traces.values)));
  }
  visit_list(visit, "snapshot times", result_.snapshots.time);
  visit_list(visit, "snapshots", result_.snapshots.pressure);
  visit_list(visit, "snapshots of displacement", result_.snapshots.displacement);
  resampler_.visit_state(visit);
  method_.select_shot(place_);
  method_.visit_state(visit);
}

Result Recording::take_result() {
  turn_to_east_north_up(result_, survey_);
  return std::move(result_);
}

ShotBatch::ShotBatch(Method& method, std::span<const Shot> shots) {
  const auto count = static_cast<int>(shots.size());
  for (int i = 0; i < count; ++i) recordings_.emplace_back(method, shots[i], BatchPlace{i, count});
}

void ShotBatch::advance(const Observer& observer) {
  for (Recording& recording : recordings_) recording.advance();
  if (observer.on_progress) observer.on_progress(recordings_.front().progress());
}

std::vector<Result> ShotBatch::take_results() {
  std::vector<Result> results;
  double seconds = 0;
  for (Recording& recording : recordings_) seconds += results.emplace_back(recording.take_result()).stepping_seconds;
  for (Result& result : results) result.stepping_seconds = seconds / results.size();
  return results;
}

std::vector<Result> record_batch(Method& method, std::span<const Shot> shots, const Observer& observer) {
  ShotBatch batch(method, shots);
  while (!batch.finished()) batch.advance(observer);
  return batch.take_results();
}

Result record_traces(Method& method, Shot shot, const Observer& observer) {
  return std::move(record_batch(method, {&shot, 1}, observer).front());
}

double expected_stepping_seconds(Method& method) {
  const int steps = std::max(batch_length(method.plan()) / 16, 2);
  const CaseDescription& resolved = method.plan().resolved;
  std::vector<double> records(steps *
                              channels_of(survey_of_shot(resolved.survey, {}), resolved.model.dimension).size());
  const Stopwatch stopwatch;
  method.advance(steps, records);
  return stopwatch.seconds() / steps * steps_of(method.plan());
}

}  // namespace undula
