// Measuring the error of a shot from its difference to a coarser run, and deciding whether to refine.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/archive.hpp"
#include "driver/trace_difference.hpp"

namespace undula {

/// Whether the case leaves its resolution to the tolerance, and to a method that can be refined.
bool is_refinable(const CaseDescription& description);

/// Whether its runs measure their error.
bool checks_error(const CaseDescription& description);

/// By how many units of refinement a companion is coarser than its run.
double companion_gap(const CaseDescription& description);

/// Where a shot stands among its runs. Checkpoints store it.
struct CheckState {
  enum class Stage : std::int64_t { unmeasured, companion, measured };

  Stage stage = Stage::unmeasured;
  std::optional<double> refinement{};  ///< of the run whose traces are wanted; see Options::refinement
  std::int64_t finished_runs = 0;
  std::int64_t stalls = 0;  ///< how many refinements in a row have hardly lessened the difference
  double first_work = 0;    ///< unknowns times steps, of the first run after the companion

  /// The last run that finished.
  double coarser_refinement = 0;
  double coarser_work = 0;
  std::vector<double> coarser_traces{};

  /// The last comparison: its difference, and how far apart its refinements were. Zero without one.
  double last_difference = 0;
  double last_gap = 0;

  /// With the method "auto": whether this is a run of the finite differences.
  bool tries_differences = false;

  void transfer(Archive& archive);
};

struct ErrorEstimate {
  double error = 0;
  double difference = 0;  ///< of the worst group, with its low band weighted
  GroupDifference worst;
};

/// Of the finer run. Groups that no wave reaches are left out, with a warning; nothing if that leaves none.
std::optional<ErrorEstimate> estimate_error(const CheckState& state, const std::vector<GroupDifference>& differences,
                                            const CaseDescription& description, const std::string& run_name,
                                            const Observer& observer);

/// Takes in a run that was not accurate enough, or the companion. It is the coarser one of the next comparison.
void record_run(CheckState& state, double refinement, const Result& result,
                const std::optional<ErrorEstimate>& estimate);

/// The work that a run may take, in unknowns times steps.
double allowed_work(const CheckState& state, const Options& options);

struct NextRun {
  double refinement = 0;
  std::string obstacle{};  ///< why there is none, and what to change; empty if there is one
};

/// After record_run. `growth` is the factor by which the work has grown with each unit of refinement.
NextRun next_run(const CheckState& state, const ErrorEstimate& estimate, double growth,
                 const CaseDescription& description);

/// What NextRun::obstacle says of a run of that work.
std::string over_budget(const CheckState& state, double work);

/// For people: where the runs differ most, and what that points to.
std::string likely_place(const ErrorEstimate& estimate, const Result& result);

inline double work_of(const Result& result) { return static_cast<double>(result.unknowns) * result.steps; }

}  // namespace undula
