#include "mesh/user_mesh.hpp"

#include "tests/mesh/measure.hpp"
#include "tests/mesh/msh_text.hpp"
#include "tests/support/scratch.hpp"

namespace undula::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class UserMesh : public testing::Test {
 protected:
  template <int Dim = 2>
  Mesh<Dim> load(const std::string& text) {
    MeshFile description{scratch.write("m.msh", text), scale, {}, "case:1"};
    for (const std::string& region : regions) {
      description.materials.emplace_back();
      if (!region.empty()) description.materials.back().region = {region, "case:2"};
    }
    messages.clear();
    const Observer observer{[&](Severity, const std::string& message) { messages += message; }, {}};
    return load_user_mesh<Dim>(description, boundary, {}, observer);
  }

  template <int Dim = 2>
  std::string refused(const std::string& text) {
    return refusal([&] { load<Dim>(text); });
  }

  /// As f, r or a. For the unit square the order is left, bottom, top, right.
  template <int Dim = 2>
  std::string conditions(const std::string& text, const std::vector<NamedBoundary>& named) {
    boundary.conditions = named;
    std::string letters;
    for (const BoundaryFacet<Dim>& facet : load<Dim>(text).boundary)
      letters += "fra"[static_cast<int>(facet.condition)];
    return letters;
  }

  std::string refused_conditions(const std::string& text, const std::vector<NamedBoundary>& named) {
    return refusal([&] { conditions(text, named); });
  }

  static NamedBoundary rigid(const std::string& name) { return {name, BoundaryCondition::rigid, "case:3"}; }

  /// The second triangle is clockwise, and becomes the first cell. The lines are the bottom, the diagonal and the left
  /// side.
  const std::string named_square =
      msh2(unit_square(), {"1 2 2 1 7 1 2 3", "2 2 2 2 8 1 4 3", "3 1 2 1 1 2 1", "4 1 2 3 2 1 3", "5 1 2 4 3 1 4"},
           {"2 1 \"rock\"", "2 2 \"water\"", "1 1 \"floor\"", "1 3 \"seam\""});
  const Lines bare_triangles = {"1 2 2 0 7 1 2 3", "2 2 2 0 8 1 3 4"};
  const std::string tetrahedron = msh2({"1 0 0 0", "2 1 0 0", "3 0 1 0", "4 0 0 1"}, {"1 4 0 2 1 3 4"});

  Scratch scratch;
  double scale = 1;
  Lines regions = {""};
  Boundaries boundary;
  std::string messages;
};

TEST_F(UserMesh, IsScaledAboutALocalOriginWithoutUnusedNodes) {
  scale = 1000;
  const Mesh<2> mesh = load(msh2({"9 0 0 77", "1 500 4000 3", "2 501 4000 3", "3 501 4002 3"}, {"12 2 0 3 2 1"}));
  EXPECT_EQ(mesh.origin, Point<2>(500500, 4001000));
  EXPECT_TRUE((mesh.vertices == std::vector<Point<2>>{{-500, -1000}, {500, -1000}, {500, 1000}}));
  EXPECT_THAT(mesh.cells, ElementsAre(Simplex<3>{0, 1, 2}));
  EXPECT_THAT(mesh.cell_tags, ElementsAre(12));
  EXPECT_EQ(messages, "");
}

TEST_F(UserMesh, DoesNotDependOnTheNumberingInTheFile) {
  const Mesh<2> mesh = load(msh2(unit_square(), bare_triangles));
  const Mesh<2> other = load(msh2({"8 1 1 0", "5 0 1 0", "7 1 0 0", "6 0 0 0"}, {"1 2 0 5 6 8", "2 2 0 8 7 6"}));
  EXPECT_TRUE(other.vertices == mesh.vertices);
  EXPECT_EQ(other.cells, mesh.cells);
}

TEST_F(UserMesh, MayLieInTheXzPlaneButInNoOther) {
  EXPECT_EQ(load(msh2({"1 0 5 0", "2 2 5 0", "3 0 5 -6"}, {"1 2 0 1 2 3"})).origin, Point<2>(1, -3));
  EXPECT_THAT(refused(msh2({"1 0 0 0", "2 2 0 0", "3 0 1 1"}, {"1 2 0 1 2 3"})), HasSubstr("spans (2, 1, 1) m"));
}

TEST_F(UserMesh, MustHaveCellsOfTheDimensionOfTheCase) {
  EXPECT_THAT(refused<2>(tetrahedron), HasSubstr("the mesh is 3D, but the case is 2D"));
  EXPECT_THAT(refused<3>(named_square), HasSubstr("the case is 3D, but the mesh has no tetrahedra"));
  EXPECT_THAT(refused<2>(msh2(unit_square(), {"1 1 2 1 1 1 2"})), HasSubstr("add a Physical Surface"));
}

TEST_F(UserMesh, RegionsGoByNameOrNumberAndTheRestToTheUnnamedMaterial) {
  regions = {"water", "1"};
  EXPECT_THAT(load(named_square).cell_material, ElementsAre(0, 1));
  regions = {"", "water"};
  EXPECT_THAT(load(named_square).cell_material, ElementsAre(1, 0));
  regions = {"rock", "water", ""};
  load(named_square);
  EXPECT_THAT(messages, HasSubstr("no cell has this material"));
}

TEST_F(UserMesh, ElementaryTagsServeOnlyWithoutGroups) {
  regions = {"8", "7"};
  EXPECT_THAT(load(msh2(unit_square(), bare_triangles)).cell_material, ElementsAre(0, 1));
  EXPECT_THAT(refused(named_square), HasSubstr("has no region \"8\""));
}

TEST_F(UserMesh, EveryCellNeedsExactlyOneMaterial) {
  regions = {"rock"};
  EXPECT_THAT(refused(named_square), HasSubstr("in region \"water\" (2), have no material"));
  regions = {"rock", "watr"};
  EXPECT_THAT(refused(named_square), AllOf(HasSubstr("case:2: "), HasSubstr("\"rock\" (1), \"water\" (2)"),
                                           HasSubstr("did you mean \"water\"?")));
  regions = {"rock", "1"};
  EXPECT_THAT(refused(named_square), HasSubstr("two materials"));
}

TEST_F(UserMesh, SidesGoByOutwardNormal) {
  const std::string square = msh2(unit_square(), bare_triangles);
  EXPECT_EQ(conditions(square, {}), "aafa");
  EXPECT_EQ(conditions(square, {rigid("xmax"), rigid("bottom")}), "arfr");
  EXPECT_EQ(conditions<3>(tetrahedron, {rigid("ymin")}), "araf");  // the slanted face is a tie, which the top wins
}

TEST_F(UserMesh, GroupsGoByNameOrNumberAndBeatSides) {
  EXPECT_EQ(conditions(named_square, {rigid("floor"), rigid("4")}), "rrfa");
  EXPECT_EQ(conditions(named_square, {rigid("floor"), {"bottom", BoundaryCondition::free, ""}, rigid("xmax")}), "arfr");
}

TEST_F(UserMesh, AGroupNamedAfterASideIsThatSide) {
  const std::string upside_down = replaced(named_square, "floor", "Top");
  EXPECT_EQ(conditions(upside_down, {}), "afaa");
  EXPECT_EQ(conditions(upside_down, {rigid("top")}), "araa");
}

TEST_F(UserMesh, ABoundaryMustMatchOuterFacets) {
  EXPECT_THAT(refused_conditions(named_square, {rigid("flor")}), HasSubstr("did you mean \"floor\"?"));
  EXPECT_THAT(refused_conditions(named_square, {rigid("ymin")}), HasSubstr("it has the sides xmin, xmax, bottom, top"));
  EXPECT_THAT(refused_conditions(named_square, {rigid("seam")}), HasSubstr("case:3: \"seam\" lies inside"));
  EXPECT_THAT(refused_conditions(named_square, {rigid("1"), {"floor", BoundaryCondition::free, ""}}),
              HasSubstr("another condition"));

  EXPECT_EQ(conditions(replaced(named_square, "5 1 2 4", "5 1 2 3"), {rigid("seam")}), "rafa");
  EXPECT_THAT(messages, HasSubstr("1 facets of \"seam\" lie inside"));
}

TEST_F(UserMesh, SplitsADartAlongItsInnerDiagonal) {
  for (const char* element : {"1 3 0 1 2 3 4", "1 3 0 2 3 4 1", "1 3 0 4 3 2 1"}) {
    const Mesh<2> mesh = load(msh2({"1 0 0 0", "2 1 -9 0", "3 2 0 0", "4 1 -1 0"}, {element}));
    EXPECT_DOUBLE_EQ(measure(mesh), 8);
    EXPECT_THAT(mesh.cell_tags, ElementsAre(1, 1));
  }
}

TEST_F(UserMesh, TakesACollapsedQuadrilateralButNotACrossedOne) {
  EXPECT_EQ(measure(load(msh2(unit_square(), {"1 3 0 1 2 3 3"}))), 0.5);
  EXPECT_THAT(refused(msh2(unit_square(), {"1 3 0 1 2 4 3"})), HasSubstr("crosses itself"));
}

TEST_F(UserMesh, TakesTheCornersOfSecondOrderCellsWithANote) {
  const Mesh<2> mesh =
      load(msh2({"1 0 0 0", "2 1 0 0", "3 0 1 0", "4 .5 0 0", "5 .7 .7 0", "6 0 .5 0"}, {"1 9 0 1 2 3 4 5 6"}));
  EXPECT_EQ(mesh.vertices.size(), 3);
  EXPECT_EQ(measure(mesh), 0.5);
  EXPECT_THAT(messages, HasSubstr("only the corners"));
}

TEST_F(UserMesh, RefusesDegenerateCellsAtAnyScale) {
  EXPECT_THAT(refused(msh2(unit_square(), {"1 2 0 1 2 3", "7 2 0 1 4 4"})),
              HasSubstr("m.msh:14: element 7 at (0, 0.6"));
  const Lines on_a_line = {"1 500000.1 5000000.1 0", "2 500000.2 5000000.3 0", "3 500000.3 5000000.5 0"};
  EXPECT_THAT(refused(msh2(on_a_line, {"1 2 0 1 2 3"})), HasSubstr("nodes 1, 2, 3 lie on a line"));
  EXPECT_THAT(refused<3>(msh2(unit_square(), {"1 4 0 1 2 3 4"})), HasSubstr("lie in a plane"));
  EXPECT_THAT(refused<3>(replaced(tetrahedron, "2 1 0 0", "2 1e300 0 0")), HasSubstr("node 2 has a coordinate"));

  scale = 1e-9;
  EXPECT_EQ(load<3>(replaced(tetrahedron, "4 0 0 1", "4 0 0 1e-7")).cells.size(), 1);
}

TEST_F(UserMesh, RefusesCellsThatOverlap) {
  EXPECT_THAT(refused(msh2(unit_square(), {"1 2 0 1 2 3", "2 2 0 3 2 1"})), HasSubstr("is a duplicate of element 1"));
  EXPECT_THAT(refused(msh2(unit_square(), {"1 2 0 1 2 3", "2 2 0 1 2 4"})), HasSubstr("elements 1 and 2 overlap"));
  Lines nodes = unit_square();
  nodes.emplace_back("5 2 0 0");
  EXPECT_THAT(refused(msh2(nodes, {"1 2 0 1 2 3", "2 2 0 1 3 4", "3 2 0 1 3 5"})),
              HasSubstr("elements 1, 2, 3 all share the edge with nodes 1, 3"));
}

TEST_F(UserMesh, WarnsOfACrack) {
  Lines nodes = unit_square();
  nodes.emplace_back("5 1 1.000000001 0");
  EXPECT_EQ(load(msh2(nodes, {"1 2 0 1 2 3", "2 2 0 1 5 4"})).boundary.size(), 6);
  EXPECT_THAT(messages, AllOf(HasSubstr("crack"), HasSubstr("nodes 3, 5 at (1, 1) m")));
}

}  // namespace
}  // namespace undula::test
