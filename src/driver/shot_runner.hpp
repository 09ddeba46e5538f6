// The runs that give the shots of a case their traces: on the first shots a companion, the run, and finer runs until
// the measured error is within the tolerance; on the others one run, as fine as those needed.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "driver/error_check.hpp"
#include "driver/side_by_side.hpp"
#include "planning/method.hpp"

namespace undula {

/// What a checkpoint says of the run that it interrupted.
struct Resumption {
  Bytes saved_plan;
  CheckState state;
  std::uint64_t plan_fingerprint = 0;
};

/// Those of the shots on which the error is measured: up to three, whose sources lie far apart.
std::vector<Shot> calibration_shots(const CaseDescription& description, const std::vector<Shot>& shots);

/// The case as its first run plans it.
CaseDescription first_attempt(CaseDescription description);

class ShotRunner {
 public:
  /// Steps a method through the shot. The state is what a checkpoint of that run needs.
  using Record = std::function<Result(Method&, const CheckState&)>;

  /// Sets up the first run; only that speaks to `set_up_observer`. `calibrated` is the
  /// refinement that earlier shots have needed. Throws InputError.
  ShotRunner(const CaseDescription& description, std::vector<Shot> measured, Observer observer,
             const Observer& set_up_observer, double calibrated = 0, const std::optional<Resumption>& resumed = {});

  /// Of the first run, and later of the one that gave the last result.
  [[nodiscard]] const Plan& plan();

  /// Without `record`, the runs take no checkpoints. Throws RunError.
  Result run(Shot shot, Record record = {}, std::optional<Resumption> resumed = {});

  /// How the next ones of that many shots are best run.
  [[nodiscard]] SideBySide side_by_side(std::size_t shots) const;

  /// Calls record(method, state, batch, is_caller) for each batch, maybe on several threads at once, and then on the
  /// same thread finish(result, shot, is_caller) for each of its shots.
  void run_side_by_side(SideBySide way,
                        const std::function<std::vector<Result>(Method&, const CheckState&, ShotRange, bool)>& record,
                        const std::function<void(Result, std::size_t, bool)>& finish);

  /// With the method that is in use.
  [[nodiscard]] const CaseDescription& description() const { return description_; }

  /// Is called before each later set-up.
  void on_set_up(std::function<void()> call) { on_set_up_ = std::move(call); }

  /// Of the last result.
  [[nodiscard]] std::optional<double> refinement() const { return main_.refinement; }

 private:
  struct SetUp {
    std::unique_ptr<Method> method;
    std::optional<double> refinement;
    double seconds = 0;
    std::optional<double> stepping_seconds{};  ///< of its last run
  };

  [[nodiscard]] CaseDescription description_at(std::optional<double> refinement) const;
  /// Sets it up, unless `slot` holds it already.
  Method& method_in(SetUp& slot, std::optional<double> refinement, const Bytes& saved_plan = {},
                    const Observer& observer = {});
  /// Without a saved plan the time step is found again, and other kernels or another compiler round it differently.
  void adopt_time_step(std::uint64_t plan_fingerprint);
  Result run_main(const CheckState& state, const Record& record);
  void run_companion(CheckState& state, const Record& record, const Bytes& saved_plan);
  /// None if the finite differences have given way to the elements.
  std::optional<Result> refine_until_accurate(Shot shot, CheckState& state, const Record& record);
  /// Returns what stands in the way, as NextRun::obstacle.
  std::string set_up_finer(const CheckState& state, double refinement);

  CaseDescription description_;
  /// While the method "auto" tries the finite differences: the work at which the elements would be quicker.
  std::optional<double> work_of_elements_;
  std::function<void()> on_set_up_;
  Observer observer_;
  std::vector<Shot> measured_;        ///< the shots that are still to be measured
  std::optional<double> calibrated_;  ///< the refinement of the next shot
  double first_work_ = 0;             ///< see CheckState; one budget serves all shots
  bool resumes_without_plan_ = false;
  SetUp main_;
  SetUp companion_;
};

}  // namespace undula
