#pragma once

#include <cstdint>
#include <vector>

#include "mesh/mesh.hpp"
#include "mesh/msh_reader.hpp"

namespace undula::user_mesh {

/// The file that a mesh is made from, for finding its groups and for speaking of the mesh in the user's terms.
/// Saving a mesh in another format rounds and renumbers its nodes; the vertices chosen here depend on neither.
struct MeshSource {
  static constexpr Index unused = -1;

  MeshSource(MshFile content, Place file_name, int dimension);

  /// With the line, if the file has lines. This searches, so it is for messages only.
  [[nodiscard]] Place place_of_cell(std::int64_t tag) const;

  [[nodiscard]] std::int64_t tag_of_vertex(Index vertex) const { return file.node_tags[node_of_vertex[vertex]]; }

  template <int Corners>
  [[nodiscard]] Simplex<Corners> vertices_of(const MshBlock& block, std::size_t element) const {
    Simplex<Corners> vertices;
    for (int i = 0; i < Corners; ++i) vertices[i] = vertex_of_node[block.corners_of(element)[i]];
    return vertices;
  }

  MshFile file;
  Place name;
  int cell_dimension;
  std::vector<Index> node_of_vertex;  ///< the vertices are the corners of cells, sorted by position
  std::vector<Index> vertex_of_node;  ///< or `unused`
};

}  // namespace undula::user_mesh
