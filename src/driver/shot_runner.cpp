#include "driver/shot_runner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/memory.hpp"
#include "base/stopwatch.hpp"
#include "driver/distance.hpp"
#include "driver/method_choice.hpp"
#include "driver/set_up.hpp"
#include "driver/time_loop.hpp"
#include "kernels/device/device.hpp"
#include "parallel/communicator.hpp"

namespace undula {
namespace {

using Stage = CheckState::Stage;

constexpr std::size_t most_calibration_shots = 3;

/// The work grows by at least this with a unit of refinement, whatever the last one showed.
constexpr double least_growth = 1.5;

double planned_work(const Plan& plan) {
  return plan.unknowns * steps_needed(plan.resolved.survey.time, plan.scheme.dt());
}

}  // namespace

// The one furthest from the first shot is at an end of a line, the next at its other end, and the third in its middle.
std::vector<Shot> calibration_shots(const CaseDescription& description, const std::vector<Shot>& shots) {
  if (!checks_error(description)) return {};
  if (shots.size() <= most_calibration_shots) return shots;
  const auto position = [&](Shot shot) -> const Position& { return description.survey.sources[*shot].position; };
  const auto furthest_from = [&](const std::vector<Shot>& others) {
    return std::ranges::max(shots, {}, [&](Shot shot) {
      double least = HUGE_VAL;
      for (const Shot other : others)
        least = std::min(least, shot == other ? -1 : distance_between(position(shot), position(other)));
      return least;
    });
  };
  std::vector<Shot> chosen{furthest_from({shots.front()})};
  while (chosen.size() < most_calibration_shots) chosen.push_back(furthest_from(chosen));
  std::ranges::sort(chosen);
  return chosen;
}

CaseDescription first_attempt(CaseDescription description) {
  description.options.is_measured = checks_error(description);
  if (is_refinable(description)) description.options.refinement = {0, description.place};
  return description;
}

ShotRunner::ShotRunner(const CaseDescription& description, std::vector<Shot> measured, Observer observer,
                       const Observer& set_up_observer, double calibrated, const std::optional<Resumption>& resumed)
    : description_(description), observer_(std::move(observer)), measured_(std::move(measured)) {
  const double gain = description.options.chooses_method ? gain_of_differences(description) : 0;
  const bool tries_differences = resumed ? resumed->state.tries_differences : gain > least_gain_of_differences;
  if (description.options.chooses_method)
    description_ = with_method(description, tries_differences ? MethodName::fdm : MethodName::fem);
  if (is_refinable(description)) calibrated_ = calibrated;
  if (resumed && calibrated_ && !resumed->state.refinement) {
    note(set_up_observer, "the checkpoint is from a version without the error check, so the error is not measured");
    measured_.clear();
    calibrated_.reset();
  }
  if (resumed && calibrated_) calibrated_ = std::max(*calibrated_, *resumed->state.refinement);
  const bool has_main_plan = resumed && resumed->state.stage != Stage::companion;
  if (has_main_plan && resumed->saved_plan.empty()) resumes_without_plan_ = true;
  const Bytes none;
  method_in(main_, has_main_plan ? resumed->state.refinement : calibrated_, has_main_plan ? resumed->saved_plan : none,
            set_up_observer);
  if (resumes_without_plan_) adopt_time_step(resumed->plan_fingerprint);
  if (tries_differences) {
    const JobEstimate first = estimate_job(description_).value();
    work_of_elements_ = gain * first.unknowns * first.steps;
  }
  if (checks_error(description) && calibrated_) return;
  warn_if_inaccurate(main_.method->plan().expected_error, description, set_up_observer);
  if (const auto& wanted = description.options.error_check; wanted && wanted->value && !is_refinable(description)) {
    note(set_up_observer, "{}: the case fixes its resolution, so it is run once, and its error is not measured",
         wanted->place);
  }
}

const Plan& ShotRunner::plan() { return method_in(main_, main_.refinement).plan(); }

CaseDescription ShotRunner::description_at(std::optional<double> refinement) const {
  CaseDescription description = description_;
  description.options.resumes_without_plan = resumes_without_plan_;
  description.options.is_measured = refinement && checks_error(description_);
  if (refinement) description.options.refinement = {*refinement, description.place};
  return description;
}

Method& ShotRunner::method_in(SetUp& slot, std::optional<double> refinement, const Bytes& saved_plan,
                              const Observer& observer) {
  const bool holds_it = slot.method && slot.refinement == refinement &&
                        (saved_plan.empty() || saved_plan == slot.method->plan().saved_plan);
  if (holds_it) return *slot.method;
  slot.method.reset();
  if (on_set_up_) on_set_up_();
  const Stopwatch stopwatch;
  CaseDescription description = description_at(refinement);
  if (&slot == &companion_) description.options.output = {.snapshot_times = {}, .mesh = false, .place = {}};
  slot = {set_up_case(description, observer, saved_plan), refinement, stopwatch.seconds()};
  return *slot.method;
}

void ShotRunner::adopt_time_step(std::uint64_t plan_fingerprint) {
  const Plan& own = main_.method->plan();
  const std::optional<double> dt = time_step_for(plan_fingerprint, own);
  if (!dt || *dt == own.scheme.dt()) return;
  Options& options = description_.options;
  options.dt = {*dt, description_.place};
  if (options.method.value == MethodName::fdm) {
    options.time_order = {own.scheme.order(), description_.place};
    options.precision = own.resolved.options.precision;
  }
  main_.method.reset();
  method_in(main_, main_.refinement);
}

Result ShotRunner::run(Shot shot, Record record, std::optional<Resumption> resumed) {
  if (!record) record = [&](Method& method, const CheckState&) { return record_traces(method, shot, observer_); };
  const bool measures = std::erase(measured_, shot) > 0 && TraceComparison(plan().resolved, shot).covers_any();
  Resumption start =
      resumed ? std::move(*resumed) : Resumption{{}, {measures ? Stage::companion : Stage::unmeasured, calibrated_}};
  CheckState& state = start.state;
  state.tries_differences = work_of_elements_.has_value();
  if (state.first_work == 0) state.first_work = first_work_;
  if (state.stage == Stage::companion) {
    run_companion(state, record, start.saved_plan);
  } else {
    method_in(main_, state.refinement, start.saved_plan);
  }
  if (measured_.empty()) companion_ = {};
  if (state.stage == Stage::unmeasured) return run_main(state, record);
  std::optional<Result> result = refine_until_accurate(shot, state, record);
  if (!result) {
    description_ = with_method(description_, MethodName::fem);
    work_of_elements_.reset();
    main_ = {};
    companion_ = {};
    calibrated_ = first_work_ = 0;
    return run(shot, record, Resumption{{}, {Stage::companion, calibrated_, state.finished_runs}});
  }
  calibrated_ = std::max(calibrated_, main_.refinement);
  first_work_ = state.first_work;
  return std::move(*result);
}

SideBySide ShotRunner::side_by_side(std::size_t shots) const {
  if (!measured_.empty() || !main_.method || main_.refinement != calibrated_) return {};
  const Plan& own = main_.method->plan();
  if (own.patches == 0 || communicator().size() > 1) return {};
  if (device_is_gpu()) return in_batches(own, shots, block_slots(), std::min(device_memory(), usable_memory()) / 2);
  return main_.stepping_seconds ? on_threads(own, shots, {main_.seconds, *main_.stepping_seconds}) : SideBySide{};
}

void ShotRunner::run_side_by_side(
    SideBySide way, const std::function<std::vector<Result>(Method&, const CheckState&, ShotRange, bool)>& record,
    const std::function<void(Result, std::size_t, bool)>& finish) {
  CaseDescription description = description_at(calibrated_);
  description.options.shots_in_batch = static_cast<int>(way.in_batch);
  CheckState state{Stage::unmeasured, calibrated_};
  state.first_work = first_work_;
  undula::run_side_by_side(
      way, [&] { return set_up_case(description, {}, main_.method->plan().saved_plan); },
      [&](Method& method, ShotRange batch, bool is_caller) {
        for (std::size_t shot = batch.first; Result & result : record(method, state, batch, is_caller)) {
          result.setup_seconds = main_.seconds;
          finish(std::move(result), shot++, is_caller);
        }
      });
}

Result ShotRunner::run_main(const CheckState& state, const Record& record) {
  Result result = record(method_in(main_, state.refinement), state);
  result.setup_seconds = main_.seconds;
  main_.stepping_seconds = result.stepping_seconds;
  return result;
}

// Where nothing coarser can be set up or stays stable, the first run becomes the companion of a finer one.
void ShotRunner::run_companion(CheckState& state, const Record& record, const Bytes& saved_plan) {
  const double coarser = *state.refinement - companion_gap(description_);
  Method* method = nullptr;
  try {
    method = &method_in(companion_, coarser, saved_plan);
  } catch (const InputError&) {
    state.stage = Stage::measured;
    return;
  }
  try {
    record_run(state, coarser, record(*method, state), std::nullopt);
  } catch (const BlowUp&) {
    state.stage = Stage::measured;
    ++state.finished_runs;
  }
}

std::optional<Result> ShotRunner::refine_until_accurate(Shot shot, CheckState& state, const Record& record) {
  const std::string name =
      shot ? fmt::format("{}, {}", description_.place, shot_name(shot, description_)) : description_.place;
  const double tolerance = description_.options.tolerance_or_default();
  for (;;) {
    Result result = run_main(state, record);
    const double refinement = *state.refinement;
    if (state.coarser_traces.empty()) {
      record_run(state, refinement, result, std::nullopt);
      if (const std::string obstacle = set_up_finer(state, refinement + 1); !obstacle.empty()) {
        warn(observer_, "{}: there is no coarser run, so the error is not measured. {}", name, obstacle);
        return result;
      }
      state.refinement = refinement + 1;
      continue;
    }
    const auto differences = TraceComparison(plan().resolved, shot).differences(state.coarser_traces, result);
    const std::optional<ErrorEstimate> estimate = estimate_error(state, differences, description_, name, observer_);
    if (!estimate) return result;
    result.estimated_error = estimate->error;
    if (estimate->error <= tolerance) return result;

    const double growth = std::pow(work_of(result) / state.coarser_work, 1 / (refinement - state.coarser_refinement));
    record_run(state, refinement, result, estimate);
    NextRun next = next_run(state, *estimate, std::max(growth, least_growth), description_);
    const bool is_outrun =
        work_of(result) * std::pow(growth, next.refinement - refinement) > work_of_elements_.value_or(HUGE_VAL);
    if (next.obstacle.empty() && !is_outrun) next.obstacle = set_up_finer(state, next.refinement);
    if (work_of_elements_ && (is_outrun || !next.obstacle.empty())) {
      note(observer_, "{}: the finite differences err by about {:.2g}, so the elements take over", name,
           estimate->error);
      return std::nullopt;
    }
    if (!next.obstacle.empty()) {
      warn(observer_, "{}: the estimated error is {:.2g}, above the tolerance of {}{}. {}. {}", name, estimate->error,
           tolerance, shot ? ", and the shots that are not measured may be as far off" : "",
           likely_place(*estimate, result), next.obstacle);
      return result;
    }
    note(observer_, "{}: the error is about {:.2g}, above the tolerance of {}, so a finer run follows", name,
         estimate->error, tolerance);
    state.refinement = next.refinement;
  }
}

std::string ShotRunner::set_up_finer(const CheckState& state, double refinement) {
  const std::optional<double> before = main_.refinement;
  std::string obstacle;
  try {
    const double work = planned_work(method_in(main_, refinement).plan());
    if (work > allowed_work(state, description_.options)) obstacle = over_budget(state, work);
  } catch (const InputError& error) {
    obstacle = fmt::format("A finer run cannot be set up: {}", error.what());
  }
  if (!obstacle.empty()) main_ = {nullptr, before};
  return obstacle;
}

}  // namespace undula
