#pragma once

#include <filesystem>
#include <span>

namespace undula {

/// A hidden file beside the target, which is removed unless it becomes the target. Throws std::system_error.
/// It is locked while the object lives, and so can be told from one that a killed process has left.
class PartialFile {
 public:
  /// A symbolic link is followed.
  explicit PartialFile(const std::filesystem::path& target);
  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;
  ~PartialFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  void append(std::span<const char> content) const;
  void become_target();

 private:
  std::filesystem::path target_;
  std::filesystem::path path_;
  int descriptor_ = -1;
};

/// Where `file` would be written, with a symbolic link followed. Throws std::system_error.
std::filesystem::path folder_of_output(const std::filesystem::path& file);

/// Removes the partial files that killed processes have left in the folder of `file`, as far as it can.
void remove_stale_partial_files(const std::filesystem::path& file);

}  // namespace undula
