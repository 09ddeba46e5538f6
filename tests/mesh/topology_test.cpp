#include "mesh/topology.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <map>

#include "mesh/boundaries.hpp"
#include "mesh/geometry.hpp"
#include "mesh/refine.hpp"
#include "tests/support/compare.hpp"

namespace undula::test {
namespace {

using testing::ElementsAre;

/// Two cells of materials 0 and 1. The first outer facet is rigid.
template <int Dim>
Mesh<Dim> two_cells() {
  Mesh<Dim> mesh;
  if constexpr (Dim == 2) {
    mesh.vertices = {{0, 0}, {1, 0}, {0, 1}, {2, 2}};
    mesh.cells = {{0, 1, 2}, {1, 2, 3}};
  } else {
    mesh.vertices = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}};
    mesh.cells = {{0, 1, 2, 3}, {1, 2, 3, 4}};
  }
  mesh.cell_material = {0, 1};
  mesh.cell_tags = {70, 80};
  for (const OuterFacet<Dim>& facet : outer_facets(mesh))
    mesh.boundary.push_back({facet.vertices, BoundaryCondition::free});
  mesh.boundary[0].condition = BoundaryCondition::rigid;
  return mesh;
}

TEST(Topology, NumbersEdgesAndFacesLexicographically) {
  const Entities<2> edges = number_entities<2>(two_cells<2>());
  EXPECT_EQ(edges.vertices, (std::vector<Simplex<2>>{{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}}));
  EXPECT_THAT(edges.of_cell, ElementsAre(0, 1, 2, 2, 3, 4));
  EXPECT_THAT(number_entities<2>(two_cells<3>()).of_cell, ElementsAre(0, 1, 2, 3, 4, 6, 3, 4, 5, 6, 7, 8));
  EXPECT_THAT(number_entities<3>(two_cells<3>()).of_cell, ElementsAre(0, 1, 2, 3, 3, 4, 5, 6));
}

TEST(Topology, CountsSatisfyEulersFormula) {
  const Mesh<3> mesh = subdivide(subdivide(subdivide(two_cells<3>())));
  const Entities<3> faces = number_entities<3>(mesh);
  EXPECT_TRUE(std::is_sorted(faces.vertices.begin(), faces.vertices.end()));
  EXPECT_EQ(mesh.vertices.size() + faces.vertices.size(),
            1 + number_entities<2>(mesh).vertices.size() + mesh.cells.size());
}

TEST(Topology, AnEmptyMeshHasNoFacets) { EXPECT_TRUE(outer_facets(Mesh<3>()).empty()); }

TEST(Topology, OuterFacetsKnowTheirCellAndPointOutwards) {
  const Mesh<3> mesh = two_cells<3>();
  const std::vector<OuterFacet<3>> outer = outer_facets(mesh);
  ASSERT_EQ(outer.size(), 6);
  EXPECT_EQ(outer[5].cell, 1);
  EXPECT_EQ(outer[5].opposite, 1);
  EXPECT_EQ(outward_normal(mesh, outer[0]), Point<3>(0, 0, -1));
  EXPECT_EQ(outward_normal(mesh, outer[1]), Point<3>(0, -1, 0));
}

template <int Dim>
void expect_faithful_subdivision() {
  const Mesh<Dim> coarse = two_cells<Dim>();
  const Mesh<Dim> fine = subdivide(subdivide(coarse));
  ASSERT_EQ(fine.cells.size(), 2 << 2 * Dim);
  for (Index cell = 0; cell < std::ssize(fine.cells); ++cell) {
    const Index parent = cell >> 2 * Dim;
    EXPECT_EQ(fine.cells[cell], ascending(fine.cells[cell]));
    EXPECT_DOUBLE_EQ(jacobian(fine, cell) * (1 << 2 * Dim), jacobian(coarse, parent));
    EXPECT_EQ(fine.cell_material[cell], parent);
    EXPECT_EQ(fine.cell_tags[cell], coarse.cell_tags[parent]);
  }

  std::map<Simplex<Dim>, BoundaryCondition> conditions;
  for (const BoundaryFacet<Dim>& facet : fine.boundary) conditions[facet.vertices] = facet.condition;
  const std::vector<OuterFacet<Dim>> outer = outer_facets(fine);
  EXPECT_EQ(fine.boundary.size(), outer.size());
  for (const OuterFacet<Dim>& facet : outer) {
    EXPECT_EQ(conditions.at(facet.vertices),
              outward_normal(fine, facet)[Dim - 1] == -1 ? BoundaryCondition::rigid : BoundaryCondition::free);
  }
}

TEST(Subdivision, KeepsTheMaterialsTagsAndBoundariesOfTriangles) { expect_faithful_subdivision<2>(); }
TEST(Subdivision, KeepsTheMaterialsTagsAndBoundariesOfTetrahedra) { expect_faithful_subdivision<3>(); }

TEST(Subdivision, CutsTheOctahedronAlongItsShortestDiagonal) {
  for (const Index partner : {1, 2, 3}) {
    // Vertex 0 and its partner span an edge that passes close over the opposite one.
    Mesh<3> mesh;
    mesh.vertices = {{-1, 0, 0.2}, {0, -1, 0}, {0, 1, 0}};
    mesh.vertices.insert(mesh.vertices.begin() + partner, Point<3>(1, 0, 0.2));
    mesh.cells = {{0, 1, 2, 3}};
    const Mesh<3> fine = subdivide(mesh);
    std::vector<double> lengths;
    for (const auto& [a, b] : number_entities<2>(fine).vertices) {
      lengths.push_back((fine.vertices[a] - fine.vertices[b]).norm());
    }
    EXPECT_DOUBLE_EQ(test::smallest(lengths), 0.2);
  }
}

TEST(Boundaries, ANamedSideBeatsTheDefaultWhichBeatsAFreeTop) {
  Boundaries boundary;
  boundary.conditions.push_back({"xmin", BoundaryCondition::free, ""});
  EXPECT_EQ(condition_of_side(boundary, "top"), BoundaryCondition::free);
  EXPECT_EQ(condition_of_side(boundary, "bottom"), BoundaryCondition::absorbing);
  boundary.fallback = BoundaryCondition::rigid;
  EXPECT_EQ(condition_of_side(boundary, "top"), BoundaryCondition::rigid);
  EXPECT_EQ(condition_of_side(boundary, "xmin"), BoundaryCondition::free);
}

TEST(Boundaries, TheLastAxisRunsFromBottomToTop) {
  EXPECT_THAT(side_names(2), ElementsAre("xmin", "xmax", "bottom", "top"));
  EXPECT_THAT(side_names(3), ElementsAre("xmin", "xmax", "ymin", "ymax", "bottom", "top"));
}

}  // namespace
}  // namespace undula::test
