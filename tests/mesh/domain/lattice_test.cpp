#include <gmock/gmock.h>

#include <Eigen/Geometry>
#include <numbers>
#include <random>

#include "mesh/topology.hpp"
#include "tests/mesh/domain/models.hpp"

namespace undula::test {
namespace {

TEST(Lattice, HasOneShapeAwayFromTheSides) {
  const double size = 0.06;
  const Mesh<3> mesh = mesh_of<3>(box({0, 0, 0}, {1, 1, 1}, {layer(1)}), size);
  int inner = 0;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Point<3> centre = mesh.origin + centroid(mesh, cell);
    if ((centre.array() - 0.5).abs().maxCoeff() > 0.5 - 3 * size) continue;
    ++inner;
    // The body-centred cell has four heights of a / sqrt(2), and the volume a^3 / 12.
    const double edge = std::cbrt(std::numbers::sqrt2) * cell_size(mesh, cell);
    ASSERT_NEAR(barycentric_gradients(mesh, cell).norm() * edge / std::sqrt(8.0), 1, 0.02);
    ASSERT_NEAR(cell_size(mesh, cell) / size, 1, 0.04);
  }
  EXPECT_GT(inner, 5000);
}

// If the cells overlapped or left a gap, the volumes or the area of the outer facets would be too large.
TEST(Lattice, FillsRandomLevelLayersExactlyWithAGoodTimeStep) {
  std::mt19937 random(3);
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  for (int trial = 0; trial < 12; ++trial) {
    const Point<3> extent(between(0.6, 2), between(0.6, 2), between(1, 1.5));
    const std::vector tops{extent.z(), between(0.6, 0.75) * extent.z(), between(0.25, 0.4) * extent.z(), 0.0};
    const double size = between(0.12, 0.2);
    const Mesh<3> mesh = mesh_of<3>(box({0, 0, 0}, {extent.x(), extent.y(), extent.z()},
                                        {layer(between(1, 2)), layer(between(1, 2), Plane{{0, 0, tops[1]}, {0, 0, 1}}),
                                         layer(between(1, 2), Plane{{0, 0, tops[2]}, {0, 0, 1}})}),
                                    size);
    std::array<double, 3> volumes{};
    for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell)
      volumes[mesh.cell_material[cell]] += jacobian(mesh, cell) / 6;
    for (int i = 0; i < 3; ++i)
      EXPECT_NEAR(volumes[i], extent.x() * extent.y() * (tops[i] - tops[i + 1]), 1e-10);  // tops are rounded
    double area = 0;
    for (const auto& facet : outer_facets(mesh)) {
      const auto point = [&](int corner) { return mesh.vertices[facet.vertices[corner]]; };
      area += (point(1) - point(0)).cross(point(2) - point(0)).norm() / 2;
    }
    EXPECT_NEAR(area, 2 * (extent.prod() / extent.array()).sum(), 1e-10);
    EXPECT_LT(step_penalty(mesh, size), 2.5) << trial;
  }
}

// Vertices on the table would alias the ripple, whose wavelength is near the cells' size, into a long wave.
TEST(FittedHeights, KeepTheLongWavesOfARippledTop) {
  const auto height = [](double x, double y) { return 0.8 + 0.1 * x * (1 - x) + 0.006 * std::sin(64 * x + 9 * y); };
  HeightTable table;
  for (int i = 0; i <= 100; ++i) {
    for (int j = 0; j <= 100; ++j) table.points.push_back({i / 100.0, j / 100.0, height(i / 100.0, j / 100.0)});
  }
  const auto misfit = [&](bool fits) {
    const Mesh<3> mesh =
        mesh_domain<3>(box({0, 0, 0}, {1, 1, 1}, {layer(1, table)}), {},
                       {.crossing_seconds = 0.1, .fine_spots = {}, .from_gmsh = false, .fits_heights = fits}, {});
    Eigen::Matrix3d excess = Eigen::Matrix3d::Zero();  // of the volume, against cosines along x and y
    for (const auto& facet : outer_facets(mesh)) {
      const auto corner = [&](int a) -> Point<3> { return mesh.origin + mesh.vertices[facet.vertices[a]]; };
      const double area = std::abs((corner(1) - corner(0)).cross(corner(2) - corner(0)).z()) / 2;
      if (corner(0).z() < 0.5) continue;
      constexpr int samples = 400;
      for (int i = 0; i < samples; ++i) {
        const double a = std::sqrt((i + 0.5) / samples);
        const double b = std::fmod(i * std::numbers::phi, 1);
        const Point<3> point = (1 - a) * corner(0) + a * (1 - b) * corner(1) + a * b * corner(2);
        const Eigen::Array3d waves = std::numbers::pi * Eigen::Array3d(0, 1, 2);
        excess += area / samples * (point.z() - height(point.x(), point.y())) * (waves * point.x()).cos().matrix() *
                  (waves * point.y()).cos().matrix().transpose();
      }
    }
    EXPECT_LT(step_penalty(mesh, 0.1), 2.5);
    return largest_magnitude(excess.reshaped());
  };
  EXPECT_LT(misfit(true), misfit(false) / 10);
}

}  // namespace
}  // namespace undula::test
