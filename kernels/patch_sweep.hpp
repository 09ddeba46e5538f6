// What the kernels that update a patch have in common: a team takes a patch, and each thread `Width` cells at a time.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/patch_update.hpp"

namespace undula::kernels {

inline constexpr std::size_t cache_line = 64;

/// The update's factors and fields, held by value so that no store can seem to change them.
template <typename Real, int Width>
class Blend {
 public:
  KOKKOS_FORCEINLINE_FUNCTION explicit Blend(const DeviceUpdate<Real>& update)
      : out_(update.out.data()),
        base_(update.base.data()),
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

 private:
  Real* out_;
  const Real* base_;
  Real out_factor_;
  Real base_factor_;
  Real force_factor_;
};

template <typename Real, int Width>
class PatchSweep {
 public:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  static constexpr int lanes = layout_lanes(sizeof(Real));

  /// Calls kernel(team) for that many patches.
  template <typename Kernel>
  static void launch(const char* label, int patches, int largest_patch, const Kernel& kernel) {
    if (patches == 0) return;
    // Idle threads take over patches, since those that are awake lie together.
    Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>> policy(patches, patch_team_size);
    policy.set_scratch_size(scratch_level, Kokkos::PerTeam(scratch_bytes(largest_patch)));
    Kokkos::parallel_for(label, policy, kernel);
  }

  /// Where a cell's first item lies; the next ones follow `lanes` apart.
  KOKKOS_FORCEINLINE_FUNCTION static std::size_t first_item(std::size_t cell, std::size_t items) {
    return cell / lanes * items * lanes + cell % lanes;
  }

  /// apply(cell, f) gives a cell's up to `Nodes` forces, scatter(cell, f, force) adds them to the patch's, and then
  /// finish(slot, force) takes the sums, by their slots within the patch.
  template <int Nodes, typename Apply, typename Scatter, typename Finish>
  KOKKOS_FORCEINLINE_FUNCTION static void run(const Team& team, const Patch& patch, const std::uint16_t* colours,
                                              const Apply& apply, const Scatter& scatter, const Finish& finish) {
    const int mine = team.team_rank() * Width;
    const int stride = team.team_size() * Width;
    Real* const force = scratch(team, patch);
    for (int slot = mine; slot < patch.slots; slot += stride) Simd::store(force + slot, Value{});
    team.team_barrier();

    for (int first = 0; first < patch.cells; first += stride) {
      const int cell = patch.first_cell + first + mine;
      const bool busy = Width > 1 || first + mine < patch.cells;
      Value f[Nodes];
      if (busy) apply(cell, f);
      if constexpr (Width > 1) {
        scatter(cell, f, force);
      } else {
        // Threads add their forces a colour at a time, which needs no atomics and fixes the order of the sums.
        const int last = first + stride < patch.cells ? first + stride - 1 : patch.cells - 1;
        for (int colour = colours[patch.first_cell + first]; colour <= colours[patch.first_cell + last]; ++colour) {
          if (busy && colours[cell] == colour) scatter(cell, f, force);
          team.team_barrier();
        }
      }
    }
    for (int slot = mine; slot < patch.slots; slot += stride) finish(slot, Simd::load(force + slot));
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static std::size_t scratch_bytes(int slots) { return slots * sizeof(Real) + cache_line; }

  KOKKOS_FORCEINLINE_FUNCTION static Real* scratch(const Team& team, const Patch& patch) {
    auto* const bytes = static_cast<char*>(team.team_scratch(int{scratch_level}).get_shmem(scratch_bytes(patch.slots)));
    return reinterpret_cast<Real*>(bytes + -reinterpret_cast<std::uintptr_t>(bytes) % cache_line);
  }
};

}  // namespace undula::kernels
