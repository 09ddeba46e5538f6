#include "case/table_columns.hpp"

#include <algorithm>
#include <initializer_list>
#include <numeric>
#include <optional>
#include <string>

#include "base/text.hpp"

namespace undula {
namespace {

/// The runs of letters in a label, in lower case: "X_km" has "x" and "km".
std::vector<std::string> words_of(std::string_view label) {
  std::vector<std::string> words(1);
  for (const char letter : lower_case(label)) {
    if ((letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) >= 0x80) {
      words.back() += letter;
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  return words;
}

bool mentions(std::string_view label, std::initializer_list<std::string_view> words) {
  const std::vector<std::string> own = words_of(label);
  return std::find_first_of(own.begin(), own.end(), words.begin(), words.end()) != own.end();
}

/// 'x', 'y' or 'z'; or 0 for any other label. The letter itself is preferred to another name for the axis.
char axis_of(std::string_view label, bool letter_only) {
  if (mentions(label, {"x"}) || (!letter_only && mentions(label, {"easting", "east"}))) return 'x';
  if (mentions(label, {"y"}) || (!letter_only && mentions(label, {"northing", "north"}))) return 'y';
  if (mentions(label, {"z"}) || (!letter_only && mentions(label, {"elevation", "elev", "height", "altitude"})))
    return 'z';
  return 0;
}

std::vector<std::size_t> columns_of(char axis, const Row& header) {
  std::vector<std::size_t> columns;
  for (const bool letter_only : {true, false}) {
    for (std::size_t i = 0; i < header.fields.size(); ++i) {
      if (axis_of(header.fields[i], letter_only) == axis) columns.push_back(i);
    }
    if (!columns.empty()) break;
  }
  return columns;
}

/// In 2D the upward axis may be called y.
std::string_view axes_of(const Row& header, int dimension) {
  return dimension == 3 ? "xyz" : columns_of('z', header).empty() ? "xy" : "xz";
}

/// Where blanks separate the fields, the unit in "x (m) z (m)" is part of the label before it.
Row with_units_joined(Row row) {
  std::vector<std::string_view> labels;
  for (const std::string_view field : row.fields) {
    const bool unit = field.starts_with('(') || field.starts_with('[');
    if (unit && !labels.empty() && axis_of(labels.back(), false) != 0) {
      labels.back() = {labels.back().data(), field.data() + field.size()};
    } else {
      labels.push_back(field);
    }
  }
  row.fields = std::move(labels);
  return row;
}

Columns columns_by_header(const Row& header, int dimension, const Place& file) {
  if (dimension == 2 && names_axes(header, 3)) {
    refuse(header.place(file), "the header names x, y and z, but the case is 2D; keep only x and z");
  }
  Columns columns{.of_axis = {}, .count = header.width()};
  for (const char axis : axes_of(header, dimension)) {
    const std::vector<std::size_t> found = columns_of(axis, header);
    if (found.size() > 1) {
      refuse(header.place(file), "both {} and {} could be {}; rename one", in_quotes(header.fields[found[0]]),
             in_quotes(header.fields[found[1]]), axis);
    }
    columns.of_axis.push_back(found.front());
  }
  return columns;
}

Columns columns_by_shape(const Row& first, int dimension, const Place& file) {
  const std::size_t names = parse_number(first.fields.front()) ? 0 : 1;
  Columns columns{.of_axis = std::vector<std::size_t>(dimension), .count = first.width()};
  if (columns.count != names + dimension) {
    refuse(first.place(file),
           "{0} should be \"{1}\" or \"name {1}\", since the case is {2}D; for other columns add a header that names "
           "the axes, and start a title with #",
           in_quotes(first.text), dimension == 2 ? "x z" : "x y z", dimension);
  }
  std::iota(columns.of_axis.begin(), columns.of_axis.end(), names);
  return columns;
}

void check_labels(const Row& heading, const Columns& columns, const Place& file) {
  const std::size_t dimension = columns.of_axis.size();
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    const std::string_view label = heading.fields[columns.of_axis[axis]];
    const auto refuse_if = [&](bool wrong, std::string_view remedy) {
      if (wrong) refuse(heading.place(file), "a column of coordinates is labelled {}; {}", in_quotes(label), remedy);
    };
    refuse_if(mentions(label, {"km", "cm", "mm", "ft", "feet", "kilometres", "kilometers"}), "convert it to metres");
    refuse_if(mentions(label, {"lat", "lon", "long", "latitude", "longitude", "deg", "degrees"}),
              "project the points to metres, for instance in UTM");
    refuse_if(mentions(label, {"depth"}), "the last axis points up, so give z, which is negative at depth");
    const char named = axis_of(label, false);
    refuse_if((named == 'x' && axis != 0) || (named == 'z' && axis + 1 != dimension),
              "label every axis, or put the columns in the order of the axes");
  }
}

}  // namespace

bool names_axes(const Row& row, int dimension) {
  return row.count_numbers() < dimension &&
         std::ranges::none_of(axes_of(row, dimension), [&](char axis) { return columns_of(axis, row).empty(); });
}

Columns find_columns(std::span<const Row> headings, const Row& first, int dimension, const Place& file) {
  // Only a heading as wide as the data labels columns. Others are prose.
  std::vector<Row> labels;
  std::optional<Columns> columns;
  for (const Row& heading : headings) {
    const Row row = with_units_joined(heading);
    const bool fits = first.spans(row.width());
    if (names_axes(row, dimension) && (fits || !row.comment)) columns = columns_by_header(row, dimension, file);
    if (fits) labels.push_back(row);
  }
  if (!columns) columns = columns_by_shape(first, dimension, file);
  for (const Row& row : labels) {
    if (row.spans(columns->count)) check_labels(row, *columns, file);
  }
  return *columns;
}

}  // namespace undula
