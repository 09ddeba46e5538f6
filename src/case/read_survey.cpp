// Sources, receivers and the times at which they record.
#include <cmath>
#include <set>

#include "base/memory.hpp"
#include "case/point_table.hpp"
#include "case/sections.hpp"

namespace undula {
namespace {

/// A double, held three times while the result is written.
constexpr double bytes_per_sample = 24;

SourceDescription read_source(const Section& table, const Node& position, int dimension) {
  if (const Node* type = table.find("type")) {
    if (as_keyword(*type, {"pressure", "force", "moment"}) != "pressure") {
      refuse_unavailable(*type, "a source in a solid", "use \"pressure\"");
    }
  }
  table.forbid({"force", "moment"}, "on a source of type \"pressure\", whose strength is \"amplitude\"");

  SourceDescription source{.position = as_position(position, dimension), .place = position.place};
  source.frequency = as_positive(table.require("frequency", "25"));
  source.delay = 1.5 / source.frequency;
  if (const Node* delay = table.find("delay")) {
    source.delay = as_number(*delay);
    if (source.delay < 0) refuse_value(*delay, "should not be negative, since everything is at rest at t = 0");
  }
  if (const Node* amplitude = table.find("amplitude")) source.amplitude = as_number(*amplitude);
  return source;
}

/// Counts receivers before they are allocated, and refuses them once their traces would not fit in memory.
class TraceBudget {
 public:
  explicit TraceBudget(std::size_t samples) : samples_(samples) {}

  void add(std::size_t receivers, const Place& place) {
    constexpr double bytes_per_receiver = 200;
    receivers_ += receivers;
    const double bytes = receivers_ * (samples_ * bytes_per_sample + bytes_per_receiver);
    if (bytes <= memory_) return;
    refuse(place,
           "{} receivers of {} samples need {} of memory, and there is {}; use fewer, or a longer sample_interval",
           receivers_, samples_, bytes_to_text(bytes), bytes_to_text(memory_));
  }

 private:
  std::size_t samples_;
  std::size_t receivers_ = 0;
  double memory_ = usable_memory();
};

/// The name becomes part of a path in the result file.
const std::string& read_name(const Node& node) {
  constexpr std::size_t longest = 255;
  const std::string& name = as_string(node);
  if (name.find('/') != std::string::npos || name == "." || name == "..") {
    refuse_value(node, "cannot name a group in the result file; avoid \"/\", and the names \".\" and \"..\"");
  }
  if (name.size() > longest) refuse_value(node, fmt::format("should be at most {} bytes long", longest));
  return name;
}

void check_record(const Node& record) {
  for (const Node& quantity : as_list(record, "[\"pressure\"]")) {
    if (as_keyword(quantity, {"pressure", "displacement", "velocity"}) != "pressure") {
      refuse_unavailable(quantity, "a record of motion", "use [\"pressure\"]");
    }
  }
}

Given<std::vector<Position>> read_line(const Section& table, int dimension, TraceBudget& budget) {
  constexpr int most_receivers = 10'000'000;
  const Node& from = table.require("from", dimension == 2 ? "[500, -410]" : "[500, 0, -410]");
  const Position first = as_position(from, dimension);
  const Position last = as_position(table.require("to", dimension == 2 ? "[660, -410]" : "[660, 0, -410]"), dimension);
  const Node& count_node = table.require("count", "9");
  const int count = as_integer(count_node, 1, most_receivers);
  if (count == 1 && first != last) {
    refuse_value(count_node, "leaves \"to\" without effect; for one receiver write positions = [[...]]");
  }
  budget.add(count, count_node.place);

  std::vector<Position> positions(count, last);
  for (int i = 0; i + 1 < count; ++i) {
    for (int axis = 0; axis < dimension; ++axis) {
      positions[i][axis] = first[axis] + (last[axis] - first[axis]) * i / (count - 1);
    }
  }
  return {std::move(positions), from.place};
}

Given<std::vector<Position>> read_positions(const Section& table, int dimension, InputFiles& files,
                                            TraceBudget& budget) {
  Given<std::vector<Position>> positions;
  if (const Node* list = table.find("positions")) {
    table.forbid({"from", "to", "count", "file"}, "beside \"positions\"; keep one way to place the receivers");
    for (const Node& entry : as_list(*list, dimension == 2 ? "[[x, z], ...]" : "[[x, y, z], ...]")) {
      positions.value.push_back(as_position(entry, dimension));
    }
    positions.place = list->place;
  } else if (const Node* file = table.find("file")) {
    table.forbid({"from", "to", "count"}, "beside \"file\"; keep one way to place the receivers");
    positions = {read_point_table(files.locate(*file), dimension).points, file->place};
  } else if (table.find("from") != nullptr || table.find("to") != nullptr) {
    return read_line(table, dimension, budget);
  } else {
    refuse(table.place(), R"([[receivers]] has no positions; add "from", "to" and "count", or "positions", or "file")");
  }
  budget.add(positions.value.size(), positions.place);
  return positions;
}

}  // namespace

std::vector<SourceDescription> read_sources(const Section& root, const DomainDescription* domain) {
  int dimension = domain != nullptr ? static_cast<int>(domain->min.size()) : 0;
  std::vector<SourceDescription> sources;
  for (const Node& node : repeated_tables(root, "source")) {
    const Section table(node, "[[source]]", {"position", "frequency", "delay", "amplitude", "type", "force", "moment"});
    const Node& position = table.require("position", dimension == 3 ? "[400, 0, -390]" : "[400, -390]");
    if (dimension == 0) dimension = dimension_of(position);
    sources.push_back(read_source(table, position, dimension));
  }
  return sources;
}

TimeDescription read_time(const Section& root) {
  const Node* node = root.find("time");
  if (node == nullptr) refuse(root.place(), R"(the case has no [time]; add one, with "end" and "sample_interval")");
  const Section table(*node, "[time]", {"end", "sample_interval"});
  const Node& end = table.require("end", "0.3");
  const Node& interval = table.require("sample_interval", "0.001");
  TimeDescription time{.end = as_positive(end), .sample_interval = as_positive(interval), .place = end.place};

  // The allowance keeps the last sample of 0.3 / 0.1, which is just under 3.
  const double samples = std::floor(time.end / time.sample_interval + 1e-6) + 1;
  if (samples < 2) refuse_value(interval, fmt::format("should be at most end = {}; both are in seconds", time.end));
  if (samples * bytes_per_sample > usable_memory()) {
    refuse_value(interval,
                 fmt::format("gives {:.3g} samples up to end = {}, or {} of memory for each trace; lengthen it",
                             samples, time.end, bytes_to_text(samples * bytes_per_sample)));
  }
  time.samples = static_cast<std::size_t>(samples);
  return time;
}

std::vector<ReceiverGroupDescription> read_receivers(const Section& root, int dimension, const TimeDescription& time,
                                                     InputFiles& files) {
  TraceBudget budget(time.samples);
  std::set<std::string> names;
  std::vector<ReceiverGroupDescription> groups;
  for (const Node& node : repeated_tables(root, "receivers")) {
    const Section table(node, "[[receivers]]", {"name", "from", "to", "count", "positions", "file", "record"});
    const Node& name = table.require("name", "\"line\"");
    if (!names.insert(read_name(name)).second) refuse_value(name, "is taken by an earlier group; choose another");
    if (const Node* record = table.find("record")) check_record(*record);
    Given<std::vector<Position>> positions = read_positions(table, dimension, files, budget);
    groups.push_back({name.text, std::move(positions.value), positions.place});
  }
  return groups;
}

}  // namespace undula
