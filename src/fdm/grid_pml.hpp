// The PML that a grid needs.
#pragma once

#include "fdm/grid_choice.hpp"
#include "planning/pml/pml.hpp"

namespace undula {

/// Each side begins and ends on a grid line, and keeps clear of the stations. For `unrefined`, see pml_around.
Pml choose_grid_pml(const CaseDescription& description, const ErrorBudget& budget, const GridChoice& choice,
                    const Pml* unrefined);

}  // namespace undula
