#include "cli/terminal.hpp"

#include <gtest/gtest.h>

#include <cstdlib>

#include "base/duration.hpp"

namespace undula::cli {
namespace {

template <typename Action>
std::string output_of(int columns, Action action) {
  char* buffer = nullptr;
  std::size_t size = 0;
  std::FILE* stream = open_memstream(&buffer, &size);
  {
    Terminal terminal(stream, columns);
    if constexpr (std::is_invocable_v<Action, Terminal&>) {
      action(terminal);
    } else {
      action(terminal.observer());
    }
  }
  std::fclose(stream);
  std::string text(buffer, size);
  std::free(buffer);
  return text;
}

TEST(Progress, InALogIsAnOccasionalPlainLine) {
  const std::string log = output_of(0, [](const Observer& observer) {
    for (int step = 0; step <= 120; ++step) observer.on_progress({step, 120, step / 10.0});
  });
  EXPECT_EQ(log, "41%, 7 s left, step 50 of 120\n83%, 2 s left, step 100 of 120\n");
}

TEST(Progress, OnATerminalIsABarThatMakesWayForMessages) {
  const std::string screen = output_of(30, [](const Observer& observer) {
    observer.on_progress({50, 100, 90});
    observer.on_progress({51, 100, 90.01});
    observer.on_message(Severity::warning, "thin cells");
  });
  EXPECT_EQ(screen, "\r\x1B[K[#####     ] 50%, 1 min 30 s \r\x1B[Kwarning: thin cells\n");
}

TEST(Progress, LeavesNoBarBehindWhenARunStops) {
  EXPECT_TRUE(output_of(80, [](const Observer& observer) { observer.on_progress({1, 9, 1}); }).ends_with("\r\x1B[K"));
}

TEST(Progress, NamesItsTaskAndStartsAfreshWithTheNext) {
  const std::string log = output_of(0, [](Terminal& terminal) {
    for (const char* const task : {"shot 1 of 2", "shot 2 of 2"}) {
      terminal.begin_task(task);
      terminal.show({1, 2, 6});
    }
  });
  EXPECT_EQ(log, "shot 1 of 2: 50%, 6 s left, step 1 of 2\nshot 2 of 2: 50%, 6 s left, step 1 of 2\n");
}

TEST(Duration, IsShownInFittingUnits) {
  EXPECT_EQ(duration_text(0.254), "0.25 s");
  EXPECT_EQ(duration_text(59.7), "1 min 00 s");
  EXPECT_EQ(duration_text(7500), "2 h 05 min");
}

}  // namespace
}  // namespace undula::cli
