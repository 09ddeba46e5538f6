#include "mesh/topology.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

namespace undula {
namespace {

/// A use is one cell's use of an entity, numbered cell * entities_per_cell + local.
template <int K, int Dim>
Simplex<K> vertices_of_use(const Mesh<Dim>& mesh, Index use) {
  static constexpr auto local = local_entities<K, Dim>();
  const auto& cell = mesh.cells[use / entities_per_cell<K, Dim>];
  Simplex<K> vertices;
  for (int i = 0; i < K; ++i) vertices[i] = cell[local[use % entities_per_cell<K, Dim>][i]];
  return vertices;
}

/// The uses whose lowest vertex is v are uses[ends[v - 1]] up to uses[ends[v]].
struct Buckets {
  std::vector<Index> ends;
  std::vector<Index> uses;
};

template <int K, int Dim>
Buckets bucket_by_lowest_vertex(const Mesh<Dim>& mesh, Index uses) {
  Buckets buckets{std::vector<Index>(mesh.vertices.size()), std::vector<Index>(uses)};
  std::vector<Index>& next = buckets.ends;
  for (Index use = 0; use < uses; ++use) ++next[vertices_of_use<K>(mesh, use)[0]];
  std::exclusive_scan(next.begin(), next.end(), next.begin(), 0);
  for (Index use = 0; use < uses; ++use) buckets.uses[next[vertices_of_use<K>(mesh, use)[0]]++] = use;
  return buckets;
}

/// Gives each use the number of its entity, and returns how many entities there are.
template <int K, int Dim>
Index number_uses(const Mesh<Dim>& mesh, std::vector<Index>& numbers) {
  const Buckets buckets = bucket_by_lowest_vertex<K>(mesh, static_cast<Index>(numbers.size()));
  std::vector<std::pair<std::int64_t, Index>> bucket;  // the higher vertices as one key, and the use
  Index entities = 0;
  Index next = 0;
  for (const Index end : buckets.ends) {
    bucket.clear();
    for (; next < end; ++next) {
      const Simplex<K> vertices = vertices_of_use<K>(mesh, buckets.uses[next]);
      bucket.emplace_back(std::int64_t{vertices[1]} << 32 | vertices[K - 1], buckets.uses[next]);
    }
    std::sort(bucket.begin(), bucket.end());
    for (std::size_t i = 0; i < bucket.size(); ++i) {
      if (i == 0 || bucket[i].first != bucket[i - 1].first) ++entities;
      numbers[bucket[i].second] = entities - 1;
    }
  }
  return entities;
}

}  // namespace

template <int K, int Dim>
Entities<K> number_entities(const Mesh<Dim>& mesh) {
  constexpr std::size_t most_cells = std::numeric_limits<Index>::max() / entities_per_cell<K, Dim>;
  if (mesh.cells.size() > most_cells) {
    refuse("the mesh", "{} cells are more than the limit of {}; use larger cells", mesh.cells.size(), most_cells);
  }
  const auto uses = static_cast<Index>(mesh.cells.size() * entities_per_cell<K, Dim>);

  Entities<K> entities;
  entities.of_cell.resize(uses);
  entities.vertices.resize(number_uses<K>(mesh, entities.of_cell));
  for (Index use = 0; use < uses; ++use) entities.vertices[entities.of_cell[use]] = vertices_of_use<K>(mesh, use);
  return entities;
}

template <int Dim>
std::vector<OuterFacet<Dim>> outer_facets(const Mesh<Dim>& mesh, const Entities<Dim>& facets) {
  constexpr Index unused = -1;
  constexpr Index shared = -2;
  std::vector<Index> only_use(facets.vertices.size(), unused);
  for (Index use = 0; use < std::ssize(facets.of_cell); ++use) {
    Index& only = only_use[facets.of_cell[use]];
    only = only == unused ? use : shared;
  }

  std::vector<OuterFacet<Dim>> outer;
  for (std::size_t facet = 0; facet < only_use.size(); ++facet) {
    if (only_use[facet] == shared) continue;
    const Index cell = only_use[facet] / (Dim + 1);
    const int local = only_use[facet] % (Dim + 1);
    outer.push_back({facets.vertices[facet], cell, mesh.cells[cell][Dim - local]});  // facet 0 lacks the last corner
  }
  return outer;
}

template <int Dim>
std::vector<OuterFacet<Dim>> outer_facets(const Mesh<Dim>& mesh) {
  return outer_facets(mesh, number_entities<Dim>(mesh));
}

template <int Dim>
Point<Dim> outward_normal(const Mesh<Dim>& mesh, const OuterFacet<Dim>& facet) {
  const Point<Dim>& base = mesh.vertices[facet.vertices[0]];
  const Point<Dim> a = mesh.vertices[facet.vertices[1]] - base;
  Point<Dim> normal;
  if constexpr (Dim == 2) {
    normal = {a[1], -a[0]};
  } else {
    const Point<Dim> b = mesh.vertices[facet.vertices[2]] - base;
    normal = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
  }
  if (normal.dot(mesh.vertices[facet.opposite] - base) > 0) normal = -normal;
  return normal.normalized();
}

template Entities<2> number_entities<2>(const Mesh<2>&);
template Entities<3> number_entities<3>(const Mesh<2>&);
template Entities<2> number_entities<2>(const Mesh<3>&);
template Entities<3> number_entities<3>(const Mesh<3>&);
template std::vector<OuterFacet<2>> outer_facets(const Mesh<2>&);
template std::vector<OuterFacet<3>> outer_facets(const Mesh<3>&);
template std::vector<OuterFacet<2>> outer_facets(const Mesh<2>&, const Entities<2>&);
template std::vector<OuterFacet<3>> outer_facets(const Mesh<3>&, const Entities<3>&);
template Point<2> outward_normal(const Mesh<2>&, const OuterFacet<2>&);
template Point<3> outward_normal(const Mesh<3>&, const OuterFacet<3>&);

}  // namespace undula
