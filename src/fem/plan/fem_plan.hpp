#pragma once

#include <optional>
#include <span>

#include "fem/assembly/discretisation.hpp"
#include "fem/plan/domain_sizing.hpp"
#include "mesh/located_points.hpp"
#include "planning/pml/pml.hpp"

namespace undula {

/// A case with its mesh, and the element and precision that suit both.
template <int Dim>
struct FemPlan {
  CaseDescription description;  ///< with all heights found
  Mesh<Dim> mesh;
  Pml pml;
  std::vector<CellKind> kinds;  ///< see cell_kinds
  LocatedPoints<Dim> survey;
  Resolution resolution;
  std::vector<float> sharpness;  ///< see cell_sharpness
  const ElementDefinition* element = nullptr;
  Precision precision = Precision::single;
  std::optional<double> size;    ///< the key that would give the same mesh again, if there is one
  std::vector<Index> reachable;  ///< see reachable_cells
  Grading grading;
  Attenuation attenuation;
  CellLevels levels;               ///< of the cells that are stepped
  std::vector<Substeps> substeps;  ///< in 1/s, of the levels from 1 on
};

/// Places the sources and receivers, and measures the mesh. The PML, the element and the precision are left open.
template <int Dim>
FemPlan<Dim> survey_mesh(const CaseDescription& description, Mesh<Dim> mesh);

/// Likewise for a mesh that was made earlier with that PML. It takes the materials of the description's model.
template <int Dim>
FemPlan<Dim> fill_mesh(const CaseDescription& description, Mesh<Dim> mesh, const Pml& pml);

/// Makes or loads the mesh. Refuses a job that is too large before it tries. The cells and the PML also allow for
/// `others`: models of the same geometry, whose waves are nowhere slower.
template <int Dim>
FemPlan<Dim> mesh_case(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
                       std::span<const Model> others = {});

/// The crossing of the well-shaped cell that would need the same time step as the sharpest one.
template <int Dim>
double shortest_crossing(const FemPlan<Dim>& meshed);

template <int Dim>
CellCounts count_cells(const FemPlan<Dim>& meshed);

/// See choose_precision. The element is chosen.
template <int Dim>
Precision precision_for(const FemPlan<Dim>& meshed, const ErrorBudget& budget);

/// See warn_about_stations. `resolved` has the points where they are used.
template <int Dim>
void warn_about_survey(const FemPlan<Dim>& meshed, const CaseDescription& resolved, const Observer& observer);

}  // namespace undula
