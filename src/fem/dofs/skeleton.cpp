#include "fem/dofs/skeleton.hpp"

#include <algorithm>

#include "mesh/topology.hpp"

namespace undula {
namespace {

template <int Dim>
void add_vertices(const Mesh<Dim>& mesh, BoundaryCondition held, Skeleton& skeleton) {
  skeleton.nodes.assign(mesh.vertices.size(), 1);
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell) {
    std::copy_n(mesh.cells[cell].begin(), Dim + 1, &skeleton.of_cells[cell * skeleton.local_nodes.size()]);
  }
  for (const BoundaryFacet<Dim>& facet : mesh.boundary) {
    if (facet.condition != held) continue;
    for (const Index vertex : facet.vertices) skeleton.on_held_boundaries.push_back(vertex);
  }
}

/// Adds the edges (K = 2) or faces (K = 3), which are a cell's entities from `first_local` on.
template <int K, int Dim>
void add_entities(const Mesh<Dim>& mesh, int first_local, BoundaryCondition held, Skeleton& skeleton) {
  constexpr int count = entities_per_cell<K, Dim>;
  const Entities<K> entities = number_entities<K>(mesh);
  const auto first = static_cast<Index>(skeleton.nodes.size());
  skeleton.nodes.resize(first + entities.vertices.size(), skeleton.local_nodes[first_local]);
  for (std::size_t i = 0; i < entities.of_cell.size(); ++i) {
    skeleton.of_cells[i / count * skeleton.local_nodes.size() + first_local + i % count] = first + entities.of_cell[i];
  }
  for (const BoundaryFacet<Dim>& facet : mesh.boundary) {
    if (facet.condition != held) continue;
    for (const auto& corners : local_entities<K, Dim - 1>()) {
      Simplex<K> vertices;
      for (int k = 0; k < K; ++k) vertices[k] = facet.vertices[corners[k]];
      const auto found = std::lower_bound(entities.vertices.begin(), entities.vertices.end(), vertices);
      skeleton.on_held_boundaries.push_back(first + (found - entities.vertices.begin()));
    }
  }
}

}  // namespace

template <int Dim>
Skeleton find_skeleton(const Mesh<Dim>& mesh, int edge_nodes, int face_nodes, BoundaryCondition held) {
  const int edges = edge_nodes > 0 ? entities_per_cell<2, Dim> : 0;
  const int faces = Dim == 3 && face_nodes > 0 ? 4 : 0;
  Skeleton skeleton;
  skeleton.local_nodes.assign(Dim + 1, 1);
  skeleton.local_nodes.resize(Dim + 1 + edges, edge_nodes);
  skeleton.local_nodes.resize(Dim + 1 + edges + faces, face_nodes);
  skeleton.of_cells.resize(mesh.cells.size() * skeleton.local_nodes.size());

  add_vertices(mesh, held, skeleton);
  if (edges > 0) add_entities<2>(mesh, Dim + 1, held, skeleton);
  if constexpr (Dim == 3) {
    if (faces > 0) add_entities<3>(mesh, Dim + 1 + edges, held, skeleton);
  }
  return skeleton;
}

template Skeleton find_skeleton(const Mesh<2>&, int, int, BoundaryCondition);
template Skeleton find_skeleton(const Mesh<3>&, int, int, BoundaryCondition);

}  // namespace undula
