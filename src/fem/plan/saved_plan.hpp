// The mesh and the choices of a run, as checkpoints store them. With them a resumed run needs no mesher, and depends on
// no rule of this version.
#pragma once

#include "base/archive.hpp"
#include "fem/plan/fem_plan.hpp"
#include "stepping/time_scheme.hpp"

namespace undula {

/// This is stored in checkpoints: a change needs a new version of their format. Materials are left out.
template <int Dim>
void transfer(Archive& archive, Mesh<Dim>& mesh);

/// Of the whole mesh, which it leaves as it is.
template <int Dim>
Bytes save_plan(FemPlan<Dim>& meshed, const TimeScheme& scheme);

/// The saved plan must be of this case.
template <int Dim>
std::pair<FemPlan<Dim>, TimeScheme> restore_plan(const Bytes& saved_plan, const CaseDescription& description);

}  // namespace undula
