#include <filesystem>

#include "case/description.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/output_file.hpp"
#include "io/result_file.hpp"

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

}  // namespace

Exit run_command(const RunOptions& options) {
  const Case the_case = Case::from_file(options.input.file, options.input.overrides);
  Terminal terminal;
  const Observer observer = terminal.observer();
  const auto output =
      options.output ? std::filesystem::path(*options.output) : default_output(options.input.file, observer);
  check_output_path(output, description_of(the_case).files);
  if (options.input.threads) use_threads(*options.input.threads);

  const Result result = run(the_case, observer);
  write_result(result, output);
  terminal.say(summary(result, output));
  return Exit::done;
}

}  // namespace undula::cli
