#include "io/checkpoint_file.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "base/messages.hpp"
#include "io/digest.hpp"
#include "io/output_file.hpp"

namespace undula {
namespace {

constexpr std::array<char, 8> checkpoint_mark{'U', 'N', 'D', 'U', 'L', 'A', 'C', 'P'};
constexpr std::uint64_t checkpoint_version = 2;  // version 1 lacks one part

struct Preamble {
  std::array<char, 8> mark = checkpoint_mark;
  std::uint64_t version = checkpoint_version;
  CheckpointHead head{};
};
static_assert(sizeof(Preamble) == 40);

/// What comes before the bytes of a part.
struct PartLabel {
  std::array<char, 32> name{};
  std::uint64_t bytes = 0;

  bool operator==(const PartLabel&) const = default;
};

PartLabel label_of(const std::string& name, std::span<const std::byte> bytes) {
  PartLabel label{.bytes = bytes.size()};
  name.copy(label.name.data(), label.name.size());
  return label;
}

bool read_bytes(std::istream& stream, void* bytes, std::size_t count) {
  return static_cast<bool>(stream.read(static_cast<char*>(bytes), static_cast<std::streamsize>(count)));
}

bool checksum_holds(std::istream& stream) {
  std::uint64_t stored = 0;
  std::size_t left = static_cast<std::size_t>(stream.seekg(0, std::ios::end).tellg()) - sizeof stored;
  stream.seekg(0);
  Digest digest;
  for (std::vector<char> block(1 << 16); left > 0; left -= block.size()) {
    block.resize(std::min(block.size(), left));
    if (!read_bytes(stream, block.data(), block.size())) return false;
    digest.add_bytes(block.data(), block.size());
  }
  return read_bytes(stream, &stored, sizeof stored) && stored == digest.value();
}

}  // namespace

void write_checkpoint(const std::filesystem::path& file, const CheckpointHead& head, const StateTour& tour) {
  replace_file(file, [&](const PartialFile& partial) {
    Digest digest;
    const auto put = [&](const void* bytes, std::size_t count) {
      digest.add_bytes(bytes, count);
      partial.append({static_cast<const char*>(bytes), count});
    };
    const Preamble preamble{.head = head};
    put(&preamble, sizeof preamble);
    tour([&](const std::string& name, std::span<std::byte> bytes) {
      const PartLabel label = label_of(name, bytes);
      put(&label, sizeof label);
      put(bytes.data(), bytes.size());
    });
    const std::uint64_t checksum = digest.value();
    put(&checksum, sizeof checksum);
  });
}

CheckpointHead examine_checkpoint(const std::filesystem::path& file) {
  const Place place = file.string();
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored)) {
    refuse(place, "this is not a regular file, and so no checkpoint");
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) refuse(place, "cannot open the checkpoint: {}", std::strerror(errno));
  Preamble preamble;
  if (!read_bytes(stream, &preamble, sizeof preamble) || preamble.mark != checkpoint_mark) {
    refuse(place, "this is not a checkpoint, or it is damaged");
  }
  if (preamble.version < 1 || preamble.version > checkpoint_version) {
    refuse(place, "the checkpoint has format version {}, and this program reads up to {}", preamble.version,
           checkpoint_version);
  }
  if (!checksum_holds(stream)) refuse(place, "the checkpoint is damaged or cut short: its checksum does not match");
  return preamble.head;
}

std::optional<Bytes> part_of_checkpoint(const std::filesystem::path& file, const std::string& name) {
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(sizeof(Preamble));
  for (PartLabel label; read_bytes(stream, &label, sizeof label);) {
    if (label.bytes >= std::filesystem::file_size(file)) refuse(file.string(), "the checkpoint is cut short");
    if (label.name != label_of(name, {}).name) {
      stream.seekg(static_cast<std::streamoff>(label.bytes), std::ios::cur);
      continue;
    }
    Bytes bytes(label.bytes);
    if (!read_bytes(stream, bytes.data(), bytes.size())) refuse(file.string(), "the checkpoint is cut short");
    return bytes;
  }
  return std::nullopt;
}

void read_checkpoint(const std::filesystem::path& file, const StateTour& tour) {
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(sizeof(Preamble));
  const auto misfit = [&](const std::string& part) {
    refuse(file.string(),
           "the checkpoint does not fit this run, from {} on; resume with the program that wrote it, or leave out "
           "--resume to start again",
           part);
  };
  tour([&](const std::string& name, std::span<std::byte> bytes) {
    PartLabel label;
    const bool fits = read_bytes(stream, &label, sizeof label) && label == label_of(name, bytes);
    if (!fits || !read_bytes(stream, bytes.data(), bytes.size())) misfit("its part \"" + name + '"');
  });
  if (PartLabel label; read_bytes(stream, &label, sizeof label)) misfit("a part too many");
}

}  // namespace undula
