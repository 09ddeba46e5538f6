// The small XML file beside a result that lets ParaView read the snapshots in it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "undula/result.hpp"

namespace undula {

/// dip.xdmf for dip.h5.
std::filesystem::path xdmf_path(const std::filesystem::path& result);

/// Why this result can have no XDMF file, and the remedy; nothing if it can.
std::optional<std::string> xdmf_obstacle(const std::filesystem::path& result);

/// Writes the XDMF file of a result that has just been written, or removes a stale one if there are no snapshots.
/// Does nothing if there is an obstacle. Throws RunError.
void update_xdmf(const Snapshots& snapshots, const std::filesystem::path& result);

}  // namespace undula
