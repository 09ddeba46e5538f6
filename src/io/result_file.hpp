// What the project needs of result files beyond the public "undula/result.hpp".
#pragma once

#include <filesystem>

#include "undula/result.hpp"

namespace undula {

constexpr int result_format_version = 1;

/// Like read_result, but leaves the mesh and the snapshots on the disk.
Result read_traces(const std::filesystem::path& file);

/// Whether `file` is a result that this program wrote, and not a reference or anything else.
bool written_by_undula(const std::filesystem::path& file);

}  // namespace undula
