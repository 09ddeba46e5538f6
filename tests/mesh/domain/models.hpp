// Short ways to write down and mesh a layered box.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "mesh/domain_mesher.hpp"
#include "mesh/geometry.hpp"

namespace undula::test {

inline LayerDescription layer(double vp) { return {std::nullopt, {vp, 1000, "case.toml:5"}}; }

inline LayerDescription layer(double vp, const SurfaceDescription& top) {
  LayerDescription result = layer(vp);
  result.top.emplace(Given<SurfaceDescription>{top, "case.toml:9"});
  return result;
}

inline DomainDescription box(Position min, Position max, std::vector<LayerDescription> layers) {
  return {std::move(min), std::move(max), std::move(layers), "case.toml:1"};
}

/// With exact geometry, cells of size `crossing_seconds` vp, a free top, a rigid bottom and absorbing sides.
template <int Dim>
Mesh<Dim> mesh_of(const DomainDescription& domain, double crossing_seconds, const Observer& observer = {}) {
  const BoundaryDescription boundary{std::nullopt, {{"bottom", Wall::rigid, ""}}, ""};
  return mesh_domain<Dim>(domain, boundary, {crossing_seconds, {}, 0}, observer);
}

/// By how much the worst cell shortens the time step, compared with regular cells of the sizes asked for.
template <int Dim>
double step_penalty(const Mesh<Dim>& mesh, double crossing_seconds) {
  double worst = 0;
  for (Index cell = 0; cell < static_cast<Index>(mesh.cells.size()); ++cell) {
    worst =
        std::max(worst, mesh.materials[mesh.cell_material[cell]].vp.least() * barycentric_gradients(mesh, cell).norm());
  }
  return worst * crossing_seconds / std::sqrt(2 * Dim);
}

}  // namespace undula::test
