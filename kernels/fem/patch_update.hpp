// What the kernels that update patches are given.
#pragma once

#include "kernels/device/arrays.hpp"
#include "kernels/fem/wave_operator.hpp"

namespace undula::kernels {

/// A PatchLayout and the masses of a WaveOperator on the device.
template <typename Real>
struct DeviceOperator {
  Array<Patch> patches;
  Array<std::uint16_t> connectivity;
  Array<std::uint16_t> colours;
  Array<Real> inverse_mass;
  Array<Real> cell_inverse_mass;
  DofIndex skeleton_dofs = 0;
  DofIndex dofs = 0;              ///< of one component
  int largest_patch = 0;          ///< in dofs
  int largest_interior = 0;       ///< likewise, of a patch's cells
  bool has_nodal_masses = false;  ///< in the cells' interiors too
};

/// A CellGroup on the device.
template <typename Real>
struct DeviceCells {
  Array<Real> metrics, axes, moduli, frictions;
  int first_cell = 0;
  int first_pml_cell = 0;
  int first_axes_cell = 0;
  bool moduli_vary = false;
};

/// A PmlOperator on the device, and the state of its filters.
template <typename Real>
struct DevicePml {
  Array<DampedPatch> patches;
  Array<Real> damping;
  Array<Real> memory;
  Real shift = 0;
  Real shift_slope = 0;
  bool is_transposed = false;  ///< see PointFilters::stretch
};

/// Which patches the wave has reached. The others sleep: their values are zero, and updates leave them out.
struct ActivePatches {
  static constexpr std::int64_t never = INT64_MAX;  ///< of a patch that is left out, whose nodes are held at rest
  static constexpr std::int64_t not_yet = never - 1;

  Array<std::int64_t> wakes;  ///< for each patch, the number of the first update that includes it
  std::int64_t now = 0;
  double threshold = 0;  ///< a larger value on a shared node wakes its patches
  int shots = 1;         ///< of a batch, which are updated together

  [[nodiscard]] LaunchSize in_each_shot(std::size_t count) const { return {count, shots}; }

  KOKKOS_FORCEINLINE_FUNCTION bool is_awake(Device device, int patch) const { return device[wakes][patch] <= now; }

  /// Its entry, in a kernel whose other threads may `wake` that patch meanwhile.
  KOKKOS_FORCEINLINE_FUNCTION std::int64_t first_update(Device device, int patch) const {
#ifdef UNDULA_GPU
    return static_cast<std::int64_t>(Kokkos::atomic_fetch_or(entry_of(device, patch), 0ULL));
#else
    return __atomic_load_n(device[wakes] + patch, __ATOMIC_RELAXED);
#endif
  }
  KOKKOS_FORCEINLINE_FUNCTION bool is_awake_yet(Device device, int patch) const {
    return first_update(device, patch) <= now;
  }

  KOKKOS_FORCEINLINE_FUNCTION void wake(Device device, int patch, std::int64_t update) const {
#ifdef UNDULA_GPU
    Kokkos::atomic_exchange(entry_of(device, patch), static_cast<unsigned long long>(update));
#else
    __atomic_store_n(device[wakes] + patch, update, __ATOMIC_RELAXED);
#endif
  }

  /// In the type for which every GPU has atomic instructions.
  KOKKOS_FORCEINLINE_FUNCTION unsigned long long* entry_of(Device device, int patch) const {
    return reinterpret_cast<unsigned long long*>(device[wakes] + patch);
  }

  template <typename Real>
  KOKKOS_FORCEINLINE_FUNCTION bool is_quiet(Real value) const {
    return value <= static_cast<Real>(threshold) && value >= -static_cast<Real>(threshold);
  }
};

/// The patches of one launch: `count` of the `numbers`, from `first` on.
struct PatchList {
  Array<std::int32_t> numbers;
  int first = 0;
  int count = 0;

  KOKKOS_FORCEINLINE_FUNCTION int of(Device device, const Team& team) const {
    return device[numbers][first + team.league_rank()];
  }
};

/// out = out_factor out + base_factor base + operator_factor A in. Any of the three fields may be the same.
template <typename Real>
struct DeviceUpdate {
  Array<Real> out;
  Array<Real> base;
  Array<Real> in;
  Real out_factor = 0;
  Real base_factor = 0;
  Real operator_factor = 0;
};

template <typename Real>
struct RelaxedTerms;

/// An update within some patches of one group. It leaves the copies of a shared node with parts that add up to its
/// value.
template <typename Real>
struct PatchTask {
  DeviceOperator<Real> wave_operator;
  DeviceCells<Real> cells;
  DevicePml<Real> pml;
  ActivePatches active;
  DeviceUpdate<Real> update;
  PatchList patches;
  Real half_step = 0;                         ///< zero unless the PML is to absorb
  const RelaxedTerms<Real>* terms = nullptr;  ///< of a lossy solid, if the kernel is to apply them all
};

}  // namespace undula::kernels
