// Sources, receivers and the times at which they record.
#include <algorithm>
#include <cmath>
#include <set>

#include "base/memory.hpp"
#include "case/tables/point_table.hpp"
#include "case/toml/placement.hpp"
#include "case/toml/sections.hpp"
#include "model/materials.hpp"
#include "survey/quantities.hpp"

namespace undula {
namespace {

/// A double, held three times while the result is written.
constexpr double bytes_per_sample = 24;

std::vector<double> read_moment(const Node& node, int dimension) {
  const auto fits = [&](const Node& list) {
    return list.kind == Node::Kind::array && std::ssize(list.children) == dimension;
  };
  if (!fits(node) || !std::ranges::all_of(node.children, fits)) {
    refuse_value(node, dimension == 2 ? "should be [[xx, xz], [xz, zz]], since the case is 2D"
                                      : "should be [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]], since the case is 3D");
  }
  std::vector<double> tensor;
  double largest = 0;
  for (const Node& row : node.children) {
    for (const Node& entry : row.children) largest = std::max(largest, std::abs(tensor.emplace_back(as_number(entry))));
  }
  for (int i = 0; i < dimension * dimension; ++i) {
    const double mirrored = tensor[i % dimension * dimension + i / dimension];
    if (std::abs(tensor[i] - mirrored) <= 1e-6 * largest) continue;
    refuse(node.place,
           "\"moment\" should be symmetric, or it would exert a torque; row {0} has {2} in column {1}, and row {1} has "
           "{3} in column {0}",
           i / dimension + 1, i % dimension + 1, tensor[i], mirrored);
  }
  return tensor;
}

/// A force or a current.
std::vector<double> read_direction(const Section& table, std::string_view key, const CaseDescription& description) {
  const int dimension = description.model.dimension;
  if (description.survey.mode != Mode::shte) {
    const char* const example =
        key == "force" ? (dimension == 2 ? "[0, -1]" : "[0, 0, -1]") : (dimension == 2 ? "[1, 0]" : "[1, 0, 0]");
    return as_position(table.require(key, example), dimension);
  }
  const Node& node = table.require(key, "1");
  if (node.kind != Node::Kind::number) refuse_value(node, R"(should be one number, along y, in the mode "shte")");
  return {as_number(node)};
}

void read_source_type(const Section& table, const CaseDescription& description, Source& source) {
  const Node* type = table.find("type");
  const std::vector<std::string> names(source_type_names.begin(), source_type_names.end());
  const std::string name = type != nullptr ? as_keyword(*type, names) : names.front();
  source.type = static_cast<SourceType>(std::ranges::find(names, name) - names.begin());
  const std::string key = is_electric(source.type) ? "current" : name;
  for (const char* other : {"force", "moment", "current"}) {
    if (other != key)
      table.forbid({other}, fmt::format(R"(on a source of type "{}"; set type = "{}" to use it)", name, other));
  }
  if (source.type == SourceType::pressure) return;
  const int dimension = description.model.dimension;
  if (dimension == 1) refuse_value(*type, R"(needs a solid, and 1D has only fluids; use "pressure")");
  if (source.type != SourceType::moment) {
    source.pattern = read_direction(table, key, description);
  } else if (description.survey.mode == Mode::shte) {
    refuse_value(*type, R"(sends out no waves of the mode "shte"; use a force or a current)");
  } else {
    const char* const example = dimension == 2 ? "[[1, 0], [0, 1]]" : "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]";
    source.pattern = read_moment(table.require(key, example), dimension);
  }
  if (std::ranges::all_of(source.pattern, [](double entry) { return entry == 0; })) {
    refuse_value(*table.find(key), "is zero, so the source would be silent");
  }
  if (source.type == SourceType::sheet && description.survey.mode != Mode::shte && source.pattern.back() != 0) {
    refuse_value(*table.find(key), "should have no vertical part, since it flows along the top");
  }
}

/// Counts receivers before they are allocated, and refuses them once their traces would not fit in memory.
class TraceBudget {
 public:
  explicit TraceBudget(std::size_t samples) : samples_(samples) {}

  void add(std::size_t receivers, int traces_each, const Place& place) {
    constexpr double bytes_per_receiver = 200;
    receivers_ += receivers;
    bytes_ += receivers * (traces_each * samples_ * bytes_per_sample + bytes_per_receiver);
    if (bytes_ <= memory_) return;
    refuse(place,
           "{} receivers of {} samples need {} of memory, and there is {}; use fewer, or a longer sample_interval",
           receivers_, samples_, bytes_to_text(bytes_), bytes_to_text(memory_));
  }

 private:
  std::size_t samples_;
  std::size_t receivers_ = 0;
  double bytes_ = 0;
  double memory_ = usable_memory();
};

/// The name becomes part of a path in the result file.
const std::string& read_name(const Node& node) {
  const std::string& name = as_string(node);
  if (name.find('/') != std::string::npos || name == "." || name == "..") {
    refuse_value(node, "cannot name a group in the result file; avoid \"/\", and the names \".\" and \"..\"");
  }
  if (name.size() > longest_name) refuse_value(node, fmt::format("should be at most {} bytes long", longest_name));
  return name;
}

std::vector<Quantity> read_record(const Node& record) {
  std::vector<std::string> names;
  names.reserve(quantity_traits.size());
  for (const QuantityTraits& traits : quantity_traits) names.emplace_back(traits.name);
  std::set<Quantity> quantities;
  for (const Node& quantity : as_list(record, "[\"pressure\"]")) {
    quantities.insert(static_cast<Quantity>(std::ranges::find(names, as_keyword(quantity, names)) - names.begin()));
  }
  return {quantities.begin(), quantities.end()};
}

bool has_points(const Section& table) {
  return std::ranges::any_of(std::array{"position", "positions", "file", "from", "to"},
                             [&](const char* key) { return table.find(key) != nullptr; });
}

std::vector<std::string> read_station_names(const Node& list, std::size_t count) {
  std::vector<std::string> names;
  for (const Node& name : as_list(list, R"(["A1", "A2"])")) {
    names.push_back(name.kind == Node::Kind::string && name.text.empty() ? "" : as_string(name));
    if (name.text.size() > longest_name)
      refuse_value(name, fmt::format("should be at most {} bytes long", longest_name));
  }
  if (names.size() != count) {
    refuse(list.place, "\"stations\" has {} names for {} receivers; give each one name", names.size(), count);
  }
  return names;
}

}  // namespace

std::vector<Source> read_sources(const Section& root, const CaseDescription& description, InputFiles& files) {
  constexpr std::size_t most_sources = 1'000'000;
  std::vector<Source> sources;
  const auto admit = [&](std::size_t count, const Place& place) {
    const std::size_t total = sources.size() + count;
    if (total > most_sources) refuse(place, "this makes {} sources; keep at most {}", total, most_sources);
  };
  for (const Node& node : repeated_tables(root, "source")) {
    const Section table(node, "[[source]]",
                        {"position", "positions", "from", "to", "count", "file", "burial", "depth", "wavelet",
                         "frequency", "corners", "delay", "amplitude", "type", "force", "moment", "current"});
    if (!has_points(table)) {
      refuse(table.place(), R"([[source]] lacks "position"; add it, or "from", "to" and "count", or "positions")");
    }
    Placement placement = read_placement(table, description, files, admit);
    Source source = read_wavelet(table, description.survey.time, files);
    read_source_type(table, description, source);
    source.place = placement.place;
    source.depth = placement.depth;
    for (Position& position : placement.positions) sources.emplace_back(source).position = std::move(position);
  }
  return sources;
}

bool read_separate_shots(const Section& root) {
  const Node* node = root.find("survey");
  if (node == nullptr) return false;
  const Node* separate = Section(*node, "[survey]", {"separate_shots"}).find("separate_shots");
  return separate != nullptr && as_boolean(*separate);
}

TimeAxis read_time(const Section& root) {
  const Node* node = root.find("time");
  if (node == nullptr) refuse(root.place(), R"(the case has no [time]; add one, with "end" and "sample_interval")");
  const Section table(*node, "[time]", {"end", "sample_interval"});
  const Node& end = table.require("end", "0.3");
  const Node& interval = table.require("sample_interval", "0.001");
  TimeAxis time{.end = as_positive(end), .sample_interval = as_positive(interval), .place = end.place};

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

std::vector<Receivers> read_receivers(const Section& root, const CaseDescription& description, InputFiles& files) {
  TraceBudget budget(description.survey.time.samples);
  std::set<std::string> names;
  std::vector<Receivers> groups;
  for (const Node& node : repeated_tables(root, "receivers")) {
    const Section table(node, "[[receivers]]",
                        {"name", "from", "to", "count", "positions", "file", "burial", "depth", "stations", "record"});
    const Node& name = table.require("name", "\"line\"");
    if (!names.insert(read_name(name)).second) refuse_value(name, "is taken by an earlier group; choose another");
    const Node* record = table.find("record");
    const std::vector<Quantity> quantities = record != nullptr ? read_record(*record) : std::vector<Quantity>();
    int traces =
        quantities.empty() ? (has_phase(description.model, Phase::solid) ? description.model.dimension : 1) : 0;
    for (const Quantity quantity : quantities)
      traces += components_of(quantity, description.model.dimension, description.survey.mode);
    const auto admit = [&](std::size_t count, const Place& place) { budget.add(count, traces, place); };
    if (!has_points(table)) {
      refuse(table.place(),
             R"([[receivers]] has no positions; add "from", "to" and "count", or "positions", or "file")");
    }
    Placement placement = read_placement(table, description, files, admit);
    if (const Node* list = table.find("stations"))
      placement.names = read_station_names(*list, placement.positions.size());
    groups.push_back({name.text, std::move(placement.positions), placement.place, placement.depth,
                      std::move(placement.names), quantities});
  }
  return groups;
}

}  // namespace undula
