// The second, small pass of an update: nodes that patches share.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/patch_update.hpp"

namespace undula::kernels {

struct DeviceInterfaces {
  Array<Interface> interfaces;
  Array<Slot> copies;
  Array<std::int32_t> copy_patches;
};

/// A team adds up the copies of one interface.
template <typename Real>
struct CopySum {
  DeviceInterfaces layout;
  Front front;
  Array<Real> field;

  KOKKOS_FUNCTION void operator()(const Team& team) const {
    const Interface interface = layout.interfaces(team.league_rank());
    const std::int32_t* const patches = layout.copy_patches.data() + interface.first_copy;
    int awake = 0;
    for (int copy = 0; copy < interface.copies; ++copy) awake += front.is_awake(patches[copy]) ? 1 : 0;

    if (awake == interface.copies) {
      constexpr int width = simd_width(sizeof(Real));
      int node = team.team_rank() * width;
      for (; node + width <= interface.nodes; node += team.team_size() * width)
        set<width>(interface, node, sum<width>(interface, node));
      for (; node < interface.nodes; ++node) set<1>(interface, node, sum<1>(interface, node));
    } else if (awake > 0) {
      // At the edge of the wave a node stays at rest until it is loud enough to wake all its patches.
      for (int node = team.team_rank(); node < interface.nodes; node += team.team_size()) {
        const Real value = sum<1>(interface, node);
        const bool quiet = value <= front.threshold && value >= -front.threshold;
        set<1>(interface, node, quiet ? 0 : value);
        for (int copy = 0; !quiet && copy < interface.copies; ++copy) {
          if (!front.is_awake(patches[copy])) front.wakes(patches[copy]) = front.now + 1;
        }
      }
    }
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION typename Lanes<Real, Width>::Value sum(const Interface& interface, int node) const {
    typename Lanes<Real, Width>::Value total{};
    for (int copy = 0; copy < interface.copies; ++copy) {
      total += Lanes<Real, Width>::load(field.data() + layout.copies(interface.first_copy + copy) + node);
    }
    return total;
  }

  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION void set(const Interface& interface, int node,
                                       typename Lanes<Real, Width>::Value value) const {
    for (int copy = 0; copy < interface.copies; ++copy) {
      Lanes<Real, Width>::store(field.data() + layout.copies(interface.first_copy + copy) + node, value);
    }
  }
};

/// Gives every copy of a shared node the sum of all its copies, and wakes the patches that the wave has reached.
template <typename Real>
void sum_copies(const DeviceInterfaces& layout, const Front& front, const Array<Real>& field) {
  const auto teams = static_cast<int>(layout.interfaces.size());
  if (teams == 0) return;
  Kokkos::parallel_for("undula::update::interfaces", TeamPolicy(teams, patch_team_size),
                       CopySum<Real>{layout, front, field});
}

}  // namespace undula::kernels
