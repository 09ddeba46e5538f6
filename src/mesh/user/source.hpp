#pragma once

#include <cstdint>
#include <vector>

#include "mesh/mesh.hpp"
#include "mesh/msh_reader.hpp"

namespace undula::user_mesh {

/// The file that a mesh is made from, for finding its groups and for speaking of the mesh in the user's terms.
struct Source {
  static constexpr Index unused = -1;

  Source(MshFile content, Place file_name, int dimension);

  /// With the line, if the file has lines. This searches, so it is for messages only.
  [[nodiscard]] Place place_of_cell(std::int64_t tag) const;

  [[nodiscard]] std::int64_t tag_of_vertex(Index vertex) const { return file.node_tags[node_of_vertex[vertex]]; }

  MshFile file;
  Place name;
  int cell_dimension;
  std::vector<Index> node_of_vertex;  ///< the vertices are the corners of cells, in the file's order
  std::vector<Index> vertex_of_node;  ///< or `unused`
};

}  // namespace undula::user_mesh
