#include "mesh/parts.hpp"

#include <algorithm>

#include "mesh/cell_material.hpp"

namespace undula {

template <int Dim>
Mesh<Dim> part_of(const Mesh<Dim>& mesh, std::span<const Index> cells, std::span<const BoundaryFacet<Dim>> facets) {
  std::vector<Index> numbers(mesh.vertices.size(), -1);
  for (const Index cell : cells) {
    for (const Index vertex : mesh.cells[cell]) numbers[vertex] = 0;
  }
  Mesh<Dim> part;
  part.origin = mesh.origin;
  part.materials = mesh.materials;
  for (std::size_t vertex = 0; vertex < numbers.size(); ++vertex) {
    if (numbers[vertex] < 0) continue;
    numbers[vertex] = static_cast<Index>(part.vertices.size());
    part.vertices.push_back(mesh.vertices[vertex]);
  }
  const auto renumbered = [&](auto simplex) {
    for (Index& vertex : simplex) vertex = numbers[vertex];
    return simplex;
  };
  for (const Index cell : cells) {
    part.cells.push_back(renumbered(mesh.cells[cell]));
    part.cell_material.push_back(mesh.cell_material[cell]);
  }
  for (const auto& [corners, condition] : facets) part.boundary.push_back({renumbered(corners), condition});
  return part;
}

template <int Dim>
std::vector<Index> cells_of_boundary(const Mesh<Dim>& mesh, const Entities<Dim>& facets) {
  const std::vector<OuterFacet<Dim>> outer = outer_facets(mesh, facets);
  std::vector<Index> cells;
  cells.reserve(mesh.boundary.size());
  for (const BoundaryFacet<Dim>& condition : mesh.boundary) {
    cells.push_back(std::ranges::lower_bound(outer, condition.vertices, {}, &OuterFacet<Dim>::vertices)->cell);
  }
  return cells;
}

template <int Dim>
std::vector<Phase> phases_of(const Mesh<Dim>& mesh) {
  std::vector<Phase> phases;
  for (const Phase phase : {Phase::solid, Phase::fluid}) {
    const auto is_of_it = [&](Index material) { return mesh.materials[material].phase() == phase; };
    if (std::ranges::any_of(mesh.cell_material, is_of_it)) phases.push_back(phase);
  }
  return phases;
}

// In lexicographic order, a cell's first facet lacks its last corner.
template <int Dim>
std::vector<CouplingFacet> coupling_facets(const Mesh<Dim>& mesh, const Entities<Dim>& facets) {
  std::vector<CellFacet> fluid_sides(facets.vertices.size(), {-1, 0});
  std::vector<CouplingFacet> couplings;
  for (const Phase phase : {Phase::fluid, Phase::solid}) {
    for (std::size_t i = 0; i < facets.of_cell.size(); ++i) {
      const CellFacet own{static_cast<Index>(i / (Dim + 1)), static_cast<int>(Dim - i % (Dim + 1))};
      if (phase_of(mesh, own.cell) != phase) continue;
      CellFacet& fluid = fluid_sides[facets.of_cell[i]];
      if (phase == Phase::fluid) {
        fluid = own;
      } else if (fluid.cell >= 0) {
        couplings.push_back({own, fluid});
      }
    }
  }
  return couplings;
}

template decltype(part_of<2>) part_of<2>;
template decltype(part_of<3>) part_of<3>;
template decltype(cells_of_boundary<2>) cells_of_boundary<2>;
template decltype(cells_of_boundary<3>) cells_of_boundary<3>;
template decltype(phases_of<2>) phases_of<2>;
template decltype(phases_of<3>) phases_of<3>;
template decltype(coupling_facets<2>) coupling_facets<2>;
template decltype(coupling_facets<3>) coupling_facets<3>;

}  // namespace undula
