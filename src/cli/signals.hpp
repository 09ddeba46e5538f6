#pragma once

#include <array>
#include <csignal>

namespace undula::cli {

/// While the object lives, the first SIGINT or SIGTERM is only noted. A second one ends the process at once.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  static bool received();

 private:
  std::array<struct sigaction, 2> earlier_{};
};

}  // namespace undula::cli
