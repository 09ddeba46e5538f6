// What a result holds besides its traces.
#include <algorithm>
#include <cmath>

#include "case/toml/sections.hpp"
#include "planning/option_checks.hpp"

namespace undula {
namespace {

std::vector<double> read_snapshot_times(const Node& list, double end) {
  std::vector<double> times;
  for (const Node& entry : as_list(list, "[0.1, 0.2]")) times.push_back(as_number(entry));
  std::ranges::sort(times);
  check_snapshot_times(times, end, list.place);
  return times;
}

std::vector<double> read_snapshot_interval(const Node& node, double end) {
  const double interval = as_positive(node);
  const double count = std::floor(end / interval + 1e-6);  // 0.3 / 0.1 is just under 3
  if (count < 1) refuse_value(node, fmt::format("should be at most end = {}; both are in seconds", end));
  if (count > most_snapshots) {
    refuse_value(node, fmt::format("gives {:.6g} snapshots up to end = {}; lengthen it to give at most {}", count, end,
                                   most_snapshots));
  }
  std::vector<double> times;
  for (int i = 1; i <= count; ++i) times.push_back(std::min(i * interval, end));
  return times;
}

}  // namespace

OutputOptions read_output(const Section& root, const TimeAxis& time) {
  OutputOptions output{.snapshot_times = {}, .mesh = {}, .place = root.place()};
  const Node* node = root.find("output");
  if (node == nullptr) return output;
  const Section table(*node, "[output]",
                      {"snapshot_times", "snapshot_interval", "mesh", "segy", "checkpoint_interval"});
  output.place = table.place();
  if (const Node* times = table.find("snapshot_times")) {
    table.forbid({"snapshot_interval"}, "beside \"snapshot_times\"; keep one of the two");
    output.snapshot_times = read_snapshot_times(*times, time.end);
  } else if (const Node* interval = table.find("snapshot_interval")) {
    output.snapshot_times = read_snapshot_interval(*interval, time.end);
  }
  if (const Node* mesh = table.find("mesh")) output.mesh = as_boolean(*mesh);
  if (const Node* segy = table.find("segy")) output.segy = Given<bool>{as_boolean(*segy), segy->place};
  if (const Node* interval = table.find("checkpoint_interval")) output.checkpoint_interval = as_positive(*interval);
  return output;
}

}  // namespace undula
