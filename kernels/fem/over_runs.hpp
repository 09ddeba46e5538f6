// Pointwise work on some of the dofs, with lists that have a place for each of those.
#pragma once

#include "kernels/device/lanes.hpp"
#include "kernels/fem/patch_update.hpp"

namespace undula::kernels {

/// A team does the operation on one run of dofs, unless its patch sleeps.
template <typename Real, typename Operation>
struct OverRuns {
  Array<DofRun> runs;
  int components = 1;
  DofIndex dofs = 0;  ///< of one component, and likewise its places
  DofIndex places = 0;
  ActivePatches active;
  Operation operation;

  KOKKOS_FUNCTION void operator()(Device device, const Team& team) const {
    const DofRun run = device[runs][team.league_rank()];
    if (!active.is_awake(device, run.patch)) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    constexpr int width = simd_width(sizeof(Real));
    constexpr int narrow = device_path ? 1 : 16 / sizeof(Real);  // for a CPU's rest
    const auto bound = operation.on(device, run.patch);
    for (int c = 0; c < components; ++c) {
      const DofIndex dof = c * dofs + run.first_dof;
      const DofIndex place = c * places + run.first_place;
      int i = team.team_rank() * width;
      for (; i + width <= run.dofs; i += team.team_size() * width)
        bound.template at<Lanes<Real, width>>(dof + i, place + i);
      for (; narrow > 1 && i + narrow <= run.dofs; i += narrow)
        bound.template at<Lanes<Real, narrow>>(dof + i, place + i);
      for (; i < run.dofs; ++i) bound.template at<Lanes<Real, 1>>(dof + i, place + i);
    }
  }
};

}  // namespace undula::kernels
