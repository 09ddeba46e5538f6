// What passes between the host and the device while stepping, as Kokkos's profiling hooks see it.
#include <gtest/gtest.h>

#include <map>

#include "case/case.hpp"
#include "driver/set_up.hpp"
#include "tests/kernels/profiling_hooks.hpp"

namespace undula {
namespace {

struct Traffic {
  std::map<std::string, int> launches;
  std::map<std::string, std::vector<std::uint64_t>> copies;  ///< their bytes, by the array on the device
  int allocations = 0;
  int fences = 0;
};

Traffic seen;

template <typename Work>
Traffic traffic_of(const Work& work) {
  seen = {};
  start_watching({.launch = [](const char* kernel) { ++seen.launches[kernel]; },
                  .fence = [] { ++seen.fences; },
                  .allocation = [] { ++seen.allocations; },
                  .copy =
                      [](const char* to, const char* from, std::uint64_t bytes) {
                        seen.copies[std::string_view(to).starts_with("undula::") ? to : from].push_back(bytes);
                      }});
  work();
  stop_watching();
  return seen;
}

constexpr std::string_view open_pond = R"(
domain = {min = [0, -600], max = [800, 0]}
layer = [{vp = 1500}]
source = [{position = [300, -150], frequency = 10}]
receivers = [{name = "line", from = [450, -150], to = [500, -100], count = 3}]
time = {end = 1, sample_interval = 0.01}
solver = {time_order = 4}
output = {snapshot_times = [0.2]})";

TEST(Stepping, MovesOnlyAmplitudesAndRecordsOnceABatch) {
  const auto method = set_up_case(description_of(Case::from_text(open_pond)), {});
  constexpr int steps = 50;
  std::vector<double> records(3 * steps);
  method->advance(1, std::span(records).first(3));  // Kokkos makes its scratch memory on first use

  const Traffic batch = traffic_of([&] { method->advance(steps, records); });
  EXPECT_EQ(batch.allocations, 0);
  EXPECT_EQ(batch.fences, 0);
  const decltype(batch.copies) copies{{"undula::sources::amplitudes", {2 * steps * sizeof(double)}},
                                      {"undula::receivers::records", {3 * steps * sizeof(double)}}};
  EXPECT_EQ(batch.copies, copies);
  const decltype(batch.launches) launches{{"undula::update::uniform", 2 * steps},
                                          {"undula::update::pml", steps},
                                          {"undula::update::sources", 2 * steps},
                                          {"undula::update::shared_nodes", 2 * steps},
                                          {"undula::receivers", steps}};
  EXPECT_EQ(batch.launches, launches);

  const Traffic check = traffic_of([&] { EXPECT_TRUE(method->is_bounded()); });
  EXPECT_EQ(check.allocations, 0);
  EXPECT_EQ(check.copies, (decltype(check.copies){{"undula::algebra::alarm", {sizeof(int)}}}));

  const Traffic snapshot = traffic_of([&] { method->snapshot(); });
  EXPECT_EQ(snapshot.allocations, 0);
  EXPECT_EQ(snapshot.copies.size(), 1);
  EXPECT_TRUE(snapshot.copies.contains("undula::field"));
}

}  // namespace
}  // namespace undula
