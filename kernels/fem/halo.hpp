// Adds up the parts of the nodes that several ranks share.
#pragma once

#include "kernels/fem/patch_update.hpp"

namespace undula::kernels {

/// BorderNodes on the device. An entry of a message has a value for each component.
struct BorderRows {
  Array<std::int64_t> copy_starts, copies, entry_starts, entries;
  Array<std::int32_t> patches;  ///< of the copies
  int components = 1;
  Slot slots = 0;  ///< of one

  BorderRows(const PatchLayout& layout, int component_count)
      : copy_starts(to_device<std::int64_t>("border::copy_starts", layout.border.copies.starts)),
        copies(to_device<Slot>("border::copies", layout.border.copies.columns)),
        entry_starts(to_device<std::int64_t>("border::entry_starts", layout.border.entries.starts)),
        entries(to_device<std::int64_t>("border::entries", layout.border.entries.columns)),
        patches(to_device<std::int32_t>("border::patches", layout.patches_of_slots(layout.border.copies.columns))),
        components(component_count),
        slots(layout.slots) {}

  [[nodiscard]] std::size_t nodes() const { return copy_starts.size() - 1; }

  /// Leaves out sleeping patches, but not those that a contact has just loaded.
  template <typename Real>
  KOKKOS_INLINE_FUNCTION Real sum_of_copies(Device device, const Front& front, std::int64_t node,
                                            const Real* values) const {
    Real sum = 0;
    for (auto i = device[copy_starts][node]; i < device[copy_starts][node + 1]; ++i) {
      if (device[front.wakes][device[patches][i]] <= front.now + 1) sum += values[device[copies][i]];
    }
    return sum;
  }
};

template <typename Real>
struct PackBorder {
  BorderRows rows;
  Front front;
  Array<Real> field, message;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Device device, std::int64_t node) const {
    for (int c = 0; c < rows.components; ++c) {
      const Real* const values = device[field] + c * rows.slots;
      const Real part = rows.sum_of_copies(device, front, node, values);
      for (auto i = device[rows.entry_starts][node]; i < device[rows.entry_starts][node + 1]; ++i)
        device[message][device[rows.entries][i] * rows.components + c] = part;
    }
  }
};

/// No rank knows which of the others' patches sleep, so all keep a quiet node at rest.
template <typename Real>
struct UnpackBorder {
  BorderRows rows;
  Front front;
  Array<Real> field, sent, received;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Device device, std::int64_t node) const {
    const std::int64_t first = device[rows.copy_starts][node];
    const std::int64_t first_entry = device[rows.entry_starts][node];
    for (int c = 0; c < rows.components; ++c) {
      Real* const values = device[field] + c * rows.slots;
      const Real own = device[sent][device[rows.entries][first_entry] * rows.components + c];
      Real others = 0;
      for (auto i = first_entry; i < device[rows.entry_starts][node + 1]; ++i)
        others += device[received][device[rows.entries][i] * rows.components + c];
      if (own == 0 && others == 0) continue;
      const bool quiet = front.is_quiet(own + others);
      values[device[rows.copies][first]] += others;
      for (auto i = first; i < device[rows.copy_starts][node + 1]; ++i) {
        const int patch = device[rows.patches][i];
        if (quiet) values[device[rows.copies][i]] = 0;
        if (!quiet && !front.is_awake(device, patch)) device[front.wakes][patch] = front.now;
      }
    }
  }
};

template <typename Real>
class DeviceBorder {
 public:
  DeviceBorder(const PatchLayout& layout, int components)
      : exchange_(layout.border.exchange),
        rows_(layout, components),
        outgoing_("border::outgoing", components * rows_.entries.size()),
        incoming_("border::incoming", outgoing_.size()) {
    if (exchange_ && exchange_->needs_staging(memory)) staging_.resize(2 * outgoing_.size());
  }

  ~DeviceBorder() {
    if (exchange_) exchange_->await_outgoing();
  }

  /// Sends this rank's part of each node. All patches on the border must have been updated.
  void send(const Front& front, const Array<Real>& field) {
    if (!exchange_) return;
    exchange_->await_outgoing();
    for_each("undula::border::pack", rows_.nodes(), PackBorder<Real>{rows_, front, field, outgoing_});
    if (staging_.empty()) {
      wait_for_device();
      exchange_->start(outgoing_.address(), incoming_.address(), rows_.components * sizeof(Real));
    } else {
      outgoing_.read(staged(0));
      exchange_->start(staged(0).data(), staged(1).data(), rows_.components * sizeof(Real));
    }
  }

  /// Adds the other ranks' parts to one copy of each node, and wakes the patches that the wave has reached.
  void receive(const Front& front, const Array<Real>& field) {
    if (!exchange_) return;
    exchange_->await_incoming();
    if (!staging_.empty()) incoming_.write(staged(1));
    for_each("undula::border::unpack", rows_.nodes(), UnpackBorder<Real>{rows_, front, field, outgoing_, incoming_});
  }

 private:
#if defined(KOKKOS_ENABLE_CUDA)
  static constexpr Memory memory = Memory::cuda;
#elif defined(KOKKOS_ENABLE_HIP)
  static constexpr Memory memory = Memory::hip;
#else
  static constexpr Memory memory = Memory::host;
#endif

  std::span<Real> staged(int half) { return std::span(staging_).subspan(half * outgoing_.size(), outgoing_.size()); }

  std::shared_ptr<Exchange> exchange_;
  BorderRows rows_;
  Array<Real> outgoing_;
  Array<Real> incoming_;
  std::vector<Real> staging_;  ///< both messages on the host, if MPI cannot take the device's memory
};

}  // namespace undula::kernels
