#pragma once

#include <optional>

#include "fem/plan/element_choice.hpp"
#include "mesh/located_points.hpp"
#include "planning/pml/pml.hpp"

namespace undula {

/// A case with its mesh, and the element and precision that suit both.
template <int Dim>
struct MeshedCase {
  CaseDescription description;  ///< with all heights found
  Mesh<Dim> mesh;
  AbsorbingLayer layer;
  std::vector<std::uint8_t> kinds;  ///< see cell_kinds
  Survey<Dim> survey;
  Resolution resolution;
  std::vector<float> sharpness;  ///< see cell_sharpness
  const ElementDefinition* element = nullptr;
  Precision precision = Precision::single;
  std::optional<double> size;  ///< the key that would give the same mesh again, if there is one
  std::vector<Index> earshot;  ///< see cells_in_earshot
};

/// Places the sources and receivers, and measures the mesh. The layer, the element and the precision are left open.
template <int Dim>
MeshedCase<Dim> survey_mesh(const CaseDescription& description, Mesh<Dim> mesh);

/// Makes or loads the mesh. Refuses a job that is too large before it tries.
template <int Dim>
MeshedCase<Dim> mesh_case(const CaseDescription& description, const ErrorBudget& budget, const Observer& observer);

/// See warn_about_stations. `resolved` has the points where they are used.
template <int Dim>
void warn_about_survey(const MeshedCase<Dim>& meshed, const CaseDescription& resolved, const Observer& observer);

}  // namespace undula
