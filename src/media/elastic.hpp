// An isotropic solid:  rho u'' = div (mu (grad u + grad u^T) + lambda div u I).
#pragma once

#include "media/definition.hpp"

namespace undula {

/// Turns the gradient of the displacement into the stress.
template <typename Value, int Dim>
UNDULA_KERNEL_FUNCTION void hookes_law(Value mu, Value lambda, Value (*g)[Dim]) {
  Value isotropic = g[0][0];
  unrolled<Dim, 1>([&](int i) UNDULA_INLINE { isotropic += g[i][i]; });
  isotropic *= lambda;
  unrolled<Dim>([&](auto i) UNDULA_INLINE {
    g[i][i] = (mu + mu) * g[i][i] + isotropic;
    unrolled<decltype(i)::value>([&](int j) UNDULA_INLINE { g[i][j] = g[j][i] = mu * (g[i][j] + g[j][i]); });
  });
}

struct Elastic {
  static constexpr const char* name = "elastic";
  static constexpr Family family = Family::displacement;
  static constexpr std::array keys{Key{"vp", "m/s", 1500}, density_key,
                                   Key{.name = "vs", .unit = "m/s", .example = 800, .zero_in_water = true}};

  /// The moduli are mu and the bulk modulus, since averages that keep those positive keep the solid stable.
  template <typename T>
  static Coefficients<T, 2> coefficients(const std::array<T, 3>& values) {
    const auto& [vp, rho, vs] = values;
    return {.inertia = rho, .moduli = {rho * vs * vs, rho * (vp * vp - 4 * vs * vs / 3)}};
  }

  template <typename Value, int Dim>
  UNDULA_KERNEL_FUNCTION static void flux(const Value* moduli, Value (*g)[Dim]) {
    const Value two_thirds = (Value{} + 2) / 3;
    hookes_law<Value>(moduli[0], moduli[1] - two_thirds * moduli[0], g);
  }
};

}  // namespace undula
