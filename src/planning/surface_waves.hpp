// Waves that run along the boundaries and interfaces of solids, more slowly than any body wave beside them.
#pragma once

#include "model/model.hpp"

namespace undula {

/// Of Scholte's wave between uniform half-spaces, in m/s. Under a fluid without density it is Rayleigh's.
double scholte_speed(double vp, double vs, double rho, double fluid_vp, double fluid_rho);

/// By how much the case's surface waves are shorter than the shortest body wave beside them; one if it has none.
double surface_wave_lag(const Model& model);

}  // namespace undula
