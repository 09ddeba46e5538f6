#include "case/tables/series_table.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "case/tables/table_values.hpp"

namespace undula {
namespace {

/// Only a heading as wide as the data labels columns. Others are prose. Words after the numbers are ignored.
Columns series_columns(std::span<const Row> headings, const Row& first, int numbers, const Place& file) {
  if (first.count_numbers() > 2) {
    refuse(first.place(file), R"({} should be "time value", or a value alone; start a title with #)",
           in_quotes(first.text));
  }
  if (numbers == 1) return {.of_axis = {0}, .count = first.width()};
  Columns columns{.of_axis = {0, 1}, .count = std::max<std::size_t>(first.width(), 2)};
  const auto is_time = [](std::string_view label) { return mentions(label, {"t", "time", "times", "seconds"}); };
  for (const Row& heading : headings) {
    const Row row = with_units_joined(heading);
    if (row.width() != columns.count) continue;
    if (!row.comment && is_time(row.fields[1]) && !is_time(row.fields[0])) columns.of_axis = {1, 0};
    const std::string_view label = row.fields[columns.of_axis[0]];
    if (mentions(label, {"ms", "msec", "milliseconds", "us", "\u00B5s", "microseconds"})) {
      refuse(row.place(file), "the column of times is labelled {}; convert it to seconds", in_quotes(label));
    }
  }
  return columns;
}

}  // namespace

Series parse_series(std::string_view text, const Place& name) {
  check_lines(text, longest_series, name);
  RowReader reader(text, 2);
  // Rows that are each one number with a decimal comma could otherwise only be whole values at whole seconds.
  if (const RowReader single(text, 1); reader.separator() == ',' && single.separator() != ',') reader = single;
  const auto is_header = [](const Row& row) {
    return row.count_numbers() == 0 && mentions(row.text, {"t", "time", "value", "amplitude"});
  };
  const std::vector<Row> headings = read_headings(reader, reader.numbers(), is_header);
  Row first;
  if (!RowReader(reader).next(first)) refuse(name, "the file holds no samples; give rows of time and value");

  const Columns columns = series_columns(headings, first, reader.numbers(), name);
  Series series;
  read_rows(reader, columns, "a number; write it plainly", name, [&](const Row& row, std::vector<double> numbers) {
    if (numbers.size() == 2) series.times.push_back(numbers.front());
    series.values.push_back(numbers.back());
    series.lines.push_back(row.line);
  });
  return series;
}

Series read_series(const std::filesystem::path& file) { return parse_series(read_text(file), file.string()); }

}  // namespace undula
