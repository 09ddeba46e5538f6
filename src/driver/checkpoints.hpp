#pragma once

#include <filesystem>
#include <optional>
#include <string>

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

  /// Empty unless the file is usable and its method has one.
  [[nodiscard]] Bytes saved_plan() const;

  /// Before the first step: if `resume`, brings the recording to the stored state, if any. Throws InputError.
  void begin(Recording& recording, bool resume, const Observer& observer);

  /// Only warns if that fails.
  void save(Recording& recording, const Observer& observer);

  /// What a run that stops now can go on from, for people.
  [[nodiscard]] std::string prospect() const;

  /// Call it once the shot's result is safe.
  void discard();

 private:
  std::filesystem::path file_;
  std::uint64_t fingerprint_;
  std::optional<CheckpointHead> head_;  ///< of the file, if it is whole and of this run
  std::string obstacle_;                ///< or else why it is of no use, if it exists
};

}  // namespace undula
