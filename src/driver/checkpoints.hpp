#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "driver/shot_runner.hpp"
#include "driver/time_loop.hpp"
#include "io/checkpoint_file.hpp"

namespace undula {

/// Looks after the checkpoint of one shot. Its file is replaced only by a later state of the same run, and removed
/// only for that run's result; any other file of that name is set aside when the name is needed.
class Checkpoints {
 public:
  /// Examines the file, if there is one. `fingerprint` is that of the shot.
  Checkpoints(std::filesystem::path file, std::uint64_t fingerprint);

  [[nodiscard]] bool found() const { return head_ || !obstacle_.empty(); }

  /// Before the set-up: throws InputError if the file is wanted and unusable, and warns if it is there and not wanted.
  void announce(bool resume, const Observer& observer) const;

  /// None unless the file is usable.
  [[nodiscard]] std::optional<Resumption> resumption() const;

  /// Before the first step of each of the shot's runs: if `resume`, and the file is of that run, brings the recording
  /// to the stored state. Throws InputError.
  void begin(Recording& recording, const CheckState& state, bool resume, const Observer& observer);

  /// Only warns if that fails.
  void save(Recording& recording, const CheckState& state, const Observer& observer);

  /// What a run that stops now can go on from, for people.
  [[nodiscard]] std::string prospect() const;

  /// Call it once the shot's result is safe.
  void discard();

 private:
  std::filesystem::path file_;
  std::uint64_t fingerprint_;
  std::optional<CheckpointHead> head_;  ///< of the file, if it is whole and of this run
  std::int64_t finished_runs_ = 0;      ///< before the one that it interrupted
  std::string obstacle_;                ///< or else why it is of no use, if it exists
};

}  // namespace undula
