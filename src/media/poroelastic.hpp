// Biot's porous rock, for the displacement u of the frame and the flow w. The flux of u is the stress of the undrained
// rock plus  C div w I,  and that of w is  (C div u + M div w) I,  or minus the pore pressure. The family adds the
// inertia and the drag of the flow; see model/biot.hpp.
#pragma once

#include "media/elastic.hpp"

namespace undula {

struct Poroelastic {
  static constexpr const char* name = "poroelastic";
  static constexpr Family family = Family::biot;
  static constexpr std::array keys{Key{"porosity", "", 0.2},
                                   Key{"tortuosity", "", 3},
                                   Key{"grain_density", "kg/m3", 2650},
                                   Key{"grain_modulus", "Pa", 37e9},
                                   Key{"frame_modulus", "Pa", 6e9},
                                   Key{"shear_modulus", "Pa", 5e9},
                                   Key{"fluid_density", "kg/m3", 1000},
                                   Key{"fluid_modulus", "Pa", 2.2e9},
                                   Key{"viscosity", "Pa s", 1e-3},
                                   Key{"permeability", "m2", 1e-13}};

  /// The moduli are those of the undrained rock as an elastic solid, and then C and M, by Gassmann's relations.
  template <typename T>
  static Coefficients<T, 4> coefficients(const std::array<T, 10>& values) {
    const auto& [phi, tortuosity, grain_density, grain_modulus, frame_modulus, mu, fluid_density, fluid_modulus,
                 viscosity, permeability] = values;
    const T alpha = 1 - frame_modulus / grain_modulus;
    const T storage = 1 / ((alpha - phi) / grain_modulus + phi / fluid_modulus);
    return {.inertia = (1 - phi) * grain_density + phi * fluid_density,
            .moduli = {mu, frame_modulus + alpha * alpha * storage, alpha * storage, storage}};
  }

  template <typename Value, int Dim>
  UNDULA_KERNEL_FUNCTION static void flux(const Value* moduli, Value (*g)[Dim]) {
    Value swelling = g[0][0];
    Value outflow = g[Dim][0];
    unrolled<Dim, 1>([&](int i) UNDULA_INLINE {
      swelling += g[i][i];
      outflow += g[Dim + i][i];
    });
    const Value tension = moduli[2] * swelling + moduli[3] * outflow;
    Elastic::flux(moduli, g);
    unrolled<Dim>([&](int i) UNDULA_INLINE {
      g[i][i] += moduli[2] * outflow;
      unrolled<Dim>([&](int j) UNDULA_INLINE { g[Dim + i][j] = i == j ? tension : Value{}; });
    });
  }
};

}  // namespace undula
