// What the project needs of result files beyond the public "undula/result.hpp".
#pragma once

#include <filesystem>

namespace undula {

constexpr int result_format_version = 1;

/// Whether `file` is a result that this program wrote, and not a reference or anything else.
bool written_by_undula(const std::filesystem::path& file);

}  // namespace undula
