// The edges and faces that cells share.
#pragma once

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

#include "mesh/mesh.hpp"

namespace undula {

/// Puts vertex numbers in ascending order.
template <typename Number, std::size_t Vertices>
constexpr std::array<Number, Vertices> ascending(std::array<Number, Vertices> vertices) {
  for (std::size_t i = 1; i < Vertices; ++i) {
    for (std::size_t j = i; j > 0 && vertices[j] < vertices[j - 1]; --j) std::swap(vertices[j], vertices[j - 1]);
  }
  return vertices;
}

/// How many sub-simplices of K vertices a cell has: Dim + 1 choose K.
template <int K, int Dim>
inline constexpr int entities_per_cell = K == Dim + 1 ? 1 : (K == 2 && Dim == 3 ? 6 : Dim + 1);

/// The local corners of a cell's edges (K = 2) or faces (K = 3), in lexicographic order: 01, 02, (03,) 12, ...
template <int K, int Dim>
constexpr std::array<std::array<int, K>, entities_per_cell<K, Dim>> local_entities() {
  static_assert(K == 2 || K == 3);
  std::array<std::array<int, K>, entities_per_cell<K, Dim>> corners{};
  std::size_t next = 0;
  for (int a = 0; a <= Dim; ++a) {
    for (int b = a + 1; b <= Dim; ++b) {
      if constexpr (K == 2) {
        corners[next++] = {a, b};
      } else {
        for (int c = b + 1; c <= Dim; ++c) corners[next++] = {a, b, c};
      }
    }
  }
  return corners;
}

template <int K>
struct Entities {
  std::vector<Simplex<K>> vertices;  ///< sorted lexicographically
  std::vector<Index> of_cell;        ///< [cell * entities_per_cell + local], in the order of local_entities
};

/// Numbers the edges (K = 2) or faces (K = 3), in linear time. Reads only `cells` and the number of vertices.
template <int K, int Dim>
Entities<K> number_entities(const Mesh<Dim>& mesh);

/// A facet that has only one cell.
template <int Dim>
struct OuterFacet {
  Simplex<Dim> vertices;
  Index cell = 0;
  Index opposite = 0;  ///< the vertex of that cell which is not on the facet
};

/// Sorted lexicographically by their vertices. Reads only `cells` and the number of vertices.
template <int Dim>
std::vector<OuterFacet<Dim>> outer_facets(const Mesh<Dim>& mesh);

/// The same, for a caller that has numbered the facets already.
template <int Dim>
std::vector<OuterFacet<Dim>> outer_facets(const Mesh<Dim>& mesh, const Entities<Dim>& facets);

/// Of unit length.
template <int Dim>
Point<Dim> outward_normal(const Mesh<Dim>& mesh, const OuterFacet<Dim>& facet);

}  // namespace undula
