#include <Eigen/Geometry>
#include <functional>

#include "nonconforming/maxwell_space.hpp"
#include "nonconforming/padding.hpp"
#include "nonconforming/recovery.hpp"
#include "tests/nonconforming/small_grounds.hpp"
#include "tests/support/compare.hpp"

namespace undula::nonconforming {
namespace {

using Field = std::function<Vector3d(const Vector3d&)>;

class Spaces : public testing::TestWithParam<const Shape*> {};

double integral_along(const Cell& cell, const std::vector<int>& edge, const Field& field) {
  const Vector3d from = cell.corners().col(edge[0]);
  const Vector3d step = cell.corners().col(edge[1]) - from;
  return step.dot(field(from + 0.21132486540518713 * step) + field(from + 0.78867513459481287 * step)) / 2;
}

double mean_flux(const Cell& cell, int face, const Field& field) {
  double sum = 0;
  for (const auto& [point, weight] : cell.face_rule(face, Exactness::linear))
    sum += weight * cell.normal(face).dot(field(point));
  return sum / cell.area(face);
}

TEST_P(Spaces, AreUnisolventOnRandomCells) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const Cell cell =
        unit_ground(*GetParam(), 2, unit_solid(), BoundaryCondition::free, seed).mesh.cell(static_cast<Index>(seed));
    for (int i = 0; i < cell.faces(); ++i) {
      const RowVectorXd unit = RowVectorXd::Unit(cell.faces(), i);
      RowVectorXd integral = 0 * unit;
      for (const auto& [point, weight] : cell.face_rule(i, Exactness::solid))
        integral += weight * cell.solid_functions(point);
      EXPECT_LT((cell.solid_functions(cell.face_centre(i)) - unit).norm(), 1e-13);
      EXPECT_LT((integral / cell.area(i) - unit).norm(), 1e-13) << "a face's mean is the value at its centre";
      for (const auto& [point, weight] : cell.face_rule(i, Exactness::linear))
        EXPECT_LT((cell.normal(i).transpose() * cell.flow_functions(point) - unit).norm(), 1e-13);
    }
    for (int i = 0; i < std::ssize(GetParam()->edges); ++i) {
      const Field function = [&](const Vector3d& point) { return Vector3d(cell.edge_functions(point).col(i)); };
      for (int j = 0; j < std::ssize(GetParam()->edges); ++j)
        EXPECT_NEAR(integral_along(cell, GetParam()->edges[j], function), i == j ? 1 : 0, 1e-13);
    }
  }
}

/// In L2: of the solid and its gradient, the flow and its divergence, the edges' field and its curl, and cell
/// constants.
std::array<double, 7> interpolation_errors(const Shape& shape, int cells) {
  const Vector3d k(1.1, shape.dimension == 3 ? 0.7 : 0, -0.9);
  const Vector3d a(0.3, shape.dimension == 3 ? -0.8 : 0, 1);
  const auto scalar = [&](const Vector3d& x) { return std::sin(k.dot(x) + 0.4); };
  const auto slope = [&](const Vector3d& x) { return Vector3d(std::cos(k.dot(x) + 0.4) * k); };
  const Field vector = [&](const Vector3d& x) { return Vector3d(scalar(x) * a); };
  const CellMesh mesh = unit_ground(shape, cells).mesh;
  std::array<double, 7> errors{};
  for (Index number = 0; number < mesh.size(); ++number) {
    const Cell cell = mesh.cell(number);
    VectorXd values(cell.faces());
    VectorXd fluxes(cell.faces());
    double divergence = 0;
    for (int i = 0; i < cell.faces(); ++i) {
      values[i] = scalar(cell.face_centre(i));
      fluxes[i] = mean_flux(cell, i, vector);
      divergence += fluxes[i] * cell.flow_divergence(i);
    }
    VectorXd lines(shape.edges.size());
    for (int i = 0; i < lines.size(); ++i) lines[i] = integral_along(cell, shape.edges[i], vector);
    for (const auto& [x, weight] : cell.rule(Exactness::linear)) {
      const std::array here{cell.solid_functions(x).dot(values) - scalar(x),
                            (cell.solid_gradients(x) * values - slope(x)).norm(),
                            (cell.flow_functions(x) * fluxes - vector(x)).norm(),
                            divergence - slope(x).dot(a),
                            (cell.edge_functions(x) * lines - vector(x)).norm(),
                            (cell.edge_curls(x) * lines - slope(x).cross(a)).norm(),
                            scalar(cell.centre()) - scalar(x)};
      for (std::size_t i = 0; i < here.size(); ++i) errors[i] = std::hypot(errors[i], std::sqrt(weight) * here[i]);
    }
  }
  return errors;
}

TEST_P(Spaces, InterpolateTheSolidToSecondOrderAndAllElseToFirst) {
  const auto coarse = interpolation_errors(*GetParam(), 2);
  const auto fine = interpolation_errors(*GetParam(), 4);
  for (std::size_t i = 0; i < fine.size(); ++i) EXPECT_NEAR(std::log2(coarse[i] / fine[i]), i == 0 ? 2 : 1, 0.07) << i;
}

TEST_P(Spaces, KeepTheFieldAlongEachFaceContinuousThroughThePadding) {
  Material material = unit_solid();
  material.electrics = Electrics{};
  const Ground ground =
      unit_ground(*GetParam(), GetParam()->dimension == 2 ? 3 : 1, material, BoundaryCondition::free, 5);
  ASSERT_TRUE(can_be_padded(ground));
  const CellMesh mesh = padded(ground.mesh, {}, {0.5, 2});
  const MaxwellSpace space(mesh, {}, Mode::psvtm);
  const auto field_in = [&](Index cell, const Vector3d& point) {
    const std::vector<Index> unknowns = space.unknowns(cell);
    Vector3d sum = Vector3d::Zero();
    const MatrixXd functions = space.electric(cell, point);
    for (int i = 0; i < functions.cols(); ++i) sum += std::sin(unknowns[i] * 1.7) * functions.col(i);
    return sum;
  };
  for (const Face& face : faces_of(number_parts(mesh, mesh.shape->faces))) {
    const Cell cell = mesh.cell(face.inner.cell);
    const Vector3d point = cell.face_rule(face.inner.local, Exactness::linear).front().point;
    if (face.is_boundary()) {
      EXPECT_GT(test::largest_difference(point, Vector3d(0.5, 0.5, 0.5)), 0.99) << "the prisms leave a crack";
    } else {
      const Vector3d jump = field_in(face.inner.cell, point) - field_in(face.outer.cell, point);
      EXPECT_LT(jump.cross(cell.normal(face.inner.local)).norm(), 1e-12);
    }
  }
}

TEST_P(Spaces, RecoverAQuadraticFromTheCentresOfCellsEvenAtABoundary) {
  const Ground ground = unit_ground(*GetParam(), 4, unit_solid(), BoundaryCondition::free, 3);
  const auto quadratic = [](const Vector3d& x) { return 1 + x[0] - 2 * x[2] * x[2] + x[0] * (x[1] + x[2]); };
  const Recovery recovery(ground, 1e-9);
  for (const Index cell : {0, ground.mesh.size() / 2 + 1}) {
    const Vector3d point = ground.mesh.cell(cell).corners().col(0);
    double sum = 0;
    for (const Sample& sample : recovery.from_cells({point, {cell}})) sum += sample.weight * quadratic(sample.point);
    EXPECT_NEAR(sum, quadratic(point), 0.01);
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Spaces, every_shape(), name_of_shape);

}  // namespace
}  // namespace undula::nonconforming
