// Output that is either complete or absent.
#pragma once

#include <filesystem>
#include <span>

namespace undula {

/// Makes sure, before a long run, that `replace_file` could write `file` and would destroy none of the `inputs`.
/// Throws InputError.
void check_output_path(const std::filesystem::path& file, std::span<const std::filesystem::path> inputs);

/// Writes beside `file`, flushes to the disk, and renames. A symbolic link is followed, and permissions are kept.
/// Throws RunError, and then leaves the folder as it was.
void replace_file(const std::filesystem::path& file, std::span<const char> content);

}  // namespace undula
