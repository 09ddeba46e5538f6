#include "mesh/user/source.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

namespace undula::user_mesh {
namespace {

/// Gmsh prints 16 digits, which is one too few for a double. Rounding every coordinate that way changes nothing that
/// was printed so, and makes the ASCII and binary files of one mesh agree in every bit.
double as_gmsh_prints(double coordinate) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.begin(), text.end(), coordinate, std::chars_format::scientific, 15).ptr;
  std::from_chars(text.data(), end, coordinate);
  return coordinate + 0.0;  // -0 becomes 0
}

}  // namespace

MeshSource::MeshSource(MshFile content, Place file_name, int dimension)
    : file(std::move(content)),
      name(std::move(file_name)),
      cell_dimension(dimension),
      vertex_of_node(file.nodes.size(), unused) {
  for (const MshBlock& block : file.blocks) {
    if (block.dimension != dimension) continue;
    for (const Index node : block.nodes) vertex_of_node[node] = 0;
  }

  std::vector<std::pair<std::array<double, 3>, Index>> corners;
  for (Index node = 0; node < std::ssize(file.nodes); ++node) {
    if (vertex_of_node[node] == unused) continue;
    for (double& coordinate : file.nodes[node]) coordinate = as_gmsh_prints(coordinate);
    corners.emplace_back(file.nodes[node], node);
  }
  std::sort(corners.begin(), corners.end());

  node_of_vertex.reserve(corners.size());
  for (const auto& [position, node] : corners) {
    vertex_of_node[node] = static_cast<Index>(node_of_vertex.size());
    node_of_vertex.push_back(node);
  }
}

Place MeshSource::place_of_cell(std::int64_t tag) const {
  for (const MshBlock& block : file.blocks) {
    if (block.dimension != cell_dimension || block.lines.empty()) continue;
    const auto found = std::find(block.tags.begin(), block.tags.end(), tag);
    if (found != block.tags.end()) return fmt::format("{}:{}", name, block.lines[found - block.tags.begin()]);
  }
  return name;
}

}  // namespace undula::user_mesh
