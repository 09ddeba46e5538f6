// Short ways to write down and mesh a layered box.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "mesh/domain_mesher.hpp"
#include "mesh/geometry.hpp"
#include "tests/support/compare.hpp"

namespace undula::test {

inline Layer layer(double vp) {
  return {std::nullopt, Material(medium_named("acoustic"), {vp, 1000}, 3, "case.toml:5")};
}

inline Layer layer(double vp, const SurfaceShape& top) {
  Layer result = layer(vp);
  result.top.emplace(Given<SurfaceShape>{top, "case.toml:9"});
  return result;
}

inline Domain box(Position min, Position max, std::vector<Layer> layers) {
  return {std::move(min), std::move(max), std::move(layers), "case.toml:1"};
}

/// With exact geometry, cells of size `crossing_seconds` vp, a free top, a rigid bottom and absorbing sides.
template <int Dim>
Mesh<Dim> mesh_of(const Domain& domain, double crossing_seconds, const Observer& observer = {}, bool by_gmsh = false) {
  const Boundaries boundary{std::nullopt, {{"bottom", BoundaryCondition::rigid, ""}}, ""};
  return mesh_domain<Dim>(
      domain, boundary,
      {.crossing_seconds = crossing_seconds, .fine_spots = {}, .geometric_tolerance = 0, .from_gmsh = by_gmsh},
      observer);
}

/// By how much the worst cell shortens the time step, compared with regular cells of the sizes asked for.
template <int Dim>
double step_penalty(const Mesh<Dim>& mesh, double crossing_seconds) {
  Largest worst;
  for (Index cell = 0; cell < static_cast<Index>(mesh.cells.size()); ++cell) {
    worst.add(mesh.materials[mesh.cell_material[cell]].vp().least() * barycentric_gradients(mesh, cell).norm());
  }
  return worst.value() * crossing_seconds / std::sqrt(2 * Dim);
}

}  // namespace undula::test
