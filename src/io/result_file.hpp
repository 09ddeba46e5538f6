// What the project needs of result files beyond the public "undula/result.hpp".
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "undula/result.hpp"

namespace undula {

constexpr int result_format_version = 1;

/// What a result is the result of.
struct Provenance {
  std::uint64_t fingerprint = 0;       ///< of the case and the shot
  std::optional<std::int64_t> shot;    ///< counted from 1, with separate shots
  std::optional<double> refinement{};  ///< see Options
};

/// Like write_result, and stores the provenance too.
void write_result_of(const std::optional<Provenance>& provenance, const Result& result,
                     const std::filesystem::path& file);

/// Whether `file` is a whole result with that fingerprint.
bool holds_result_of(std::uint64_t fingerprint, const std::filesystem::path& file);

/// That of its provenance; none also if the file cannot be read.
std::optional<double> stored_refinement(const std::filesystem::path& file);

/// Like read_result, but leaves the mesh and the snapshots on the disk.
Result read_traces(const std::filesystem::path& file);

/// Whether `file` is a result that this program wrote, and not a reference or anything else.
bool written_by_undula(const std::filesystem::path& file);

}  // namespace undula
