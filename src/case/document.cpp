#include "case/document.hpp"

#include <toml++/toml.h>

#include <algorithm>
#include <functional>

#include "base/text.hpp"

namespace undula {
namespace {

using PlaceOfLine = std::function<Place(std::size_t)>;

Node convert(const toml::node& source, std::string_view key, const PlaceOfLine& place_of, int depth = 0) {
  constexpr int deepest = 16;
  Node node{.key = std::string(key), .place = place_of(source.source().begin.line)};
  if (depth > deepest) refuse(node.place, "tables and arrays are nested more than {} deep", deepest);

  if (const auto* table = source.as_table()) {
    for (const auto& [name, entry] : *table) node.children.push_back(convert(entry, name.str(), place_of, depth + 1));
  } else if (const auto* array = source.as_array()) {
    node.kind = Node::Kind::array;
    for (const auto& entry : *array) node.children.push_back(convert(entry, key, place_of, depth + 1));
  } else if (const auto* string = source.as_string()) {
    node.kind = Node::Kind::string;
    node.text = string->get();
  } else if (source.is_number()) {
    node.kind = Node::Kind::number;
    node.number = source.is_integer() ? static_cast<double>(source.as_integer()->get()) : source.value_or(0.0);
  } else if (source.is_boolean()) {
    node.kind = Node::Kind::boolean;
    node.text = source.value_or(false) ? "true" : "false";
  } else {
    node.kind = Node::Kind::other;
    node.text = "a date or time";
  }
  return node;
}

std::string_view line_of(std::string_view text, std::size_t number) {
  for (std::size_t line = 1; line < number; ++line) text.remove_prefix(text.find('\n') + 1);
  return text.substr(0, text.find('\n'));
}

/// The parser limits the nesting of brackets, but follows a dotted key until the stack runs out.
void check_dotted_keys(std::string_view toml, const PlaceOfLine& place_of) {
  constexpr int most_dots = 1000;
  std::size_t line = 1;
  int dots = 0;
  for (const char letter : toml) {
    if (letter == '\n') ++line;
    if (letter == '\n' || letter == ',') dots = 0;
    if (letter == '.' && ++dots > most_dots) refuse(place_of(line), "more than {} dots in one key or value", most_dots);
  }
}

/// The usual causes of a syntax error, which the parser's own words do not name.
std::string_view likely_cause(std::string_view line) {
  const auto has = [line](std::string_view part) { return line.find(part) != std::string_view::npos; };
  if (line.starts_with("```")) return "; remove the code fence";
  if (has("\u00A0")) return "; replace the no-break space by a plain one";
  if (has("\u201C") || has("\u201D")) return "; use straight quotes";
  if (has("\u2212") || has("\u2013")) return "; use a plain hyphen as the minus sign";
  if (has("\\")) return "; write paths with forward slashes";
  if (has("=")) return "; text needs quotes, and numbers are written like 1500, 0.5 or 1e-3";
  return "";
}

}  // namespace

const Node* Node::find(std::string_view name) const {
  const auto found = std::ranges::find(children, name, &Node::key);
  return found == children.end() ? nullptr : &*found;
}

Node parse_document(std::string_view toml, const Place& name) {
  const PlaceOfLine place_of = [&](std::size_t line) { return fmt::format("{}:{}", name, line); };
  if (const std::size_t valid = valid_utf8_length(toml); valid < toml.size()) {
    const std::size_t line = 1 + std::count(toml.begin(), toml.begin() + valid, '\n');
    refuse(place_of(line), "{} is not UTF-8; save the file in that encoding", in_quotes(line_of(toml, line)));
  }
  check_dotted_keys(toml, place_of);
  try {
    Node root = convert(toml::parse(toml), "", place_of);
    root.place = name;
    return root;
  } catch (const toml::parse_error& error) {
    const std::size_t number = error.source().begin.line;
    const std::string_view line = trimmed(line_of(toml, number));
    refuse(place_of(number), "{} is not valid TOML ({}){}", in_quotes(line), error.description(), likely_cause(line));
  }
}

std::optional<Node> parse_value(const std::string& key, std::string_view text, const Place& place) {
  const PlaceOfLine place_of = [&](std::size_t) { return place; };
  check_dotted_keys(text, place_of);
  try {
    const toml::table table = toml::parse("value = " + std::string(text));
    if (table.size() != 1) return std::nullopt;
    return convert(*table.get("value"), key, place_of);
  } catch (const toml::parse_error&) {
    return std::nullopt;
  }
}

std::string shown(const Node& node) {
  constexpr std::size_t longest = 60;
  if (node.kind == Node::Kind::table) return "a table";
  if (node.kind == Node::Kind::string) return in_quotes(node.text);
  if (node.kind == Node::Kind::number) return fmt::format("{}", node.number);
  if (node.kind != Node::Kind::array) return node.text;
  std::string entries;
  for (const Node& entry : node.children) {
    if (entries.size() > longest) return "[" + entries + ", ...]";
    entries += (entries.empty() ? "" : ", ") + shown(entry);
  }
  return "[" + entries + "]";
}

}  // namespace undula
