// The state of a run on the disk. docs/reference/checkpoints.md gives the format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>

#include "base/archive.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

struct CheckpointHead {
  std::uint64_t case_fingerprint = 0;
  std::uint64_t plan_fingerprint = 0;
  std::int64_t step = 0;
};

/// Shows every part of a state to the visitor, in a fixed order.
using StateTour = std::function<void(const StateVisitor&)>;

/// Throws RunError, and then leaves an earlier file as it was.
void write_checkpoint(const std::filesystem::path& file, const CheckpointHead& head, const StateTour& tour);

/// Reads the whole file, and throws InputError unless it is a checkpoint of our format and its checksum holds.
CheckpointHead examine_checkpoint(const std::filesystem::path& file);

/// The first of that name, in a file that has been examined.
std::optional<Bytes> part_of_checkpoint(const std::filesystem::path& file, const std::string& name);

/// Overwrites the state from a file that has been examined. Throws InputError if their parts differ in name or size.
void read_checkpoint(const std::filesystem::path& file, const StateTour& tour);

}  // namespace undula
