#include "mesh/user/source.hpp"

#include <algorithm>
#include <utility>

namespace undula::user_mesh {

Source::Source(MshFile content, Place file_name, int dimension)
    : file(std::move(content)),
      name(std::move(file_name)),
      cell_dimension(dimension),
      vertex_of_node(file.nodes.size(), unused) {
  for (const MshBlock& block : file.blocks) {
    if (block.dimension != dimension) continue;
    for (const Index node : block.nodes) vertex_of_node[node] = 0;
  }
  for (Index node = 0; node < std::ssize(file.nodes); ++node) {
    if (vertex_of_node[node] == unused) continue;
    vertex_of_node[node] = static_cast<Index>(node_of_vertex.size());
    node_of_vertex.push_back(node);
  }
}

Place Source::place_of_cell(std::int64_t tag) const {
  for (const MshBlock& block : file.blocks) {
    if (block.dimension != cell_dimension || block.lines.empty()) continue;
    const auto found = std::find(block.tags.begin(), block.tags.end(), tag);
    if (found != block.tags.end()) return fmt::format("{}:{}", name, block.lines[found - block.tags.begin()]);
  }
  return name;
}

}  // namespace undula::user_mesh
