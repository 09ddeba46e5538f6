// What a material has besides its speeds and its density. Units are SI.
#pragma once

#include <array>

namespace undula {

/// A frame of grains whose pores are full of a fluid, at one point.
struct PorousRock {
  double porosity = 0;
  double tortuosity = 0;
  double permeability = 0;  ///< zero if the fluid has no viscosity, and the case gives none
  double grain_density = 0;
  double grain_modulus = 0;
  double frame_modulus = 0;  ///< the bulk modulus when dry
  double shear_modulus = 0;
  double fluid_density = 0;
  double fluid_modulus = 0;
  double viscosity = 0;

  /// Darcy's force on a unit volume for a unit flow.
  [[nodiscard]] double drag() const { return viscosity > 0 ? viscosity / permeability : 0; }
};

/// In the order of Poroelastic::keys.
inline constexpr std::array rock_members{
    &PorousRock::porosity,      &PorousRock::tortuosity,    &PorousRock::grain_density, &PorousRock::grain_modulus,
    &PorousRock::frame_modulus, &PorousRock::shear_modulus, &PorousRock::fluid_density, &PorousRock::fluid_modulus,
    &PorousRock::viscosity,     &PorousRock::permeability};

/// What holds for the pores of a whole material.
struct Pores {
  bool are_sealed = false;    ///< where the rock meets a fluid
  bool flows_freely = false;  ///< whether the drag is anywhere weak at the sources' frequencies; see with_porous_waves
};

inline constexpr double vacuum_permittivity = 8.8541878128e-12;
inline constexpr double vacuum_permeability = 1.25663706212e-6;

/// The default is air.
struct Electrics {
  double conductivity = 0;
  double permittivity = 1;  ///< relative
  double coupling = 0;      ///< Pride's L: the current for a unit gradient of the pore pressure, in A / (Pa m)
};

}  // namespace undula
