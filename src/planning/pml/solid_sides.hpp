// What solids ask of a PML beyond what fluids do. docs/explanation/pml.md has the reasons.
#pragma once

#include "planning/pml/pml.hpp"

namespace undula {

/// Whether a solid meets the side between two boundaries that keep its waves in, or as a far softer layer on another,
/// or is so nearly incompressible that no stretch is stable. Nor is one stable for the eddies of a pore fluid with
/// little drag.
bool needs_sponge(const OpenBox& box, int axis, const OpenBox::Side& side);

/// In m, for a reflection of `error` within `seconds` from waves of that speed.
double sponge_thickness(double speed, double seconds, const ErrorBudget& budget, double error);

/// In 1/s, at its far side.
double sponge_drag(double speed, double seconds, double thickness, double error);

/// Zero if no solid meets a matched side. Allowing for plates thickens the PML, and so changes the mesh.
double stable_shift_slope(const OpenBox& box, bool with_plates);

/// Where the shift exceeds a wave's frequency, the PML only delays it. This is the reflection of the far side, for a
/// PML in which damping / speed integrates to `integral` along the way in.
double reflection_of_slope(const Pml& pml, const ErrorBudget& budget, double peak_damping, double integral);

/// Of a PML that also has a drag, whose integral over the speed is given.
double thickness_with_drag(double speed, double seconds, const ErrorBudget& budget, double error, double integral);

}  // namespace undula
