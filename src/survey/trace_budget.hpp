#pragma once

#include "base/memory.hpp"
#include "model/materials.hpp"
#include "survey/quantities.hpp"

namespace undula {

/// A double, held three times while the result is written.
inline constexpr double bytes_per_sample = 24;

/// Counts receivers, perhaps before they are allocated, and refuses them once their traces would not fit in memory.
class TraceBudget {
 public:
  TraceBudget(const Model& model, const TimeAxis& time, Mode mode)
      : dimension_(model.dimension),
        default_traces_(has_phase(model, Phase::solid) ? model.dimension : 1),
        mode_(mode),
        samples_(time.samples) {}

  void add(std::size_t receivers, const std::vector<Quantity>& record, const Place& place) {
    constexpr double bytes_per_receiver = 200;
    int traces = record.empty() ? default_traces_ : 0;
    for (const Quantity quantity : record) traces += components_of(quantity, dimension_, mode_);
    receivers_ += receivers;
    bytes_ += receivers * (traces * samples_ * bytes_per_sample + bytes_per_receiver);
    if (bytes_ <= memory_) return;
    refuse(place,
           "{} receivers of {} samples need {} of memory, and there is {}; use fewer, or a longer sample_interval",
           receivers_, samples_, bytes_to_text(bytes_), bytes_to_text(memory_));
  }

 private:
  int dimension_;
  int default_traces_;
  Mode mode_;
  std::size_t samples_;
  std::size_t receivers_ = 0;
  double bytes_ = 0;
  double memory_ = usable_memory();
};

}  // namespace undula
