#include "cli/signals.hpp"

#include <atomic>
#include <cstdint>
#include <ctime>

namespace undula::cli {
namespace {

constexpr std::array stop_signals{SIGINT, SIGTERM};

/// timeout(1) and some job schedulers signal a process and then its group, and mean one request.
constexpr std::int64_t reflection_milliseconds = 100;

std::atomic<std::int64_t> first_signal_time = 0;
static_assert(decltype(first_signal_time)::is_always_lock_free);

void on_stop_signal(int number) {
  timespec clock{};
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const std::int64_t now = 1 + 1000 * std::int64_t{clock.tv_sec} + clock.tv_nsec / 1'000'000;
  std::int64_t first = 0;
  if (first_signal_time.compare_exchange_strong(first, now) || now - first < reflection_milliseconds) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

StopSignals::StopSignals() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t i = 0; i < stop_signals.size(); ++i) sigaction(stop_signals[i], &action, &earlier_[i]);
}

// After a request the process is about to end, and a reflection must not cut off its last message.
StopSignals::~StopSignals() {
  if (received()) return;
  for (std::size_t i = 0; i < stop_signals.size(); ++i) sigaction(stop_signals[i], &earlier_[i], nullptr);
}

bool StopSignals::received() { return first_signal_time != 0; }

}  // namespace undula::cli
