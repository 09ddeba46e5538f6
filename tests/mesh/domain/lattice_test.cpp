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

}  // namespace
}  // namespace undula::test
