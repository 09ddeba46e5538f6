#pragma once

#include "nonconforming/recovery.hpp"
#include "planning/error_budget.hpp"
#include "undula/result.hpp"

namespace undula::nonconforming {

/// A case with its mesh.
struct GroundCase {
  CaseDescription description;  ///< with points where they are used, and the element and the size filled in
  Ground ground;
  std::vector<Station> sources{};
  std::vector<Station> receivers{};
  double rounding = 0;  ///< m: nearer than this to a face counts as on it
  double space_error = 0;
  ModelMesh model{};  ///< boxes are cut into simplices there
};

/// Of a run, apart from the factor of Maxwell's equations.
double memory_needed(const CaseDescription& description, const Shape& shape, double cells);

/// Refuses a job that is too large before it meshes it.
GroundCase mesh_ground(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer);

}  // namespace undula::nonconforming
