#include <gmock/gmock.h>

#include <set>

#include "tests/support/every_element.hpp"
#include "tests/support/plain_operator.hpp"

namespace undula {
namespace {

using FusedKernel = test::ElementTest;

/// The largest difference from the plain operator, over the largest value.
template <int Dim>
double difference_from_plain(const ElementDefinition& element, Precision precision, unsigned seed, Update update,
                             const Pml& pml, Phase phase) {
  const int side = phase == Phase::fluid ? (Dim == 2 ? 11 : 3) : (Dim == 2 ? 7 : 2);
  auto mesh =
      test::random_mesh<Dim>({.cells_per_side = side, .seed = seed, .uniform = false, .top = BoundaryCondition::free});
  if (phase == Phase::solid)
    mesh.materials = {isotropic_material(1, 1, 0.6), isotropic_material(1.7, 2.5, 0.3),
                      isotropic_material(0.8, 0.3, 0.68)};
  DeviceShape shape = device_shape(Dim, bytes_of(precision), components_of(phase, Dim));
  shape.patch_nodes = static_cast<int>(20 * nodes_per_cell(element) * seed);
  const Discretisation discretisation = discretise(mesh, element, precision, {pml}, shape);
  const test::PlainOperator<Dim> plain(mesh, discretisation);
  EXPECT_EQ(discretisation.components() * discretisation.dof_map.unknowns, std::ssize(plain.mass));

  std::mt19937 random(seed);
  const auto fields = discretisation.make_fields();
  std::vector<std::vector<double>> nodal;
  std::vector<double> values(discretisation.dofs());
  for (int field = 0; field < WaveFields::count; ++field) {
    nodal.push_back(plain.random_field(random));
    for (const auto& [dof, node] : plain.node_of_dof) values[dof] = nodal[field][node];
    fields->assign(field, values);
  }
  fields->update(update);
  fields->fetch(update.out, values);

  const std::vector<double> applied = plain.apply(nodal[update.in]);
  double largest = 0;
  double difference = 0;
  for (const auto& [dof, node] : plain.node_of_dof) {
    const double expected = update.out_factor * nodal[update.out][node] +
                            update.base_factor * nodal[update.base][node] +
                            update.operator_factor * std::pow(discretisation.units.time, 2) * applied[node];
    largest = std::max(largest, std::abs(expected));
    if (!(std::abs(values[dof] - expected) <= difference)) difference = std::abs(values[dof] - expected);
  }
  return difference / largest;
}

void expect_plain(const ElementDefinition& element, unsigned seed, const Update& update, const Pml& pml = {}) {
  const auto difference = element.dimension == 2 ? difference_from_plain<2> : difference_from_plain<3>;
  for (const Phase phase : {Phase::fluid, Phase::solid}) {
    if (phase == Phase::solid && !element.conforming) continue;
    EXPECT_LT(difference(element, Precision::double_, seed, update, pml, phase), 1e-11);
    EXPECT_LT(difference(element, Precision::single, seed, update, pml, phase), 2e-6);
  }
}

TEST_P(FusedKernel, EqualsThePlainOneOnRandomMeshes) {
  expect_plain(definition(), 1,
               {.out = 1, .base = 0, .in = 2, .out_factor = -1, .base_factor = 2, .operator_factor = 0.01});
  expect_plain(definition(), 2, {.out = 2, .base = 0, .in = 2, .base_factor = 1, .operator_factor = 0.3});
}

TEST_P(FusedKernel, AndThePointwiseOneEqualItInALayerThatHardlyDamps) {
  Pml pml;
  pml.sides[0][1] = pml.sides[1][1] = {.start = 0.7, .thickness = 0.3, .peak_damping = 1e-20};
  expect_plain(
      definition(), 1,
      {.out = 1, .base = 0, .in = 2, .out_factor = -1, .base_factor = 2, .operator_factor = 0.01, .ends_step = true},
      pml);
}

Material rock_with(double porosity, double frame_modulus) {
  return porous_material({porosity, 2, 0, 2.6, 4, frame_modulus, 0.5, 1, 0.3, 0});
}

template <int Dim>
void expect_plain_in_pores(const char* element, Precision precision, double tolerance) {
  auto mesh = test::random_mesh<Dim>(
      {.cells_per_side = Dim == 2 ? 6 : 2, .seed = 3, .uniform = false, .top = BoundaryCondition::free});
  mesh.materials = {rock_with(0.1, 2), rock_with(0.3, 0.4), rock_with(0.2, 1)};
  DeviceShape shape = device_shape(Dim, bytes_of(precision), 2 * Dim);
  shape.patch_nodes = static_cast<int>(20 * nodes_per_cell(element_named(element)));
  const Discretisation discretisation = discretise(mesh, element_named(element), precision, {}, shape);
  const test::PlainOperator<Dim> plain(mesh, discretisation);
  const DofIndex stride = discretisation.dof_map.layout.dofs;
  const auto motion_of = [&](const std::vector<double>& field) {
    std::vector<double> motion(plain.mass.size());
    for (const auto& [dof, node] : plain.node_of_dof) {
      double sum = 0;
      discretisation.expand(dof / stride, dof % stride,
                            [&, own = dof % stride](int c, double factor) { sum += factor * field[c * stride + own]; });
      motion[node] = sum;
    }
    return motion;
  };

  std::mt19937 random(1);
  const std::vector<double> nodal = plain.random_field(random);
  std::vector<double> field(discretisation.dofs());
  for (const auto& [dof, node] : plain.node_of_dof) field[dof] = nodal[node];
  const std::vector<double> expected = plain.apply(motion_of(field));
  const auto fields = discretisation.make_fields();
  fields->assign(0, field);
  fields->update({.out = 1, .operator_factor = std::pow(discretisation.units.time, -2)});
  fields->fetch(1, field);
  EXPECT_THAT(motion_of(field),
              testing::Pointwise(testing::DoubleNear(tolerance * std::ranges::max(expected)), expected));
}

TEST(PorousKernel, EqualsThePlainOneWhereRocksMeet) {
  expect_plain_in_pores<2>("tri4n18", Precision::single, 3e-6);
  expect_plain_in_pores<2>("tri2n7", Precision::double_, 1e-11);
  expect_plain_in_pores<3>("tet3n32", Precision::single, 3e-6);
  expect_plain_in_pores<3>("tet2n15", Precision::double_, 1e-11);
}

/// The rank that is missing, by Cholesky's method with pivoting.
int zero_modes(Eigen::MatrixXd matrix) {
  const double rounding = 1e-9 * matrix.diagonal().maxCoeff();
  auto missing = static_cast<int>(matrix.rows());
  for (Eigen::Index pivot = 0; matrix.diagonal().maxCoeff(&pivot) > rounding; --missing) {
    const Eigen::VectorXd column = matrix.col(pivot) / std::sqrt(matrix(pivot, pivot));
    matrix -= column * column.transpose();
  }
  return missing;
}

template <int Dim>
void expect_only_rigid_motions(const ElementDefinition& element) {
  auto mesh = test::random_mesh<Dim>({.cells_per_side = 2});
  mesh.materials = {isotropic_material(1, 1, 0.6)};
  const ReferenceElement reference(element);
  const int size = Dim * reference.size();
  Eigen::MatrixXd stiffness(size, size);
  for (int i = 0; i < size; ++i) {
    std::vector<double> unit(size);
    unit[i] = 1;
    std::ranges::copy(test::cell_forces(mesh, reference, 0, unit), &stiffness(0, i));
  }
  EXPECT_EQ(zero_modes(stiffness), Dim * (Dim + 1) / 2);
}

TEST_P(FusedKernel, LeavesASolidCellOnlyItsRigidMotions) {
  (definition().dimension == 2 ? expect_only_rigid_motions<2> : expect_only_rigid_motions<3>)(definition());
}

INSTANTIATE_TEST_SUITE_P(Every, FusedKernel, test::every_element(), test::element_name);

TEST(Colouring, KeepsCellsOfOneColourAndPatchApart) {
  const auto mesh = test::random_mesh<3>({.cells_per_side = 6});
  const DofMap dof_map = discretise(mesh, element_named("tet2n15"), Precision::single).dof_map;
  for (const Patch& patch : dof_map.layout.patches) {
    std::set<std::pair<int, Index>> taken;
    const auto last = std::min<Index>(patch.first_cell + patch.cells, dof_map.cell_at.size());
    EXPECT_TRUE(std::is_sorted(&dof_map.layout.colours[patch.first_cell], &dof_map.layout.colours[last - 1] + 1));
    for (Index position = patch.first_cell; position < last; ++position) {
      for (const Index vertex : mesh.cells[dof_map.cell_at[position]]) {
        EXPECT_TRUE(taken.emplace(dof_map.layout.colours[position], vertex).second);
      }
    }
  }
}

}  // namespace
}  // namespace undula
