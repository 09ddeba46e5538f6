#include "mesh/refine.hpp"

#include <algorithm>
#include <array>

#include "mesh/topology.hpp"

namespace undula {
namespace {

/// The midpoints are those of the edges 01, 02 and 12.
std::array<Simplex<3>, 4> split_triangle(const Simplex<3>& corners, const Simplex<3>& midpoints) {
  const auto [v0, v1, v2] = corners;
  const auto [m01, m02, m12] = midpoints;
  return {{{v0, m01, m02}, {v1, m01, m12}, {v2, m02, m12}, {m01, m02, m12}}};
}

/// Four corner cells, and the octahedron between them cut around its shortest diagonal, which keeps the cells' shapes
/// from decaying. The midpoints are those of the edges 01, 02, 03, 12, 13 and 23, so i and 5 - i are opposite.
std::array<Simplex<4>, 8> split_tetrahedron(const Simplex<4>& v, const std::array<Index, 6>& m,
                                            const std::vector<Point<3>>& vertices) {
  const auto diagonal = [&](int i) { return (vertices[m[i]] - vertices[m[5 - i]]).squaredNorm(); };
  int best = 0;
  for (const int other : {1, 2}) {
    if (diagonal(other) < diagonal(best)) best = other;
  }
  const int j = (best + 1) % 3;
  const int k = (best + 2) % 3;
  const auto around_diagonal = [&](int a, int b) { return ascending(Simplex<4>{m[best], m[5 - best], m[a], m[b]}); };
  return {{{v[0], m[0], m[1], m[2]},
           {v[1], m[0], m[3], m[4]},
           {v[2], m[1], m[3], m[5]},
           {v[3], m[2], m[4], m[5]},
           around_diagonal(j, k),
           around_diagonal(k, 5 - j),
           around_diagonal(5 - j, 5 - k),
           around_diagonal(5 - k, j)}};
}

// Edge e gets the vertex `old vertices + e`. Edges are sorted, so the simplices written out here ascend as they stand.
template <int Dim>
void add_midpoints(const Mesh<Dim>& coarse, const Entities<2>& edges, Mesh<Dim>& fine) {
  fine.vertices.reserve(coarse.vertices.size() + edges.vertices.size());
  fine.vertices.assign(coarse.vertices.begin(), coarse.vertices.end());
  for (const auto& [a, b] : edges.vertices) fine.vertices.emplace_back((coarse.vertices[a] + coarse.vertices[b]) / 2);
}

template <int Dim>
void split_cells(const Mesh<Dim>& coarse, const Entities<2>& edges, Mesh<Dim>& fine) {
  fine.cells.reserve(coarse.cells.size() << Dim);
  auto edge = edges.of_cell.begin();
  for (const Simplex<Dim + 1>& cell : coarse.cells) {
    std::array<Index, entities_per_cell<2, Dim>> midpoints;
    for (Index& midpoint : midpoints) midpoint = static_cast<Index>(coarse.vertices.size()) + *edge++;
    if constexpr (Dim == 2) {
      for (const auto& child : split_triangle(cell, midpoints)) fine.cells.push_back(child);
    } else {
      for (const auto& child : split_tetrahedron(cell, midpoints, fine.vertices)) fine.cells.push_back(child);
    }
  }
}

template <int Dim>
void split_boundary(const Mesh<Dim>& coarse, const Entities<2>& edges, Mesh<Dim>& fine) {
  const auto midpoint = [&](Index a, Index b) {
    const auto edge = std::lower_bound(edges.vertices.begin(), edges.vertices.end(), Simplex<2>{a, b});
    return static_cast<Index>(coarse.vertices.size() + (edge - edges.vertices.begin()));
  };
  for (const auto& [v, condition] : coarse.boundary) {
    if constexpr (Dim == 2) {
      for (const Index end : v) fine.boundary.push_back({{end, midpoint(v[0], v[1])}, condition});
    } else {
      const Simplex<3> midpoints{midpoint(v[0], v[1]), midpoint(v[0], v[2]), midpoint(v[1], v[2])};
      for (const auto& child : split_triangle(v, midpoints)) fine.boundary.push_back({child, condition});
    }
  }
}

template <typename T>
std::vector<T> repeat_each(const std::vector<T>& values, std::size_t times) {
  std::vector<T> repeated(values.size() * times);
  for (std::size_t i = 0; i < repeated.size(); ++i) repeated[i] = values[i / times];
  return repeated;
}

}  // namespace

template <int Dim>
Mesh<Dim> subdivide(const Mesh<Dim>& mesh) {
  const Entities<2> edges = number_entities<2>(mesh);
  Mesh<Dim> fine;
  fine.origin = mesh.origin;
  fine.materials = mesh.materials;
  fine.cell_material = repeat_each(mesh.cell_material, 1 << Dim);
  fine.cell_tags = repeat_each(mesh.cell_tags, 1 << Dim);
  add_midpoints(mesh, edges, fine);
  split_cells(mesh, edges, fine);
  split_boundary(mesh, edges, fine);
  return fine;
}

template Mesh<2> subdivide(const Mesh<2>&);
template Mesh<3> subdivide(const Mesh<3>&);

}  // namespace undula
