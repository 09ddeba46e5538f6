// A function of time in a text file, as people and spreadsheets save it.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "base/messages.hpp"
#include "survey/source_checks.hpp"

namespace undula {

struct Series {
  std::vector<double> times;  ///< empty if the file has one column
  std::vector<double> values;
  std::vector<std::size_t> lines;  ///< where each stands in the file
};

/// Reads rows of a time and a value, or of a value alone. Throws InputError for whatever could be read in two ways.
Series read_series(const std::filesystem::path& file);

/// The same for decoded text.
Series parse_series(std::string_view text, const Place& name);

}  // namespace undula
