// Finds the columns of a table that hold the coordinates.
#pragma once

#include <span>
#include <vector>

#include "case/table_rows.hpp"

namespace undula {

struct Columns {
  std::vector<std::size_t> of_axis;
  std::size_t count = 0;  ///< of all columns
};

/// Whether the row is a header with a label for every axis.
bool names_axes(const Row& row, int dimension);

/// Goes by a header among the `headings`, or else by the shape of the first row of data. Throws InputError if that is
/// ambiguous, or if a heading says that the numbers are not metres with the last axis up.
Columns find_columns(std::span<const Row> headings, const Row& first, int dimension, const Place& file);

}  // namespace undula
