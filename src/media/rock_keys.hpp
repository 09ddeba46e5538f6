// The keys of a porous rock, for reading and for writing.
#pragma once

#include <array>

#include "media/rock.hpp"

namespace undula {

struct RockKey {
  const char* name;
  double PorousRock::*value;
  const char* example;
};

inline constexpr std::array<RockKey, 10> rock_keys{{{"porosity", &PorousRock::porosity, "0.2"},
                                                    {"tortuosity", &PorousRock::tortuosity, "3"},
                                                    {"grain_density", &PorousRock::grain_density, "2650"},
                                                    {"grain_modulus", &PorousRock::grain_modulus, "37e9"},
                                                    {"frame_modulus", &PorousRock::frame_modulus, "6e9"},
                                                    {"shear_modulus", &PorousRock::shear_modulus, "5e9"},
                                                    {"fluid_density", &PorousRock::fluid_density, "1000"},
                                                    {"fluid_modulus", &PorousRock::fluid_modulus, "2.2e9"},
                                                    {"viscosity", &PorousRock::viscosity, "1e-3"},
                                                    {"permeability", &PorousRock::permeability, "1e-13"}}};

}  // namespace undula
