#include "driver/verify.hpp"

#include "case/case.hpp"
#include "cli/commands.hpp"
#include "cli/ranks.hpp"
#include "cli/terminal.hpp"

namespace undula::cli {
namespace {

Shot chosen_shot(const std::optional<int>& number, const CaseDescription& description) {
  if (!number) return middle_shot(description);
  if (!description.survey.separate_shots) {
    refuse("--shot", "all sources of this case fire together; leave it out, or set separate_shots under [survey]");
  }
  if (*number < 1 || *number > std::ssize(description.survey.sources)) {
    refuse("--shot", "there is no shot {}; choose one from 1 to {}", *number, description.survey.sources.size());
  }
  return *number - 1;
}

}  // namespace

Exit verify_command(const VerifyOptions& options) {
  const Case the_case = Case::from_file(options.input.file, options.input.overrides);
  const CaseDescription& description = description_of(the_case);
  const Shot shot = chosen_shot(options.shot, description);
  enlist_ranks(1, options.input.threads);

  Terminal terminal;
  if (shot) terminal.say("verifying " + shot_name(shot, description));
  const Verdict verdict =
      verify(description, shot, terminal.observer(), [&](const std::string& name) { terminal.begin_task(name); });
  for (const auto& [label, line] : verdict.report) terminal.say(fmt::format("{:<16}{}", label, line));
  fmt::print("estimated error {:.3e}: the tolerance of {} {}\n", verdict.error, verdict.tolerance,
             verdict.holds() ? "holds" : "does not hold");
  return verdict.holds() ? Exit::done : Exit::failed;
}

}  // namespace undula::cli
