// What the kernels that update a patch have in common: a team takes a patch, and each thread `Width` cells at a time.
#pragma once

#include "kernels/device/lanes.hpp"
#include "kernels/fem/patch_update.hpp"

namespace undula::kernels {

inline constexpr std::size_t cache_line = 64;

/// The update's factors and fields, held by value so that no store can seem to change them.
template <typename Real, int Width>
class Blend {
 public:
  KOKKOS_FORCEINLINE_FUNCTION Blend(Device device, const DeviceUpdate<Real>& update)
      : out_(device[update.out]),
        base_(device[update.base]),
        out_factor_(update.out_factor),
        base_factor_(update.base_factor),
        force_factor_(-update.operator_factor) {}

  /// `acceleration` is M^-1 K in. Only a node's primary copy carries the terms that are not sums over cells.
  KOKKOS_FORCEINLINE_FUNCTION void write(Slot slot, typename Lanes<Real, Width>::Value acceleration,
                                         bool primary) const {
    using Simd = Lanes<Real, Width>;
    typename Simd::Value value = force_factor_ * acceleration;
    if (primary) value += base_factor_ * Simd::load(base_ + slot);
    if (primary && out_factor_ != 0) value += out_factor_ * Simd::load(out_ + slot);
    Simd::store(out_ + slot, value);
  }

  /// The same for up to `Count` slots that lie `stride` apart: those within `room` of the first, of which those within
  /// `primary_room` are primary. A GPU loads for all before it stores for any, and so waits for memory only once.
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION void write_spaced(Slot first, int stride, int room, int primary_room,
                                                const typename Lanes<Real, Width>::Value* accelerations) const {
    if constexpr (!device_path) {
      unrolled<Count>([&](int i) UNDULA_INLINE {
        if (i * stride < room) write(first + i * stride, accelerations[i], i * stride < primary_room);
      });
    } else if constexpr (Count > 0) {
      // A branch would hold up the later loads, so those that are not wanted repeat another.
      const Real* const before = out_factor_ != 0 ? out_ : base_;
      Real values[Count];
      unrolled<Count>([&](int i) UNDULA_INLINE {
        const bool primary = i * stride < primary_room;
        const Slot slot = first + (primary ? i * stride : 0);
        const Real kept = base_factor_ * base_[slot] + out_factor_ * before[slot];
        values[i] = force_factor_ * accelerations[i] + (primary ? kept : 0);
      });
      unrolled<Count>([&](int i) UNDULA_INLINE {
        if (i * stride < room) out_[first + i * stride] = values[i];
      });
    }
  }

 private:
  Real* out_;
  const Real* base_;
  Real out_factor_;
  Real base_factor_;
  Real force_factor_;
};

/// A team's way through a patch. Its scratch memory begins with the sums of the forces on the patch's slots,
/// one component after the other.
template <typename Real, int Width, int Components>
class PatchSweep {
 public:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  static constexpr int lanes = layout_lanes(sizeof(Real));

  KOKKOS_FORCEINLINE_FUNCTION static std::size_t scratch_bytes(int slots, int spare = 0) {
    return (Components * slots + spare) * sizeof(Real) + (device_path ? 0 : cache_line);
  }

  /// Where a cell's first item lies; the next ones follow `lanes` apart.
  KOKKOS_FORCEINLINE_FUNCTION static std::size_t first_item(std::size_t cell, std::size_t items) {
    return cell / lanes * items * lanes + cell % lanes;
  }

  /// Zeroes the forces. After them the scratch memory has room for `spare` more numbers.
  KOKKOS_FORCEINLINE_FUNCTION PatchSweep(const Team& team, const Patch& patch, const std::uint16_t* colours,
                                         int spare = 0)
      : team_(team), patch_(patch), colours_(colours) {
    const std::size_t size = scratch_bytes(patch.slots, spare);
    auto* const bytes = static_cast<char*>(team.team_scratch(int{scratch_level}).get_shmem(size));
    force_ =
        reinterpret_cast<Real*>(device_path ? bytes : bytes + -reinterpret_cast<std::uintptr_t>(bytes) % cache_line);
    for (int slot = thread() * Width; slot < Components * patch.slots; slot += threads() * Width)
      Simd::store(force_ + slot, Value{});
    barrier();
  }

  KOKKOS_FORCEINLINE_FUNCTION int thread() const { return device_path ? team_.team_rank() : 0; }
  KOKKOS_FORCEINLINE_FUNCTION int threads() const { return device_path ? team_.team_size() : 1; }
  KOKKOS_FORCEINLINE_FUNCTION void barrier() const {
    if constexpr (device_path) team_.team_barrier();
  }
  KOKKOS_FORCEINLINE_FUNCTION Real* spare() const { return force_ + Components * patch_.slots; }

  /// The team is at `count` of the patch's cells from `first` on, and this thread at `mine` unless that is negative.
  /// It calls scatter(force) in its colour's turn, which needs no atomics and fixes the order of the sums.
  template <typename Scatter>
  KOKKOS_FORCEINLINE_FUNCTION void add_forces(int first, int count, int mine, const Scatter& scatter) const {
    if constexpr (!device_path) {
      scatter(force_);
    } else {
      const std::uint16_t* const colours = colours_ + patch_.first_cell;
      const int own = mine >= 0 ? colours[mine] : -1;
      const int last = colours[(first + count < patch_.cells ? first + count : patch_.cells) - 1];
      for (int colour = colours[first]; colour <= last; ++colour) {
        if (colour == own) scatter(force_);
        barrier();
      }
    }
  }

  /// Calls take(slot, force) with the sums, by their slots within the patch. Each component has one.
  template <typename Take>
  KOKKOS_FORCEINLINE_FUNCTION void finish(const Take& take) const {
    for (int slot = thread() * Width; slot < patch_.slots; slot += threads() * Width) {
      Value force[Components];
      unrolled<Components>([&](int c) UNDULA_INLINE { force[c] = Simd::load(force_ + c * patch_.slots + slot); });
      take(slot, force);
    }
  }

  /// Updates the patch's slots with the sums, times the inverse masses of a whole component of `slots`.
  KOKKOS_FORCEINLINE_FUNCTION void finish(const Blend<Real, Width>& blend, const Real* inverse_mass, Slot slots) const {
    constexpr int batch = device_path ? 4 : 1;
    const int stride = threads() * Width;
    inverse_mass += patch_.first_slot;
    for (int first = thread() * Width; first < patch_.slots; first += batch * stride) {
      const int room = patch_.slots - first;
      unrolled<Components>([&](int c) UNDULA_INLINE {
        Value accelerations[batch];
        unrolled<batch>([&](int i) UNDULA_INLINE {
          const int slot = first + (i * stride < room ? i * stride : 0);
          accelerations[i] = Simd::load(inverse_mass + slot) * Simd::load(force_ + c * patch_.slots + slot);
        });
        blend.template write_spaced<batch>(c * slots + patch_.first_slot + first, stride, room,
                                           patch_.primary_slots - first, accelerations);
      });
    }
  }

 private:
  const Team& team_;
  Patch patch_;
  const std::uint16_t* colours_;
  Real* force_;
};

}  // namespace undula::kernels
