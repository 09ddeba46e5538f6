// What the fused kernel is given, and the table that finds it for an element.
#pragma once

#include <string_view>

#include "kernels/device/arrays.hpp"
#include "kernels/fem/layout.hpp"

namespace undula::kernels {

/// A PatchLayout and a WaveOperator on the device.
template <typename Real>
struct DeviceOperator {
  Array<Patch> patches;
  Array<std::uint16_t> connectivity;
  Array<std::uint16_t> colours;
  Array<Real> cells;
  Array<Real> inverse_mass;
  Array<Real> cell_inverse_mass;
  DofIndex skeleton_dofs = 0;
  DofIndex dofs = 0;              ///< of one component
  int largest_patch = 0;          ///< in dofs
  bool has_nodal_masses = false;  ///< in the cells' interiors too
};

/// Which patches the wave has reached. The others sleep: their values are zero, and updates leave them out.
struct ActivePatches {
  Array<std::int64_t> wakes;  ///< for each patch, the number of the first update that includes it
  std::int64_t now = 0;
  double threshold = 0;  ///< a larger value on a shared node wakes its patches

  KOKKOS_FORCEINLINE_FUNCTION bool is_awake(Device device, int patch) const { return device[wakes][patch] <= now; }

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

/// Does the update within those patches. The copies of a shared node are left with parts that add up to its value.
template <typename Real>
using PatchUpdate = void (*)(const DeviceOperator<Real>&, const ActivePatches&, const DeviceUpdate<Real>&,
                             const PatchList&);

/// Null if no element of the law's dimension has this name, or if its cells are too large for one thread.
template <typename Real, typename Law>
PatchUpdate<Real> find_patch_update(std::string_view element);

}  // namespace undula::kernels
