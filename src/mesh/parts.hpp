// Parts of a mesh, and where its fluids and solids meet.
#pragma once

#include <span>

#include "mesh/topology.hpp"

namespace undula {

/// Those cells, which must ascend, with those boundary facets. Vertices keep their order, and all materials stay.
template <int Dim>
Mesh<Dim> part_of(const Mesh<Dim>& mesh, std::span<const Index> cells, std::span<const BoundaryFacet<Dim>> facets);

/// The cell of each of the mesh's boundary facets.
template <int Dim>
std::vector<Index> cells_of_boundary(const Mesh<Dim>& mesh, const Entities<Dim>& facets);

/// Those that its cells have, solids first.
template <int Dim>
std::vector<Phase> phases_of(const Mesh<Dim>& mesh);

/// A facet, as one of its cells has it.
struct CellFacet {
  Index cell = 0;
  int opposite = 0;  ///< the corner that is not on it
};

struct CouplingFacet {
  CellFacet solid;
  CellFacet fluid;
};

/// In the order of the solid's cells and their facets.
template <int Dim>
std::vector<CouplingFacet> coupling_facets(const Mesh<Dim>& mesh, const Entities<Dim>& facets);

}  // namespace undula
