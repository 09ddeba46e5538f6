// The one way from values, read from a file or built by a program, to a case that the later stages can rely on.
#pragma once

#include "planning/case_description.hpp"

namespace undula {

/// Throws InputError for what can be refused without a mesh. Fills in what follows from the rest: the number of samples
/// if that is zero, the default quantities in a model of one phase, and a name such as "layer 2" for each empty place.
[[nodiscard]] CaseDescription validated(CaseDescription description);

/// The part of that which needs only the model. Where a grid of vs had water, it fills the others on its lattice too.
[[nodiscard]] Model validated(Model model);

}  // namespace undula
