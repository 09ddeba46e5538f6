#include <Eigen/Eigenvalues>

#include "nonconforming/biot_stepper.hpp"
#include "tests/nonconforming/small_grounds.hpp"
#include "tests/support/compare.hpp"

namespace undula::nonconforming {
namespace {

class Elasticity : public testing::TestWithParam<const Shape*> {};
class SlowBiot : public testing::TestWithParam<const Shape*> {};

/// The squared angular frequencies of a solid, whose mass is diagonal.
VectorXd spectrum_of(const Ground& ground, Jumps jumps = Jumps::penalised) {
  const BiotMatrices matrices = BiotSpace(ground, Mode::psvtm).assemble(jumps);
  const Sparse scale = diagonal_matrix(matrices.mass.diagonal().cwiseSqrt().cwiseInverse());
  VectorXd spectrum = Eigen::SelfAdjointEigenSolver<MatrixXd>(
                          MatrixXd(product(scale, product(matrices.stiffness, scale))), Eigen::EigenvaluesOnly)
                          .eigenvalues();
  EXPECT_GT(test::smallest(spectrum), -1e-9) << "a NaN or a negative value would falsify the counts of modes";
  return spectrum;
}

int zero_modes(const VectorXd& spectrum) { return static_cast<int>((spectrum.array() < 1e-9).count()); }

TEST_P(Elasticity, HasExactlyTheRigidMotionsAsZeroModesAndMoreWithoutTheJumps) {
  const int dimension = GetParam()->dimension;
  const Ground ground = unit_ground(*GetParam(),
                                    dimension == 2       ? 3
                                    : GetParam()->is_box ? 2
                                                         : 1,
                                    unit_solid(), BoundaryCondition::free, 7);
  const int rigid_motions = dimension * (dimension + 1) / 2;
  EXPECT_EQ(zero_modes(spectrum_of(ground)), rigid_motions);
  EXPECT_GT(zero_modes(spectrum_of(ground, Jumps::free)), rigid_motions);

  const BiotSpace space(ground, Mode::psvtm);
  const Vector3d spin(dimension == 3 ? 0.4 : 0, 1, dimension == 3 ? -0.7 : 0);
  const std::vector<int> axes = axis_numbers(Quantity::displacement, dimension, Mode::psvtm);
  VectorXd motion(space.size());
  for (Index i = 0; i < motion.size(); ++i) {
    const CellFace face = ground.faces[i / dimension].inner;
    motion[i] = 1 + spin.cross(ground.mesh.cell(face.cell).face_centre(face.local))[axes[i % dimension]];
  }
  EXPECT_LT(times(space.assemble().stiffness, motion).norm(), 1e-12);
}

// Both bodies have Lame's mode, at sqrt(2) pi. The square's lowest frequencies are 3.9263 when free and 6.1046 when
// clamped.
TEST_P(SlowBiot, HasNoFalseLowModes) {
  const bool plane = GetParam()->dimension == 2;
  const auto omegas_of = [&](int cells, BoundaryCondition condition) {
    return VectorXd(spectrum_of(unit_ground(*GetParam(), cells, unit_solid(), condition)).cwiseAbs().cwiseSqrt());
  };
  if (plane) {
    const VectorXd free = omegas_of(8, BoundaryCondition::free);
    EXPECT_NEAR(free[3], 3.9263, 0.04);
    EXPECT_NEAR(omegas_of(8, BoundaryCondition::rigid)[0], 6.1046, 0.15);
    EXPECT_EQ((free.array() < 5.6).count(), 8);
  } else {
    const VectorXd free = omegas_of(GetParam()->is_box ? 3 : 2, BoundaryCondition::free);
    EXPECT_NEAR(free[6], 2.86, 0.25) << "the cube's lowest mode is a torsion";
    EXPECT_EQ((free.array() < 3.2).count(), 8);
  }
}

/// With rho = 2, rho_f = 1, m = 3, b = 1, G = 1, H = 4, C = 1 and M = 2.
Material unit_rock(double viscosity = 1) {
  const double grain_modulus = 2 * (8.0 / 3 - 0.5);
  return porous_material({.porosity = 0.4,
                          .tortuosity = 1.2,
                          .permeability = 1,
                          .grain_density = 8.0 / 3,
                          .grain_modulus = grain_modulus,
                          .frame_modulus = grain_modulus / 2,
                          .shear_modulus = 1,
                          .fluid_density = 1,
                          .fluid_modulus = 0.4 / (0.5 - 0.1 / grain_modulus),
                          .viscosity = viscosity});
}

/// Each component is the sine of its row times the point, plus its phase.
struct Sines {
  Eigen::Matrix3d rows;
  Vector3d phases;

  [[nodiscard]] Vector3d at(const Vector3d& x) const { return (rows * x + phases).array().sin(); }
  [[nodiscard]] Eigen::Matrix3d gradient(const Vector3d& x) const {
    return (rows * x + phases).array().cos().matrix().asDiagonal() * rows;
  }
  [[nodiscard]] Vector3d laplacian(const Vector3d& x) const {
    return -rows.rowwise().squaredNorm().cwiseProduct(at(x));
  }
  [[nodiscard]] Vector3d grad_div(const Vector3d& x) const {
    return -rows.transpose() * rows.diagonal().cwiseProduct(at(x));
  }
};

/// u and w grow as exp(t), so each derivative in time is a factor of 1.
struct Manufactured {
  Sines u;
  Sines w;

  explicit Manufactured(int dimension) {
    const double y = dimension == 3 ? 1 : 0;
    const double quarter = std::numbers::pi / 2;
    u = {Eigen::Matrix3d{{2, y, 1}, {y, -y, 2 * y}, {1, y, -2}}, {0, y, quarter}};
    w = {Eigen::Matrix3d{{1, -y, 2}, {y, 2 * y, -y}, {3, y, -1}}, {quarter, y, 0}};
  }

  [[nodiscard]] double pore_pressure(const Vector3d& x) const {
    return -u.gradient(x).trace() - 2 * w.gradient(x).trace();
  }

  [[nodiscard]] VectorXd load(const Ground& ground, const BiotSpace& space) const {
    VectorXd sum = VectorXd::Zero(space.size());
    const auto add = [&](Index cell, const WeightedPoint& at, const Vector3d& on_solid, const Vector3d& on_fluid) {
      const VectorXd work =
          space.displacement(cell, at.point).transpose() * on_solid + space.flow(cell, at.point).transpose() * on_fluid;
      for (int i = 0; const Index unknown : space.unknowns(cell)) sum[unknown] += at.weight * work[i++];
    };
    for (Index cell = 0; cell < ground.mesh.size(); ++cell) {
      for (const WeightedPoint& at : ground.mesh.cell(cell).rule(Exactness::linear)) {
        const Vector3d& x = at.point;
        add(cell, at, 2 * u.at(x) + w.at(x) - u.laplacian(x) - 3 * u.grad_div(x) - w.grad_div(x),
            u.at(x) + 4 * w.at(x) - u.grad_div(x) - 2 * w.grad_div(x));
      }
    }
    for (const Face& face : ground.faces) {
      if (!face.is_boundary()) continue;
      const Cell cell = ground.mesh.cell(face.inner.cell);
      const Vector3d normal = cell.normal(face.inner.local);
      for (const WeightedPoint& at : cell.face_rule(face.inner.local, Exactness::solid)) {
        const Eigen::Matrix3d slope = u.gradient(at.point);
        const Vector3d traction =
            (slope + slope.transpose()) * normal + (2 * slope.trace() + w.gradient(at.point).trace()) * normal;
        add(face.inner.cell, at, traction, -pore_pressure(at.point) * normal);
      }
    }
    return sum;
  }

  /// In L2: of u, its gradient, w and the pore pressure.
  [[nodiscard]] std::array<double, 4> errors(const Ground& ground) const {
    const BiotSpace space(ground, Mode::psvtm);
    const BiotMatrices matrices = space.assemble();
    const Sparse whole = combination(1, matrices.stiffness, 1, combination(1, matrices.mass, 1, matrices.damping));
    const VectorXd solution = solve_iteratively(whole, load(ground, space), 1e-8);
    std::array<double, 4> sums{};
    for (Index cell = 0; cell < ground.mesh.size(); ++cell) {
      const VectorXd own = solution(space.unknowns(cell));
      for (const auto& [x, weight] : ground.mesh.cell(cell).rule(Exactness::linear)) {
        const std::array here{
            (space.displacement(cell, x) * own - u.at(x)).norm(),
            (space.displacement_gradient(cell, x) * own - u.gradient(x).transpose().reshaped()).norm(),
            (space.flow(cell, x) * own - w.at(x)).norm(), (space.pore_pressure(cell) * own)(0) - pore_pressure(x)};
        for (std::size_t i = 0; i < here.size(); ++i) sums[i] = std::hypot(sums[i], std::sqrt(weight) * here[i]);
      }
    }
    return sums;
  }
};

TEST_P(SlowBiot, ConvergesToAManufacturedSolutionAtOrderTwoInTheSolidAndOneInAllElse) {
  const Manufactured exact(GetParam()->dimension);
  const int cells = GetParam()->dimension == 2 ? 16 : GetParam()->is_box ? 4 : 3;
  const auto coarse = exact.errors(unit_ground(*GetParam(), cells, unit_rock()));
  const auto fine = exact.errors(unit_ground(*GetParam(), 2 * cells, unit_rock()));
  for (std::size_t i = 0; i < fine.size(); ++i) {
    const double order = std::log2(coarse[i] / fine[i]);
    EXPECT_GT(order, i == 0 ? 1.9 : 0.9) << i;
    EXPECT_LT(order, i == 0 ? 2.4 : 1.4) << "coarse simplices are softer than they should be, which fades faster";
    RecordProperty(fmt::format("order{}", i), fmt::format("{:.2f}", order));
  }
  if (GetParam()->name != "rectangle") return;
  // Another implementation has 1.21e-2 on 64 cells a side.
  EXPECT_NEAR(fine[2] / 2, 1.21e-2, 2e-4);
}

/// Of leapfrog, between each two of so many steps after a random kick.
std::vector<double> energies(const Ground& ground, int steps) {
  const BiotMatrices matrices = BiotSpace(ground, Mode::psvtm).assemble();
  const double dt = 1.96 / std::sqrt(spectral_range(matrices.stiffness, matrices.mass).most);
  VectorXd kick(matrices.mass.rows());
  for (int i = 0; i < kick.size(); ++i) kick[i] = std::sin(i * i);
  BiotStepper stepper(matrices, kick.sparseView(), Sparse(0, kick.size()), dt, 1e-12);
  stepper.set_amplitudes(std::array{1.0});
  stepper.accelerate(0);
  std::vector<double> found;
  for (int step = 0; step < steps; ++step) {
    const VectorXd before = stepper.displacements();
    stepper.move(0);
    const VectorXd after = stepper.displacements();
    const VectorXd velocity = (after - before) / dt;
    found.push_back(velocity.dot(times(matrices.mass, velocity)) + after.dot(times(matrices.stiffness, before)));
    stepper.accelerate({});
  }
  return found;
}

TEST_P(SlowBiot, ConservesEnergyAtTheLongestStepAndOnlyLosesItToAnyDragOrABoundary) {
  const auto energies_of = [&](double viscosity, BoundaryCondition condition) {
    return energies(unit_ground(*GetParam(), 2, unit_rock(viscosity), condition, 11), 600);
  };
  const std::vector<double> kept = energies_of(0, BoundaryCondition::free);
  EXPECT_NEAR(kept.back() / kept.front(), 1, 1e-8);
  for (const std::vector<double>& lost :
       {energies_of(1, BoundaryCondition::rigid), energies_of(1e4, BoundaryCondition::free),
        energies_of(0, BoundaryCondition::absorbing)}) {
    for (std::size_t i = 1; i < lost.size(); ++i) ASSERT_LT(lost[i], lost[i - 1] + 1e-10 * lost.front());
    EXPECT_GT(lost.back(), -1e-10 * lost.front());
    EXPECT_LT(lost.back(), 0.99 * lost.front());
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Elasticity, every_shape(), name_of_shape);
INSTANTIATE_TEST_SUITE_P(Every, SlowBiot, every_shape(), name_of_shape);

}  // namespace
}  // namespace undula::nonconforming
