#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

#include "mesh/user/phases.hpp"

namespace undula::user_mesh {
namespace {

std::vector<Point<3>> positions_in_metres(const MeshSource& source, double scale) {
  constexpr double farthest = 1e15;  // m; beyond this a double no longer tells metres apart
  std::vector<Point<3>> positions(source.node_of_vertex.size());
  for (Index vertex = 0; vertex < std::ssize(positions); ++vertex) {
    for (int axis = 0; axis < 3; ++axis) {
      const double metres = scale * source.file.nodes[source.node_of_vertex[vertex]][axis];
      if (std::abs(metres) > farthest) {
        refuse(source.name, "node {} has a coordinate of {:g} m, beyond the limit of {:g} m; correct it, or `scale`",
               source.tag_of_vertex(vertex), metres, farthest);
      }
      positions[vertex][axis] = metres;
    }
  }
  return positions;
}

/// The axes of the file that become ours.
template <int Dim>
std::array<int, Dim> choose_axes(const Point<3>& extent, const Place& name) {
  if constexpr (Dim == 3) {
    return {0, 1, 2};
  } else {
    const double flat = 1e-6 * extent.maxCoeff();  // above the noise of single precision
    if (extent.z() <= flat) return {0, 1};
    if (extent.y() <= flat) return {0, 2};
    refuse(name,
           "the case is 2D, but the mesh spans {} m and so lies in neither the xy nor the xz plane; turn it into one "
           "of them, or for a 3D model give every position three coordinates",
           to_text(extent));
  }
}

/// Signed area over the sum of squared edges: largest if equilateral, and negative if clockwise.
double signed_quality(const std::vector<Point<2>>& vertices, const Simplex<3>& triangle) {
  const Point<2> a = vertices[triangle[1]] - vertices[triangle[0]];
  const Point<2> b = vertices[triangle[2]] - vertices[triangle[0]];
  const double squares = a.squaredNorm() + b.squaredNorm() + (a - b).squaredNorm();
  return squares > 0 ? (a.x() * b.y() - a.y() * b.x()) / squares : 0;
}

/// Two triangles that cover a quadrilateral, if they turn the same way. Then the quality is that of the worse one.
struct Split {
  std::array<Simplex<3>, 2> halves;
  double quality = 0;

  Split(const std::vector<Point<2>>& vertices, Index a, Index b, Index c, Index d) : halves{{{a, b, c}, {a, c, d}}} {
    const double first = signed_quality(vertices, halves[0]);
    const double second = signed_quality(vertices, halves[1]);
    quality = std::copysign(std::min(std::abs(first), std::abs(second)), first * second);
  }
};

/// Calls `add` for each triangle. A quadrilateral that is not convex has only one diagonal that will do.
template <typename Add>
void split_quadrilateral(const MeshSource& source, const Mesh<2>& mesh, const Simplex<4>& corners, std::int64_t tag,
                         Add add) {
  for (int i = 0; i < 4; ++i) {
    const bool is_triangle = corners[i] == corners[(i + 1) % 4];
    if (is_triangle) return add({corners[i], corners[(i + 2) % 4], corners[(i + 3) % 4]});
  }
  const auto [a, b, c, d] = corners;
  const Split along_ac(mesh.vertices, a, b, c, d);
  const Split along_bd(mesh.vertices, b, c, d, a);
  const Split& best = along_bd.quality > along_ac.quality + 1e-9 ? along_bd : along_ac;  // rounding decides no tie
  if (best.quality < 0) {
    refuse(source.place_of_cell(tag), "quadrilateral {}, with a corner at {} m, crosses itself; list its nodes in turn",
           tag, to_text<2>(mesh.origin + mesh.vertices[a]));
  }
  for (const Simplex<3>& half : best.halves) add(half);
}

}  // namespace

template <int Dim>
void place_vertices(const MeshSource& source, double scale, Mesh<Dim>& mesh) {
  const std::vector<Point<3>> positions = positions_in_metres(source, scale);
  Point<3> low = positions.front();
  Point<3> high = low;
  for (const Point<3>& position : positions) {
    low = low.cwiseMin(position);
    high = high.cwiseMax(position);
  }

  const std::array<int, Dim> axes = choose_axes<Dim>(high - low, source.name);
  mesh.vertices.resize(positions.size());
  for (int i = 0; i < Dim; ++i) {
    mesh.origin[i] = (low[axes[i]] + high[axes[i]]) / 2;
    for (std::size_t v = 0; v < positions.size(); ++v) mesh.vertices[v][i] = positions[v][axes[i]] - mesh.origin[i];
  }
}

template <int Dim>
void add_cells(const MeshSource& source, const std::vector<int>& material_of_block, Mesh<Dim>& mesh) {
  std::vector<std::tuple<Simplex<Dim + 1>, std::int64_t, Index>> cells;
  for (std::size_t b = 0; b < source.file.blocks.size(); ++b) {
    const MshBlock& block = source.file.blocks[b];
    if (block.dimension != Dim) continue;
    for (std::size_t element = 0; element < block.size(); ++element) {
      const auto add = [&](const Simplex<Dim + 1>& corners) {
        cells.emplace_back(ascending(corners), block.tags[element], material_of_block[b]);
      };
      if (block.corners == Dim + 1) {
        add(source.vertices_of<Dim + 1>(block, element));
      } else if constexpr (Dim == 2) {
        split_quadrilateral(source, mesh, source.vertices_of<4>(block, element), block.tags[element], add);
      }
    }
  }

  std::sort(cells.begin(), cells.end());  // so that the file's order does not matter
  mesh.cells.resize(cells.size());
  mesh.cell_tags.resize(cells.size());
  mesh.cell_material.resize(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i)
    std::tie(mesh.cells[i], mesh.cell_tags[i], mesh.cell_material[i]) = cells[i];
}

template void place_vertices(const MeshSource&, double, Mesh<2>&);
template void place_vertices(const MeshSource&, double, Mesh<3>&);
template void add_cells(const MeshSource&, const std::vector<int>&, Mesh<2>&);
template void add_cells(const MeshSource&, const std::vector<int>&, Mesh<3>&);

}  // namespace undula::user_mesh
