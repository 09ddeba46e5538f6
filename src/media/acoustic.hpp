// A fluid:  p'' / (rho vp^2) = div (grad p / rho).
#pragma once

#include "media/definition.hpp"

namespace undula {

struct Acoustic {
  static constexpr const char* name = "acoustic";
  static constexpr Family family = Family::pressure;
  static constexpr std::array keys{Key{"vp", "m/s", 1500}, density_key};

  template <typename T>
  static Coefficients<T, 1> coefficients(const std::array<T, 2>& values) {
    const auto& [vp, rho] = values;
    return {.inertia = 1 / (rho * (vp * vp)), .moduli = {1 / rho}};
  }

  template <typename Value, int Dim>
  UNDULA_KERNEL_FUNCTION static void flux(const Value* moduli, Value (*g)[Dim]) {
    unrolled<Dim>([&](int j) UNDULA_INLINE { g[0][j] *= moduli[0]; });
  }
};

}  // namespace undula
