// What the waves of porous materials mean for a run, whatever the method.
#pragma once

#include "planning/method.hpp"

namespace undula {

/// A copy for planning. It gives each rock whose slow P wave travels at the sources' frequencies its `slow_wave`, says
/// where the fluid `flows_freely`, and gives a case with Darcy's drag the time order 2.
[[nodiscard]] CaseDescription with_porous_waves(CaseDescription description);

/// Each porous material's three speeds at the first source's frequency, and each material's electrical properties.
Report describe_rocks(const CaseDescription& description);

}  // namespace undula
