#include <gmock/gmock.h>

#include <array>
#include <map>
#include <random>

#include "mesh/domain/frontal.hpp"
#include "model/surface.hpp"
#include "tests/mesh/domain/models.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"

namespace undula::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

/// The rule for layers, written down apart from the mesher.
template <int Dim>
class Columns {
 public:
  explicit Columns(const Domain& domain) : low_(to_point<Dim>(domain.min)), high_(to_point<Dim>(domain.max)) {
    for (const Layer& each : domain.layers) {
      tops_.push_back(each.top ? Surface<Dim>(each.top->value) : Surface<Dim>(Elevation<Dim>{high_[Dim - 1]}));
    }
  }

  /// The top of a layer, or after the last one the bottom.
  [[nodiscard]] double top(std::size_t index, const Point<Dim>& point) const {
    if (index == tops_.size()) return low_[Dim - 1];
    double height = high_[Dim - 1];
    for (std::size_t i = 0; i <= index; ++i) height = std::min(height, tops_[i].height(point.template head<Dim - 1>()));
    return std::max(height, low_[Dim - 1]);
  }

  /// As a share of the box, by the midpoint rule.
  [[nodiscard]] double volume(std::size_t index) const {
    constexpr int steps = Dim == 2 ? 10'000 : 150;
    constexpr int samples = Dim == 2 ? steps : steps * steps;
    double sum = 0;
    for (int i = 0; i < samples; ++i) {
      const std::div_t node = std::div(i, steps);
      const Point<3> share = Point<3>(node.rem + 0.5, node.quot + 0.5, 0) / steps;
      const Point<Dim> point = low_ + (high_ - low_).cwiseProduct(share.head<Dim>());
      sum += top(index, point) - top(index + 1, point);
    }
    return sum / samples / (high_ - low_)[Dim - 1];
  }

 private:
  Point<Dim> low_;
  Point<Dim> high_;
  std::vector<Surface<Dim>> tops_;
};

/// No facet has three cells or two on the same side, and the boundary lists just those that have one.
template <int Dim>
void expect_conforming(const Mesh<Dim>& mesh) {
  std::map<Simplex<Dim>, std::vector<Point<Dim>>> inward_normals;
  for (Index cell = 0; cell < static_cast<Index>(mesh.cells.size()); ++cell) {
    ASSERT_TRUE(std::ranges::is_sorted(mesh.cells[cell]));
    for (int opposite = 0; opposite <= Dim; ++opposite) {
      Simplex<Dim> facet;
      std::ranges::remove_copy(mesh.cells[cell], facet.begin(), mesh.cells[cell][opposite]);
      inward_normals[facet].emplace_back(barycentric_gradients(mesh, cell).row(opposite).normalized());
    }
  }
  for (const auto& facet : mesh.boundary) {
    ASSERT_EQ(inward_normals[facet.vertices].size(), 1);
    inward_normals.erase(facet.vertices);
  }
  for (const auto& [facet, normals] : inward_normals) {
    ASSERT_EQ(normals.size(), 2);
    ASSERT_NEAR(normals[0].dot(normals[1]), -1, 1e-6);
  }
}

/// The area of the facets with a boundary, seen from above.
template <int Dim>
double plan_area(const Mesh<Dim>& mesh, BoundaryCondition condition) {
  double area = 0;
  for (const auto& facet : mesh.boundary) {
    Eigen::Matrix<double, Dim, Dim - 1> edges;
    for (int i = 1; i < Dim; ++i)
      edges.col(i - 1) = mesh.vertices[facet.vertices[i]] - mesh.vertices[facet.vertices[0]];
    if (facet.condition == condition) area += std::abs(edges.template topRows<Dim - 1>().determinant()) / (Dim - 1);
  }
  return area;
}

/// Compares the mesh with the rule. Vertices may miss their layer by `slack` times the box's height.
template <int Dim>
void expect_true_to(const Domain& domain, const Mesh<Dim>& mesh, double slack = 1e-7) {
  expect_conforming(mesh);
  const Columns<Dim> columns(domain);
  const Point<Dim> extent = to_point<Dim>(domain.max) - to_point<Dim>(domain.min);
  std::vector<double> volumes(domain.layers.size());
  test::Largest farthest_out;
  for (Index cell = 0; cell < static_cast<Index>(mesh.cells.size()); ++cell) {
    const Index index = mesh.cell_material[cell];
    volumes[index] += jacobian(mesh, cell) / (Dim == 2 ? 2 : 6) / extent.prod();
    for (const Index vertex : mesh.cells[cell]) {
      const Point<Dim> point = mesh.origin + mesh.vertices[vertex];
      const double z = point[Dim - 1];
      farthest_out.add(z - columns.top(index, point));
      farthest_out.add(columns.top(index + 1, point) - z);
    }
  }
  EXPECT_LE(farthest_out.value() / extent[Dim - 1], slack);
  const double volume_slack = std::min(slack, 0.01) + (Dim == 2 ? 1e-6 : 5e-5);  // the latter for the quadrature
  for (std::size_t i = 0; i < volumes.size(); ++i) EXPECT_NEAR(volumes[i], columns.volume(i), volume_slack);

  // The top covers the bottom once, and the sides are vertical.
  const double footprint = extent.prod() / extent[Dim - 1];
  EXPECT_NEAR(plan_area(mesh, BoundaryCondition::free) / footprint,
              plan_area(mesh, BoundaryCondition::rigid) / footprint, 1e-9);
  EXPECT_EQ(plan_area(mesh, BoundaryCondition::absorbing), 0);
}

/// Meshes the domain, checks it, and returns its step penalty.
template <int Dim>
double expect_exact(const Domain& domain, double crossing_seconds) {
  const Mesh<Dim> mesh = mesh_of<Dim>(domain, crossing_seconds);
  expect_true_to(domain, mesh);
  if (Dim == 2) expect_true_to(domain, mesh_of<Dim>(domain, crossing_seconds, {}, true));
  return step_penalty(mesh, crossing_seconds);
}

/// Four layers in the unit box, under tops that cross each other and leave it.
template <int Dim>
Domain random_domain(int seed, bool with_tables) {
  std::mt19937 random(seed);
  const auto uniform = [&](double from, double to) { return from + (to - from) * std::ldexp(random(), -32); };
  Domain domain = box(Position(Dim, 0), Position(Dim, 1), {});
  for (int index = 0; index < 4; ++index) {
    const double height = uniform(0.7, 1) - 0.22 * index;
    Plane plane{Position(Dim, 0.5), Position(Dim, 1)};
    plane.point.back() = height;
    for (int axis = 0; axis < Dim - 1; ++axis) plane.normal[axis] = uniform(-1.2, 1.2);
    HeightTable table;
    for (int i = 0; i < 12; ++i) {
      Position& point = table.points.emplace_back(1, (i + uniform(-1, -0.3)) / 10);
      if (Dim == 3) point.push_back(uniform(-0.2, 1.2));
      point.push_back(height + uniform(-0.2, 0.2));
    }
    const double vp = uniform(1, 2);
    domain.layers.push_back(with_tables && uniform(0, 1) < 0.7 ? layer(vp, table) : layer(vp, plane));
  }
  return domain;
}

/// Planes through the corners of the unit box and the middles of its edges, which often coincide or share a line.
template <int Dim>
Domain aligned_domain(int seed) {
  std::mt19937 random(seed);
  const auto pick = [&] { return static_cast<double>(random() % 3); };
  Domain domain = box(Position(Dim, 0), Position(Dim, 1), {});
  for (int index = 0; index < 4; ++index) {
    Plane plane{Position(Dim, 0.5), Position(Dim, 1)};
    for (int axis = 0; axis < Dim - 1; ++axis) plane.normal[axis] = pick() - 1;
    plane.point.back() = (pick() + (index == 0 ? 1 : 0)) / 2;
    domain.layers.push_back(layer(1 + pick() / 4, plane));
  }
  return domain;
}

class RandomDomain : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Seed, RandomDomain, testing::Range(0, 3));

// Chance makes tiny pieces of layers, whose cells must be tiny too, so these bounds on the step rule out only flat
// cells.
TEST_P(RandomDomain, OfLinesAndProfilesIsExact) {
  EXPECT_LT(expect_exact<2>(random_domain<2>(GetParam(), true), 0.04), 1e4);
}

TEST_P(RandomDomain, OfPlanesIsExact) { EXPECT_LT(expect_exact<3>(random_domain<3>(GetParam(), false), 0.12), 500); }

TEST_P(RandomDomain, OfScatteredHeightsIsSampledAndConforming) {
  const Domain domain = random_domain<3>(GetParam(), true);
  const Mesh<3> mesh = mesh_of<3>(domain, 0.08);
  expect_true_to(domain, mesh, 0.1);
  EXPECT_LT(step_penalty(mesh, 0.08), 100);
}

TEST_P(RandomDomain, OfPlanesThroughCornersAndEdgesIsExactAndHasNoSmallCells) {
  EXPECT_LT(expect_exact<2>(aligned_domain<2>(GetParam()), 0.07), 5);
  EXPECT_LT(expect_exact<3>(aligned_domain<3>(GetParam()), 0.13), 6);
}

TEST(Triangles, FillRandomLayersExactlyWithoutGmsh) {
  for (int seed = 100; seed < 200; ++seed) {
    const Domain domain = seed % 4 == 0 ? aligned_domain<2>(seed) : random_domain<2>(seed, true);
    const double crossing = 0.03 + 0.02 * (seed % 7);
    const LayerStack<2> stack = stack_layers<2>(domain, {crossing, {{{0.4, 0.3}, crossing / 20}}, 0});
    ASSERT_TRUE(advance_fronts(outline_layers(stack), stack, SizeGrid<2>(stack, size_gradient))) << seed;
    if (!outline_layers(stack).empty()) expect_true_to(domain, mesh_of<2>(domain, crossing));
  }
}

TEST(Lines, MayPassThroughCornersAndCoincide) {
  const Plane diagonal{{0, 0}, {-1, 2}};
  const HeightTable leaving{{{0, 0}, {1, 0.5}, {2, 0.2}}};
  const auto domain = box({0, 0}, {2, 1}, {layer(1), layer(2, diagonal), layer(1, diagonal), layer(1.5, leaving)});
  EXPECT_LT(expect_exact<2>(domain, 0.1), 5);
}

TEST(Topography, MayPartTheModelInTwo) {
  const HeightTable gorge{{{0, 2}, {0.8, -0.2}, {1, 0.5}, {1.4, 0}, {2, 1}}};
  EXPECT_LT(expect_exact<2>(box({0, 0}, {2, 1}, {layer(1, gorge)}), 0.1), 3);
}

TEST(Planes, MayPassThroughEdgesAndCornersAndCoincide) {
  const Plane through_edges{{0, 0, 0}, {-1, 0, 1}};
  const Plane through_corners{{1, 0, 0}, {1, 1, 1}};
  const auto domain = box({0, 0, 0}, {1, 1, 1},
                          {layer(1), layer(2, through_edges), layer(1, through_edges), layer(1.5, through_corners)});
  EXPECT_LT(expect_exact<3>(domain, 0.15), 4);
}

TEST(Planes, MayBeAlmostVertical) {
  const auto domain = box({0, 0, 0}, {1, 1, 1}, {layer(1), layer(1, Plane{{0.5, 0.5, 0.5}, {1, 0.3, 1e-2}})});
  const Mesh<3> mesh = mesh_of<3>(domain, 0.2);
  expect_true_to(domain, mesh, 1e-6);
  EXPECT_LT(step_penalty(mesh, 0.2), 1.7);
}

TEST(Tables, ThatCoincideOverAStretchLeaveNoSlivers) {
  HeightTable upper;
  HeightTable lower;
  for (int i = 0; i <= 20; ++i) {
    for (int j = 0; j <= 20; ++j) {
      const double z = 0.7 + 0.1 * std::sin(0.3 * i) + 0.1 * std::cos(0.25 * j);
      upper.points.push_back({i / 20.0, j / 20.0, z});
      lower.points.push_back({i / 20.0, j / 20.0, z - 0.04 * std::max(0, i - 10)});
    }
  }
  const auto domain = box({0, 0, 0}, {1, 1, 1}, {layer(1, upper), layer(1.5, lower)});
  const Mesh<3> mesh = mesh_of<3>(domain, 0.1);
  expect_true_to(domain, mesh, 0.01);
  EXPECT_LT(step_penalty(mesh, 0.1), 4);
}

TEST(Domain, MayBeMillimetresAcrossOrInMapCoordinates) {
  const Plane tiny{{0.001, 0.0007}, {0.5, 1}};
  EXPECT_LT(expect_exact<2>(box({0, 0}, {0.002, 0.001}, {layer(1500, tiny)}), 1e-7), 2);
  const Plane far{{550'400, 5'100'300, -200}, {0.3, -0.2, 1}};
  EXPECT_LT(expect_exact<3>(box({550e3, 5100e3, -700}, {550'900, 5'100'800, 0}, {layer(1500, far)}), 0.1), 2);
}

TEST(Domain, MayBeSmallerThanOneCell) {
  expect_exact<2>(box({0, 0}, {2, 1}, {layer(1), layer(2, Plane{{1, 0.5}, {0.1, 1}})}), 1e3);
  expect_exact<3>(box({0, 0, 0}, {2, 1, 1}, {layer(1), layer(2, Plane{{1, 0, 0.5}, {0.1, 0, 1}})}), 1e3);
}

TEST(Domain, MayBeThinnerThanOneCell) {
  EXPECT_LT(expect_exact<2>(box({0, 0}, {1, 0.001}, {layer(1)}), 0.1), 100);
  EXPECT_LT(expect_exact<3>(box({0, 0, 0}, {1, 1, 0.01}, {layer(1)}), 0.1), 15);
  EXPECT_LT(expect_exact<3>(box({0, 0, 0}, {1, 0.01, 0.01}, {layer(1)}), 0.1), 15);
}

template <int Dim>
void expect_same(const Mesh<Dim>& a, const Mesh<Dim>& b) {
  EXPECT_TRUE(a.vertices == b.vertices);
  EXPECT_TRUE(a.cells == b.cells);
}

TEST(DenseTable, OfAStraightLineGivesTheMeshOfTheLine) {
  HeightTable table;
  for (int i = -5; i <= 1005; ++i) table.points.push_back({i * 0.001, 0.4 + i * 0.0003});
  const auto domain = [](const SurfaceShape& top) { return box({0, 0}, {1, 1}, {layer(1), layer(2, top)}); };
  expect_same(mesh_of<2>(domain(table), 0.05), mesh_of<2>(domain(Plane{{0, 0.4}, {-0.3, 1}}), 0.05));
}

TEST(DenseTable, OfAPlaneGivesTheMeshOfThePlane) {
  HeightTable table;
  for (int i = 0; i <= 50; ++i) {
    for (int j = 0; j <= 50; ++j) table.points.push_back({i * 0.02, j * 0.02, 0.4 + i * 0.006 - j * 0.002});
  }
  const auto domain = [](const SurfaceShape& top) { return box({0, 0, 0}, {1, 1, 1}, {layer(1, top)}); };
  expect_same(mesh_of<3>(domain(table), 0.12), mesh_of<3>(domain(Plane{{0, 0, 0.4}, {-0.3, 0.1, 1}}), 0.12));
}

TEST(DenseTable, OfACurveIsThinnedWithinTheTolerance) {
  HeightTable table;
  for (int i = 0; i <= 20'000; ++i) table.points.push_back({i * 5e-5, 0.7 + 0.05 * std::sin(i * 4e-4)});
  const auto domain = box({0, 0}, {1, 1}, {layer(1, table)});
  const Boundaries boundary{std::nullopt, {{"bottom", BoundaryCondition::rigid, ""}}, ""};
  const Mesh<2> mesh = mesh_domain<2>(domain, boundary, {0.05, {}, 0.02}, {});
  expect_true_to(domain, mesh, 0.02 * 0.05);
  EXPECT_LT(step_penalty(mesh, 0.05), 3);
}

TEST(Gap, WithinTheToleranceIsClosed) {
  const auto flat = box({0, 0}, {1, 1}, {layer(1), layer(1, Plane{{0, 1e-6}, {-1, 1}})});
  EXPECT_LT(step_penalty(mesh_domain<2>(flat, {}, {0.1, {}, 1e-3}, {}), 0.1), 2);
  const auto solid = box({0, 0, 0}, {1, 1, 1}, {layer(1), layer(1, Plane{{0, 0, 1e-6}, {-1, 0, 1}})});
  EXPECT_LT(step_penalty(mesh_domain<3>(solid, {}, {0.2, {}, 1e-3}, {}), 0.2), 2);
}

TEST(Layer, ThatIsNowherePresentGetsAWarning) {
  std::vector<std::string> warnings;
  const Observer observer{[&](Severity, const std::string& text) { warnings.push_back(text); }, {}};
  const Mesh<2> mesh =
      mesh_of<2>(box({0, -1000}, {1000, 0}, {layer(1), layer(2, Plane{{0, 500}, {0, 1}})}), 100, observer);
  EXPECT_THAT(warnings, ElementsAre(AllOf(HasSubstr("case.toml:5: layer 1 has no cells"), HasSubstr("points up"))));
  EXPECT_THAT(mesh.cell_material, testing::Each(1));
  EXPECT_EQ(mesh.materials[1].vp().least(), 2);
}

TEST(Domain, ThatIsEmptyIsRefused) {
  const auto message = AllOf(HasSubstr("case.toml:9: the model is empty"), HasSubstr("points up"));
  EXPECT_THAT(refusal([] { mesh_of<2>(box({0, 0}, {1, 1}, {layer(1, Plane{{0, 0}, {0, 1}})}), 0.5); }), message);
  EXPECT_THAT(refusal([] {
                mesh_of<3>(box({0, 0, 0}, {1, 1, 1}, {layer(1, Plane{{0, 0, -3}, {0, 0, 1}})}), 0.5);
              }),
              message);
}

}  // namespace
}  // namespace undula::test
