#include "driver/checkpoints.hpp"

#include "driver/fingerprint.hpp"
#include "io/output_file.hpp"

namespace undula {
namespace {

StateTour tour_of(Recording& recording) {
  return [&recording](const StateVisitor& visit) {
    Bytes saved_plan = recording.plan().saved_plan;
    visit("blueprint", saved_plan);
    recording.visit_state(visit);
  };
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

Bytes Checkpoints::saved_plan() const { return head_ ? first_part_of_checkpoint(file_) : Bytes(); }

void Checkpoints::begin(Recording& recording, bool resume, const Observer& observer) {
  if (head_ && head_->plan_fingerprint != plan_fingerprint(recording.plan())) {
    head_.reset();
    obstacle_ = file_.string() + ": the checkpoint has another mesh or time step than this run";
    announce(resume, observer);
  }
  if (!head_ || !resume) return;
  read_checkpoint(file_, tour_of(recording));
  note(observer, "resuming from {} at step {} of {}", file_.string(), recording.step(), recording.steps());
}

void Checkpoints::save(Recording& recording, const Observer& observer) {
  if (recording.step() <= (head_ ? head_->step : 0)) return;
  const CheckpointHead head{fingerprint_, plan_fingerprint(recording.plan()), recording.step()};
  try {
    if (!head_) set_aside(file_, observer);
    write_checkpoint(file_, head, tour_of(recording));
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
