// Tells a table's headings from its data, and reads its numbers. Everything here throws InputError.
#pragma once

#include <functional>
#include <vector>

#include "case/tables/table_columns.hpp"

namespace undula {

/// Refuses too many lines, one that is too long, or a cell of several, before any is split.
void check_lines(std::string_view text, std::size_t most_rows, const Place& file);

/// Reads the comments, titles and headers above the data, whose rows have that many numbers. Leaves `reader` before
/// the first such row.
std::vector<Row> read_headings(RowReader& reader, int numbers, const std::function<bool(const Row&)>& is_header);

/// Passes each of the remaining rows, at least one, to `take`, with the numbers in its `columns.of_axis`. `expected`
/// completes the message "... is not".
void read_rows(RowReader& reader, const Columns& columns, std::string_view expected, const Place& file,
               const std::function<void(const Row&, std::vector<double>)>& take);

}  // namespace undula
