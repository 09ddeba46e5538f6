#include "io/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <random>
#include <system_error>
#include <utility>

#include "base/messages.hpp"

namespace undula {
namespace {

namespace fs = std::filesystem;

void require(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category());
}

fs::path folder_of(const fs::path& file) { return file.has_parent_path() ? file.parent_path() : "."; }

/// Renaming onto a link would replace the link, not the file that it names.
fs::path link_target(fs::path file) {
  constexpr int most_links = 40;
  for (int links = 0; links < most_links && fs::is_symlink(file); ++links) {
    file = file.parent_path() / fs::read_symlink(file);
  }
  return file;
}

/// Best effort: some file systems cannot do this, and the file is complete either way.
void flush_folder(const fs::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  fsync(descriptor);
  close(descriptor);
}

/// A hidden file beside the target, which is removed unless it becomes the target. Throws std::system_error.
class PartialFile {
 public:
  explicit PartialFile(fs::path target) : target_(std::move(target)) {
    std::random_device random;
    path_ = folder_of(target_) / fmt::format(".undula-{:08x}{:08x}.part", random(), random());
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    require(descriptor_ >= 0);
  }
  PartialFile(const PartialFile&) = delete;
  PartialFile& operator=(const PartialFile&) = delete;
  ~PartialFile() {
    if (descriptor_ >= 0) close(descriptor_);
    if (!path_.empty()) unlink(path_.c_str());
  }

  void append(std::span<const char> content) const {
    while (!content.empty()) {
      const ssize_t written = write(descriptor_, content.data(), content.size());
      require(written >= 0 || errno == EINTR);
      if (written > 0) content = content.subspan(written);
    }
  }

  void become_target() {
    std::error_code ignored;  // not every file system has permissions
    if (fs::exists(target_)) fs::permissions(path_, fs::status(target_).permissions(), ignored);
    require(fsync(descriptor_) == 0 || errno == EINVAL);
    require(close(std::exchange(descriptor_, -1)) == 0);
    fs::rename(path_, target_);
    path_.clear();
    flush_folder(folder_of(target_));
  }

 private:
  fs::path target_;
  fs::path path_;
  int descriptor_ = -1;
};

void check_replaceable(const fs::path& file, std::span<const fs::path> inputs) {
  const Place place = file.string();
  if (fs::is_directory(file))
    refuse(place, "the output is a folder; name a file, such as {}", (file / "result.h5").string());
  if (!fs::is_regular_file(file)) refuse(place, "the output is not a regular file; choose another name");
  for (const fs::path& input : inputs) {
    if (std::error_code ignored; fs::equivalent(file, input, ignored)) {
      refuse(place, "the output would replace the input {}; choose another name", input.string());
    }
  }
  if (access(file.c_str(), W_OK) != 0) {
    refuse(place, "the output is protected ({}); choose another name", std::strerror(errno));
  }
}

}  // namespace

void check_output_path(const fs::path& file, std::span<const fs::path> inputs) {
  if (file.empty()) refuse("output", "the name is empty; give one such as result.h5");
  try {
    if (fs::exists(file)) check_replaceable(file, inputs);
    const fs::path target = link_target(file);
    if (!fs::is_directory(folder_of(target))) {
      refuse(file.string(), "there is no folder {} for the output; create it first", folder_of(target).string());
    }
    PartialFile(target).append("trial");
  } catch (const std::system_error& error) {
    refuse(file.string(), "the output cannot be written ({}); choose another place", error.code().message());
  }
}

void replace_file(const fs::path& file, std::span<const char> content) {
  try {
    if (fs::exists(file) && !fs::is_regular_file(file)) {
      throw RunError(fmt::format("{}: cannot write to what is not a regular file", file.string()));
    }
    PartialFile partial(link_target(file));
    partial.append(content);
    partial.become_target();
  } catch (const std::system_error& error) {
    throw RunError(fmt::format("{}: cannot write the file: {}; any earlier one is unchanged", file.string(),
                               error.code().message()));
  }
}

}  // namespace undula
