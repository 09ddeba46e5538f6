#include "driver/checkpoints.hpp"

#include "driver/fingerprint.hpp"
#include "io/output_file.hpp"

namespace undula {
namespace {

constexpr const char* plan_part = "blueprint";
constexpr const char* check_part = "error check";

/// Version 1 of the format has no state of the error check.
StateTour tour_of(Recording& recording, std::optional<Bytes> check_state) {
  return [&recording, check_state = std::move(check_state)](const StateVisitor& visit) mutable {
    Bytes saved_plan = recording.plan().saved_plan;
    visit(plan_part, saved_plan);
    if (check_state) visit(check_part, *check_state);
    recording.visit_state(visit);
  };
}

Bytes packed(CheckState state) {
  Archive archive;
  state.transfer(archive);
  return archive.take_bytes();
}

CheckState check_state_in(const std::filesystem::path& file) {
  CheckState state;
  if (std::optional<Bytes> bytes = part_of_checkpoint(file, check_part)) {
    Archive archive(std::move(*bytes));
    state.transfer(archive);
  }
  return state;
}

}  // namespace

Checkpoints::Checkpoints(std::filesystem::path file, std::uint64_t fingerprint)
    : file_(std::move(file)), fingerprint_(fingerprint) {
  if (std::error_code ignored; !std::filesystem::exists(file_, ignored)) return;
  try {
    const CheckpointHead head = examine_checkpoint(file_);
    if (head.case_fingerprint != fingerprint_) {
      refuse(file_.string(), "this is a checkpoint of another case: a key, a --set or an input file has changed");
    }
    finished_runs_ = check_state_in(file_).finished_runs;
    head_ = head;
  } catch (const InputError& error) {
    obstacle_ = error.what();
  }
}

void Checkpoints::announce(bool resume, const Observer& observer) const {
  if (!obstacle_.empty()) {
    if (resume) throw InputError(obstacle_ + "; leave out --resume to start from the beginning");
    warn(observer, "{}; it is kept", obstacle_);
  } else if (head_ && !resume) {
    warn(observer,
         "{} is a checkpoint of this case at step {}, which --resume would go on from; this run starts from the "
         "beginning, and keeps the checkpoint until it has passed that step",
         file_.string(), head_->step);
  }
}

std::optional<Resumption> Checkpoints::resumption() const {
  if (!head_) return std::nullopt;
  return Resumption{part_of_checkpoint(file_, plan_part).value_or(Bytes()), check_state_in(file_),
                    head_->plan_fingerprint};
}

void Checkpoints::begin(Recording& recording, const CheckState& state, bool resume, const Observer& observer) {
  if (state.finished_runs != finished_runs_) return;
  if (head_ && head_->plan_fingerprint != plan_fingerprint(recording.plan())) {
    head_.reset();
    obstacle_ = file_.string() + ": the checkpoint has another mesh or time step than this run";
    announce(resume, observer);
  }
  if (!head_ || !resume) return;
  read_checkpoint(file_, tour_of(recording, part_of_checkpoint(file_, check_part)));
  note(observer, "resuming from {} at step {} of {}", file_.string(), recording.step(), recording.steps());
}

void Checkpoints::save(Recording& recording, const CheckState& state, const Observer& observer) {
  using Stand = std::pair<std::int64_t, std::int64_t>;
  if (Stand(state.finished_runs, recording.step()) <= (head_ ? Stand(finished_runs_, head_->step) : Stand())) return;
  const CheckpointHead head{fingerprint_, plan_fingerprint(recording.plan()), recording.step()};
  try {
    if (!head_) set_aside(file_, observer);
    write_checkpoint(file_, head, tour_of(recording, packed(state)));
    finished_runs_ = state.finished_runs;
    head_ = head;
  } catch (const RunError& error) {
    warn(observer, "no checkpoint at step {}: {}", head.step, error.what());
  }
}

std::string Checkpoints::prospect() const {
  if (!head_) return "it has no checkpoint, and will start again from the beginning";
  return fmt::format("add --resume to go on from the checkpoint {}, at step {}", file_.string(), head_->step);
}

void Checkpoints::discard() {
  std::error_code ignored;  // a checkpoint that stays does no harm
  if (head_) std::filesystem::remove(file_, ignored);
  head_.reset();
}

}  // namespace undula
