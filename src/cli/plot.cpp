#include "cli/commands.hpp"
#include "cli/python.hpp"

namespace undula::cli {

Exit plot_command(const PlotOptions& options) {
  // In these forms a name may begin with a hyphen.
  std::vector<std::string> arguments;
  if (options.reference) arguments.push_back("--reference=" + *options.reference);
  if (options.output) arguments.push_back("--output=" + *options.output);
  if (options.kind) arguments.push_back("--kind=" + *options.kind);
  arguments.insert(arguments.end(), {"--", options.result});
  return run_python("undula.plot", arguments);
}

}  // namespace undula::cli
