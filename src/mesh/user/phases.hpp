// The steps from a file's content to a mesh, in their order. Each throws InputError.
#pragma once

#include <vector>

#include "mesh/topology.hpp"
#include "mesh/user/source.hpp"

namespace undula::user_mesh {

/// Sets the origin and the vertices.
template <int Dim>
void place_vertices(const MeshSource& source, double scale, Mesh<Dim>& mesh);

/// Sets the cells with their tags and materials, splitting quadrilaterals.
template <int Dim>
void add_cells(const MeshSource& source, const std::vector<int>& material_of_block, Mesh<Dim>& mesh);

/// Refuses cells without area or volume.
template <int Dim>
void check_shapes(const MeshSource& source, const Mesh<Dim>& mesh);

/// Refuses duplicate cells, facets with three cells, and neighbours that overlap.
template <int Dim>
void check_neighbours(const MeshSource& source, const Mesh<Dim>& mesh, const Entities<Dim>& facets);

/// Warns of different vertices in one place, where the mesh is cut open.
template <int Dim>
void warn_of_cracks(const MeshSource& source, const Mesh<Dim>& mesh, const std::vector<OuterFacet<Dim>>& outer,
                    const Observer& observer);

/// Gives each outer facet the condition of its physical group, or else of its side.
template <int Dim>
std::vector<BoundaryFacet<Dim>> assign_conditions(const MeshSource& source, const Mesh<Dim>& mesh,
                                                  const std::vector<OuterFacet<Dim>>& outer, const Boundaries& boundary,
                                                  const Observer& observer);

}  // namespace undula::user_mesh
