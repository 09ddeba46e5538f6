// A case run into files: a result a shot, with gathers beside it and checkpoints on the way.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "driver/shot.hpp"

namespace undula {

struct ShotFiles {
  std::filesystem::path result;
  std::vector<std::filesystem::path> gathers;
  std::optional<std::filesystem::path> xdmf;
};

/// Each callback may be left empty.
struct Job {
  std::filesystem::path output{};
  bool resume = false;
  int group = 0;  ///< it takes the shots whose numbers leave this remainder; only the first speaks of the set-up
  int groups = 1;
  std::function<void(Shot, bool is_companion)> on_start{};  ///< just before the first step of each of a shot's runs
  std::function<bool()> stop_requested{};                   ///< asked between batches of steps
  std::function<void(Shot, const Result&, const ShotFiles&)> on_done{};
  std::function<void()> on_set_up{};  ///< before each set-up but the first, during which stop_requested is not asked
};

/// `output` itself, or for the first of separate shots dip-0001.h5 in place of dip.h5.
std::filesystem::path result_path(const std::filesystem::path& output, Shot shot);

/// Leaves out the separate shots that are complete. Throws InputError before stepping, and RunError after; also when
/// it stops on request, having written a checkpoint.
void run_job(const CaseDescription& description, const Job& job, const Observer& observer);

}  // namespace undula
