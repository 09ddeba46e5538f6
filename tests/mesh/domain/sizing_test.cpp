#include <gmock/gmock.h>

#include "tests/mesh/domain/models.hpp"
#include "tests/support/grids.hpp"
#include "tests/support/scratch.hpp"

namespace undula::test {
namespace {

/// The mean of cell_size / wanted(centroid) over the cells for which `wanted` is positive.
template <int Dim, typename Wanted>
double mean_size_ratio(const Mesh<Dim>& mesh, Wanted wanted) {
  double sum = 0;
  int count = 0;
  for (Index cell = 0; cell < static_cast<Index>(mesh.cells.size()); ++cell) {
    const double size = wanted(Point<Dim>(mesh.origin + centroid(mesh, cell)));
    if (size <= 0) continue;
    sum += cell_size(mesh, cell) / size;
    ++count;
  }
  return sum / count;
}

/// Speed 1 over speed `below`, at about half the height of the unit box.
template <int Dim>
Domain dipping(double below) {
  Plane plane{Position(Dim, 0.5), Position(Dim, 0.1)};
  plane.normal.back() = 1;
  return box(Position(Dim, 0), Position(Dim, 1), {layer(1), layer(below, plane)});
}

template <int Dim>
void expect_sizes_and_step(double below, double size, double penalty, bool by_gmsh = true) {
  const Mesh<Dim> mesh = mesh_of<Dim>(dipping<Dim>(below), size, {}, by_gmsh);
  EXPECT_NEAR(mean_size_ratio(mesh, [&](const Point<Dim>& p) { return p[Dim - 1] > 0.6 ? size : 0; }), 1, 0.05);
  EXPECT_NEAR(mean_size_ratio(mesh, [&](const Point<Dim>& p) { return p[Dim - 1] < 0.3 ? below * size : 0; }), 1, 0.05);
  EXPECT_LT(step_penalty(mesh, size), penalty);
}

TEST(Triangles, OfOneSpeedAreNearlyRegular) { expect_sizes_and_step<2>(1, 0.03, 1.25); }
TEST(Triangles, FollowTheWavelengthAndSpareTheStep) { expect_sizes_and_step<2>(2, 0.02, 1.65); }
TEST(Triangles, DoSoWhenSubdividedToo) { expect_sizes_and_step<2>(2, 0.005, 1.65); }
TEST(Tetrahedra, OfOneSpeedAreNearlyRegular) { expect_sizes_and_step<3>(1, 0.09, 1.45); }
TEST(SlowTetrahedra, FollowTheWavelengthAndSpareTheStep) { expect_sizes_and_step<3>(1.67, 0.07, 1.65); }

// These are not stretched for the time step, since their sharpest cells can take substeps.
TEST(Triangles, OfOurOwnFollowTheWavelength) {
  expect_sizes_and_step<2>(1, 0.03, 1.25, false);
  for (const double size : {0.02, 0.005}) expect_sizes_and_step<2>(2, size, 1.75, false);
}
TEST(Tetrahedra, OfALatticeFollowTheWavelength) {
  expect_sizes_and_step<3>(1, 0.09, 1.45, false);
  expect_sizes_and_step<3>(1.67, 0.07, 2.2, false);
}

template <int Dim>
void expect_sizes_to_follow_a_grid(double size) {
  auto domain = box(Position(Dim, 0), Position(Dim, 1), {layer(1)});
  domain.layers[0].material = isotropic_material(layered_grid(Dim, 1, 0, 2, [](std::size_t i) { return 1 + 2 * i; }));
  const Mesh<Dim> mesh = mesh_of<Dim>(domain, size);
  for (const bool upper : {false, true}) {
    const auto wanted = [&](const Point<Dim>& p) {
      return (p[Dim - 1] > 0.5) == upper ? size * (3 - 2 * p[Dim - 1]) : 0;
    };
    EXPECT_NEAR(mean_size_ratio(mesh, wanted), 1, 0.08);
  }
}

TEST(Triangles, FollowASpeedThatVaries) { expect_sizes_to_follow_a_grid<2>(0.02); }
TEST(Tetrahedra, FollowASpeedThatVaries) { expect_sizes_to_follow_a_grid<3>(0.06); }

TEST(ThinLayer, IsNotSubdividedIntoThinnerCells) {
  const auto domain =
      box({0, 0}, {1, 1}, {layer(1), layer(1, Plane{{0, 0.51}, {0, 1}}), layer(1, Plane{{0, 0.5}, {0, 1}})});
  EXPECT_LT(step_penalty(mesh_of<2>(domain, 0.011, {}, true), 0.011), 1.3);
  EXPECT_LT(step_penalty(mesh_of<2>(domain, 0.011), 0.011), 1.75);
}

template <int Dim>
double size_ratio_near_a_spot(double bulk, double fine) {
  const Point<Dim> centre = Point<Dim>::Constant(7.4);
  const auto domain = box(Position(Dim, 7), Position(Dim, 8), {layer(1)});
  return mean_size_ratio(mesh_domain<Dim>(domain, {}, {bulk, {{centre, fine}}}, {}), [&](const Point<Dim>& point) {
    const double size = fine + 0.3 * (point - centre).norm();
    return size < 0.7 * bulk ? size : 0;
  });
}

TEST(FineSpot, HasCellsThatGrowWithDistance) {
  EXPECT_NEAR(size_ratio_near_a_spot<2>(0.08, 0.01), 1, 0.1);
  EXPECT_NEAR(size_ratio_near_a_spot<3>(0.15, 0.03), 1, 0.1);
}

TEST(FineSpot, IsNoCoarserInASubdividedMesh) { EXPECT_LT(size_ratio_near_a_spot<2>(0.008, 0.002), 1); }

TEST(Domain, WithTooManyCellsIsRefusedAtOnce) {
  EXPECT_THAT(refusal([] {
                mesh_of<3>(box({0, 0, 0}, {1e3, 1e3, 1e3}, {layer(1.5)}), 0.01);
              }),
              testing::HasSubstr("case.toml:1: the mesh would have about 2.5e+15 cells, the smallest of 0.015 m"));
}

}  // namespace
}  // namespace undula::test
