// Sources, receivers and the times at which they record.
#include <algorithm>
#include <set>

#include "case/tables/point_table.hpp"
#include "case/toml/placement.hpp"
#include "case/toml/sections.hpp"
#include "survey/quantities.hpp"
#include "survey/source_checks.hpp"
#include "survey/survey_checks.hpp"
#include "survey/trace_budget.hpp"

namespace undula {
namespace {

std::vector<double> read_moment(const Node& node, int dimension) {
  const auto fits = [&](const Node& list) {
    return list.kind == Node::Kind::array && std::ssize(list.children) == dimension;
  };
  if (!fits(node) || !std::ranges::all_of(node.children, fits)) {
    refuse_value(node, dimension == 2 ? "should be [[xx, xz], [xz, zz]], since the case is 2D"
                                      : "should be [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]], since the case is 3D");
  }
  std::vector<double> tensor;
  for (const Node& row : node.children) {
    for (const Node& entry : row.children) tensor.push_back(as_number(entry));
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
  const std::string key = pattern_key(source.type);
  for (const char* other : {"force", "moment", "current"}) {
    if (other != key)
      table.forbid({other}, fmt::format(R"(on a source of type "{}"; set type = "{}" to use it)", name, other));
  }
  if (source.type == SourceType::pressure) return;
  const int dimension = description.model.dimension;
  check_source_type(source.type, dimension, description.survey.mode, type->place);
  if (source.type != SourceType::moment) {
    source.pattern = read_direction(table, key, description);
  } else {
    const char* const example = dimension == 2 ? "[[1, 0], [0, 1]]" : "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]";
    source.pattern = read_moment(table.require(key, example), dimension);
  }
  check_pattern(source, dimension, description.survey.mode, table.find(key)->place);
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
  }
  check_station_names(names, count, list.place);
  return names;
}

}  // namespace

std::vector<Source> read_sources(const Section& root, const CaseDescription& description, InputFiles& files) {
  std::vector<Source> sources;
  const auto admit = [&](std::size_t count, const Place& place) { check_source_count(sources.size() + count, place); };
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
  time.samples = count_samples(time.end, time.sample_interval, interval.place);
  return time;
}

std::vector<Receivers> read_receivers(const Section& root, const CaseDescription& description, InputFiles& files) {
  TraceBudget budget(description.model, description.survey.time, description.survey.mode);
  std::set<std::string> names;
  std::vector<Receivers> groups;
  for (const Node& node : repeated_tables(root, "receivers")) {
    const Section table(node, "[[receivers]]",
                        {"name", "from", "to", "count", "positions", "file", "burial", "depth", "stations", "record"});
    const Node& name = table.require("name", "\"line\"");
    check_group_name(as_string(name), names, name.place);
    const Node* record = table.find("record");
    const std::vector<Quantity> quantities = record != nullptr ? read_record(*record) : std::vector<Quantity>();
    const auto admit = [&](std::size_t count, const Place& place) { budget.add(count, quantities, place); };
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
