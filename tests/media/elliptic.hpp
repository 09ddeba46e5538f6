// A fluid with elliptical anisotropy: its waves travel at vp vertically, and at vh horizontally.
//
//   p'' / (rho vp^2) = d/dx ((vh / vp)^2 / rho  dp/dx) + d/dz (1 / rho  dp/dz)
#pragma once

#include "media/definition.hpp"

namespace undula {

struct Elliptic {
  static constexpr const char* name = "elliptic";
  static constexpr Family family = Family::pressure;
  static constexpr std::array keys{Key{"vp", "m/s", 1500}, Key{"vh", "m/s", 1800}, density_key};

  template <typename T>
  static Coefficients<T, 2> coefficients(const std::array<T, 3>& values) {
    const auto& [vp, vh, rho] = values;
    return {.inertia = 1 / (rho * vp * vp), .moduli = {vh * vh / (rho * vp * vp), 1 / rho}};
  }

  template <typename Value, int Dim>
  UNDULA_KERNEL_FUNCTION static void flux(const Value* moduli, Value (*g)[Dim]) {
    unrolled<Dim>([&](int axis) UNDULA_INLINE { g[0][axis] *= moduli[axis == Dim - 1 ? 1 : 0]; });
  }
};

}  // namespace undula
