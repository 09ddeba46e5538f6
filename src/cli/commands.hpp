// The subcommands, one to a file. Only main.cpp knows the command line, and includes the slow-to-compile parser.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace undula::cli {

enum class Exit { done = 0, failed = 1, refused = 2 };

struct CaseOptions {
  std::string file;
  std::vector<std::string> overrides;
  std::optional<int> threads;
};

struct RunOptions {
  CaseOptions input;
  std::optional<std::string> output;
};

struct CompareOptions {
  std::string result;
  std::string reference;
  std::optional<double> tolerance;
};

Exit run_command(const RunOptions& options);
Exit check_command(const CaseOptions& options);
Exit compare_command(const CompareOptions& options);

}  // namespace undula::cli
