#include <filesystem>
#include <utility>

#include "base/duration.hpp"
#include "case/case.hpp"
#include "cli/commands.hpp"
#include "cli/ranks.hpp"
#include "cli/signals.hpp"
#include "cli/terminal.hpp"
#include "driver/job.hpp"
#include "io/result_file.hpp"
#include "parallel/cluster.hpp"
#include "planning/case_description.hpp"

namespace undula::cli {
namespace {

bool free_to_replace(const std::filesystem::path& file) {
  std::error_code ignored;
  return !std::filesystem::exists(file, ignored) || written_by_undula(file);
}

/// A reference often lies beside its case under the very name that the result would take.
std::filesystem::path default_output(const std::filesystem::path& case_file, const Observer& observer) {
  const std::string stem = case_file.stem().string();
  std::string usual = stem + ".h5";
  if (free_to_replace(usual)) return usual;
  std::string other = stem + ".result.h5";
  if (!free_to_replace(other))
    refuse(other, "this and {} exist and are not Undula's results; name the output with -o", usual);
  note(observer, "{} is not a result of Undula's, so it is kept and the result goes to {}", usual, other);
  return other;
}

std::string run_summary(const Result& result, bool with_setup) {
  return fmt::format("{} unknowns, {} steps of {:.3g} s on {}: {}", result.unknowns, result.steps, result.dt,
                     result.backend,
                     with_setup ? fmt::format("set-up took {}, stepping {}", duration_text(result.setup_seconds),
                                              duration_text(result.stepping_seconds))
                                : "stepping took " + duration_text(result.stepping_seconds));
}

void list_files(const Result& result, const ShotFiles& files, Terminal& terminal) {
  std::size_t receivers = 0;
  for (const auto& [name, group] : result.receivers) receivers += group.positions.size();
  terminal.say(fmt::format("wrote {}: {} receiver{}, {} samples", files.result.string(), receivers,
                           receivers == 1 ? "" : "s", result.time.size()));
  for (const auto& gather : files.gathers) terminal.say(fmt::format("wrote {}: a SEG-Y gather", gather.string()));
  if (files.xdmf) terminal.say(fmt::format("wrote {}: the snapshots, for ParaView", files.xdmf->string()));
}

/// Signals are caught only from the first step of a run to the last file. In a set-up there is nothing to save, and
/// they would wait for its end.
void run_in_terminal(const CaseDescription& description, Job job, Terminal& terminal) {
  std::optional<StopSignals> signals;
  int done = 0;
  job.on_start = [&](Shot shot, bool is_companion) {
    if (!signals) signals.emplace();
    terminal.begin_task(shot_name(shot, description) + (!is_companion ? "" : shot ? ", companion" : "companion"));
  };
  job.on_set_up = [&] { signals.reset(); };
  job.stop_requested = [] { return cluster::share_stop_request(StopSignals::received()); };
  job.on_done = [&](Shot shot, const Result& result, const ShotFiles& files) {
    terminal.say((shot ? shot_name(shot, description) + ": " : "") + run_summary(result, ++done == 1));
    if (result.estimated_error) {
      terminal.say(fmt::format("estimated error {:.2g}, for a tolerance of {}", *result.estimated_error,
                               description.options.tolerance_or_default()));
    }
    list_files(result, files, terminal);
  };
  Observer observer = terminal.observer();
  if (job.group > 0) observer.on_progress = {};
  run_job(description, job, observer);
}

/// The run has succeeded, whatever becomes of its picture.
void try_to_plot(const std::filesystem::path& output, Terminal& terminal) {
  try {
    if (plot_command({.result = output.string()}) == Exit::done) return;
  } catch (const std::runtime_error& error) {
    terminal.say(fmt::format("warning: {}", error.what()));
  }
  terminal.say(fmt::format("warning: there is no picture, but the result {} is complete", output.string()));
}

}  // namespace

Exit run_command(const RunOptions& options) {
  const Case the_case = Case::from_file(options.input.file, options.input.overrides);
  Terminal terminal;
  const CaseDescription& description = description_of(the_case);
  Job job{.resume = options.resume};
  if (options.output) {
    job.output = *options.output;
  } else if (description.survey.separate_shots) {
    job.output = std::filesystem::path(options.input.file).stem() += ".h5";
  } else {
    job.output = default_output(options.input.file, terminal.observer());
  }
  const cluster::Membership& own = cluster::membership();
  if (own.rank == 0)
    enlist_ranks(groups_for(description, options.ranks_per_shot, terminal.observer()), options.input.threads);
  job.group = own.group;
  job.groups = own.groups;

  run_in_terminal(description, job, terminal);
  const Shot plotted = middle_shot(description);
  if (options.plot && std::cmp_equal(plotted.value_or(0) % job.groups, job.group)) {
    try_to_plot(result_path(job.output, plotted), terminal);
  }
  return Exit::done;
}

}  // namespace undula::cli
