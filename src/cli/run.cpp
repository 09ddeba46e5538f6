#include <filesystem>

#include "base/duration.hpp"
#include "case/description.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/output_file.hpp"
#include "io/result_file.hpp"
#include "io/xdmf.hpp"

namespace undula::cli {
namespace {

bool free_to_replace(const std::filesystem::path& file) {
  std::error_code ignored;
  return !std::filesystem::exists(file, ignored) || written_by_undula(file);
}

/// A reference often lies beside its case under the very name that the result would take.
std::filesystem::path default_output(const std::filesystem::path& case_file, const Observer& observer) {
  const std::string stem = case_file.stem().string();
  const std::string usual = stem + ".h5";
  if (free_to_replace(usual)) return usual;
  const std::string other = stem + ".result.h5";
  if (!free_to_replace(other))
    refuse(other, "this and {} exist and are not Undula's results; name the output with -o", usual);
  note(observer, "{} is not a result of Undula's, so it is kept and the result goes to {}", usual, other);
  return other;
}

std::string summary(const Result& result, const std::filesystem::path& output) {
  std::size_t receivers = 0;
  for (const auto& [name, group] : result.receivers) receivers += group.positions.size();
  return fmt::format(
      "{} unknowns, {} steps of {:.3g} s on {}: set-up took {}, stepping {}\nwrote {}: {} receiver{}, {} samples",
      result.unknowns, result.steps, result.dt, result.backend, duration_text(result.setup_seconds),
      duration_text(result.stepping_seconds), output.string(), receivers, receivers == 1 ? "" : "s",
      result.time.size());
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
  const Observer observer = terminal.observer();
  const auto output =
      options.output ? std::filesystem::path(*options.output) : default_output(options.input.file, observer);
  check_output_path(output, description_of(the_case).files);
  const bool has_snapshots = !description_of(the_case).output.snapshot_times.empty();
  const std::optional<std::string> obstacle = has_snapshots ? xdmf_obstacle(output) : std::nullopt;
  if (obstacle) warn(observer, "the snapshots get no file for ParaView: {}", *obstacle);
  if (has_snapshots && output.filename().string().find_first_of(":|") != std::string::npos) {
    note(observer, "in ParaView choose \"XDMF Reader\"; the Xdmf3 readers cannot open a name with a colon or a bar");
  }
  if (options.input.threads) use_threads(*options.input.threads);

  const Result result = run(the_case, observer);
  write_result(result, output);
  terminal.say(summary(result, output));
  if (has_snapshots && !obstacle)
    terminal.say(fmt::format("wrote {}: the snapshots, for ParaView", xdmf_path(output).string()));
  if (options.plot) try_to_plot(output, terminal);
  return Exit::done;
}

}  // namespace undula::cli
