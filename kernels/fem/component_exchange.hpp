// On a GPU each component of a 3D solid's cell has a thread of its own, but the stress needs the derivatives of all.
#pragma once

#include "kernels/device/lanes.hpp"

namespace undula::kernels {

/// The scratch memory through which the threads of a cell pass their derivatives, for one point a thread at a time.
template <typename Real, int Components, int Dim>
class ComponentExchange {
 public:
  /// `cell` counts among those that the team works on at once.
  KOKKOS_FORCEINLINE_FUNCTION ComponentExchange(const Team& team, Real* scratch, int cell, int component)
      : team_(team),
        of_component_(scratch + component * Dim * stride + cell),
        of_point_(scratch + component * Components * Dim * stride + cell),
        component_(component) {}

  /// Turns the `derivatives` of this thread's component at that many points into fluxes. law(point, along) does that
  /// for all components, at the points that fall to this thread. The whole team must call it, idle threads too.
  template <int Points, typename Law>
  KOKKOS_FORCEINLINE_FUNCTION void apply(bool busy, Real* derivatives, const Law& law) const {
    repeated<(Points + Components - 1) / Components>([&](int turn) UNDULA_INLINE {
      const int first = turn * Components;
      const auto for_each_own = [&](const auto& visit) UNDULA_INLINE {
        unrolled<Components * Dim>([&](int i) UNDULA_INLINE {
          if (first * Dim + i < Points * Dim)
            visit(derivatives[first * Dim + i], of_component_[(i / Dim * Components * Dim + i % Dim) * stride]);
        });
      };
      if (busy) for_each_own([](Real own, Real& passed) UNDULA_INLINE { passed = own; });
      team_.team_barrier();
      if (busy && first + component_ < Points) {
        Real along[Components * Dim];
        unrolled<Components * Dim>([&](int i) UNDULA_INLINE { along[i] = of_point_[i * stride]; });
        law(first + component_, along);
        unrolled<Components * Dim>([&](int i) UNDULA_INLINE { of_point_[i * stride] = along[i]; });
      }
      team_.team_barrier();
      if (busy) for_each_own([](Real& own, Real passed) UNDULA_INLINE { own = passed; });
    });
  }

 private:
  static constexpr int stride = team_cells(Components);

  // The values are in the order of their point, component, axis and cell.
  const Team& team_;
  Real* of_component_;
  Real* of_point_;
  int component_;
};

}  // namespace undula::kernels
