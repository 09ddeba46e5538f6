// All that is chosen for a run of the finite differences, and its form in checkpoints.
#pragma once

#include <optional>

#include "base/archive.hpp"
#include "fdm/grid_choice.hpp"
#include "planning/attenuation.hpp"
#include "planning/pml/pml.hpp"

namespace undula {

struct GridSettings {
  GridChoice choice;
  Pml pml;
  Precision precision = Precision::single;
  Attenuation attenuation{};
  std::optional<TimeScheme> scheme{};  ///< only a saved one; otherwise the operator decides
};

/// For `nearest` and `boundary_gap`, see choose_grid.
GridSettings choose_settings(const CaseDescription& description, const ErrorBudget& budget, double nearest,
                             double boundary_gap, const Observer& observer);

/// With these a resumed run depends on no rule of this version.
Bytes save_settings(GridSettings settings, const TimeScheme& scheme);
GridSettings restore_settings(const Bytes& saved_plan);

}  // namespace undula
