#pragma once

#include <deque>

#include "driver/shot.hpp"
#include "planning/method.hpp"
#include "survey/resampler.hpp"

namespace undula {

class BlowUp : public RunError {
 public:
  using RunError::RunError;
};

/// With the plan's figures, and traces of zeros for that shot, whose survey_of_shot is given.
Result empty_result(const Plan& plan, Shot shot, const Survey& survey);

/// In the order of the survey's channels.
std::vector<std::span<double>> traces_in(Result& result, const Survey& survey);

/// One shot on its way from rest to the last sample.
class Recording {
 public:
  /// Brings the method to rest.
  Recording(Method& method, Shot shot, BatchPlace place = {});
  Recording(const Recording&) = delete;
  Recording& operator=(const Recording&) = delete;

  [[nodiscard]] const Plan& plan() const { return method_.plan(); }
  [[nodiscard]] std::int64_t step() const { return step_; }
  [[nodiscard]] std::int64_t steps() const { return result_.steps; }
  [[nodiscard]] Progress progress() const { return {step_, result_.steps, result_.stepping_seconds}; }
  [[nodiscard]] bool finished() const { return step_ == steps(); }

  /// Takes some steps. Only the plan decides how many, so a resumed run stops where an unbroken one does.
  /// Throws BlowUp.
  void advance();

  /// As for a Method, whose state is part of this one.
  void visit_state(const StateVisitor& visit);

  /// The traces with the plan's figures. The object is of no further use.
  Result take_result();

 private:
  [[nodiscard]] std::int64_t next_snapshot() const;
  void take_snapshot_if_due();

  Method& method_;
  BatchPlace place_;
  Survey survey_;  ///< of the shot
  Result result_;
  Resampler resampler_;
  std::size_t channels_;
  std::vector<std::int64_t> snapshot_steps_;
  std::vector<double> records_;
  std::int64_t step_ = 0;
};

/// The Recordings of shots that one method steps together. More than one need Options::shots_in_batch.
class ShotBatch {
 public:
  ShotBatch(Method& method, std::span<const Shot> shots);

  [[nodiscard]] Recording& operator[](std::size_t shot) { return recordings_[shot]; }
  [[nodiscard]] bool finished() const { return recordings_.front().finished(); }
  void advance(const Observer& observer);

  /// They share the stepping time equally.
  std::vector<Result> take_results();

 private:
  std::deque<Recording> recordings_;
};

/// A whole ShotBatch.
std::vector<Result> record_batch(Method& method, std::span<const Shot> shots, const Observer& observer);

/// A whole Recording.
Result record_traces(Method& method, Shot shot, const Observer& observer);

/// Times a few steps, and returns the time of one shot. The method is of no further use.
double expected_stepping_seconds(Method& method);

}  // namespace undula
