#include <numbers>

#include "fem/plan/spectrum.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/every_element.hpp"
#include "tests/support/grids.hpp"
#include "tests/support/plain_operator.hpp"

namespace undula {
namespace {

using std::numbers::pi;
using SlowConvergence = test::ElementTest;
using Spectrum = test::ElementTest;

template <int Dim>
struct StandingWave {
  Material material;
  double omega;
  std::function<double(Point<Dim>)> shape;
};

/// cos(pi x) ... cos(pi z / 2)
template <int Dim>
StandingWave<Dim> uniform_wave() {
  return {isotropic_material(1, 1), pi * std::sqrt(Dim - 0.75), [](Point<Dim> point) {
            point[Dim - 1] /= 2;
            return (pi * point).array().cos().prod();
          }};
}

/// With vp = rho = c = 1 + depth, c sin(n log c) has omega^2 = n^2 + 1. The rigid bottom needs tan(n log 2) = -n.
template <int Dim>
StandingWave<Dim> graded_wave() {
  double n = 3;
  for (int round = 0; round < 60; ++round) n = (pi - std::atan(n)) / std::numbers::ln2;
  const Property ramp = test::layered_grid(Dim, 1, 0, 2, [](std::size_t i) { return 1 + i; });
  return {isotropic_material(ramp, ramp), std::hypot(n, 1),
          [n](Point<Dim> point) { return (2 - point[Dim - 1]) * std::sin(n * std::log(2 - point[Dim - 1])); }};
}

/// Between rigid boundaries and under a free top. Returns the root mean square error at the nodes over one period.
template <int Dim>
double standing_wave_error(const ElementDefinition& element, int cells_per_side, const StandingWave<Dim>& wave) {
  auto mesh = test::random_mesh<Dim>({.cells_per_side = cells_per_side, .jitter = 0.1, .top = BoundaryCondition::free});
  mesh.materials = {wave.material};
  const System system = discretise_phases(mesh, element, Precision::double_);
  const Discretisation& discretisation = system.parts.front();
  const double unit = discretisation.units.time;
  const auto fields = discretisation.make_fields();
  const double omega = wave.omega;
  const double highest =
      find_highest_omega(*fields, spectrum_search(system, cell_sharpness(mesh)), Effort::quick).bound;
  const TimeScheme scheme(6, stable_time_step(6, highest));

  std::vector<double> shape(discretisation.dof_map.layout.dofs);
  test::for_each_node(mesh, discretisation,
                      [&](Index, int, DofIndex dof, const Point<Dim>& point) { shape[dof] = wave.shape(point); });
  fields->assign(0, shape);
  fields->add(1, std::cos(omega * scheme.dt()), 0);

  const std::vector<double> mass = discretisation.lumped_mass();
  std::vector<double> values(shape.size());
  double squares = 0;
  double weights = 0;
  for (int step = 1; omega * step * scheme.dt() < 2 * pi; ++step) {
    const int now = 1 - step % 2;
    fields->update({2, now, now, 0, 1, scheme.factor(0) / unit / unit});
    fields->update({2, now, 2, 0, 1, scheme.factor(1) / unit / unit});
    fields->update({1 - now, now, 2, -1, 2, scheme.factor(2) / unit / unit});
    fields->fetch(1 - now, values);
    const double phase = std::cos(omega * step * scheme.dt());
    for (std::size_t dof = 0; dof < mass.size(); ++dof) {
      squares += mass[dof] * std::pow(values[dof] - phase * shape[dof], 2);
      weights += mass[dof];
    }
  }
  return std::sqrt(squares / weights);
}

template <int Dim>
void expect_full_order(const ElementDefinition& element, const StandingWave<Dim>& wave) {
  const int coarse = Dim == 2 ? 8 : element.degree == 1 || !element.conforming ? 6 : 3;
  const double order =
      std::log2(standing_wave_error(element, coarse, wave) / standing_wave_error(element, 2 * coarse, wave));
  // The nonconforming element passes only the linear patch test.
  const int expected = element.conforming ? element.degree + 1 : 2;
  EXPECT_GT(order, expected - 0.3);
  EXPECT_LT(order, expected + 1.1);
}

TEST_P(SlowConvergence, IsOfOneOrderMoreThanTheDegree) {
  definition().dimension == 2 ? expect_full_order(definition(), uniform_wave<2>())
                              : expect_full_order(definition(), uniform_wave<3>());
}

TEST_P(SlowConvergence, KeepsItsOrderWhereSpeedAndDensityVary) {
  definition().dimension == 2 ? expect_full_order(definition(), graded_wave<2>())
                              : expect_full_order(definition(), graded_wave<3>());
}

INSTANTIATE_TEST_SUITE_P(Every, SlowConvergence, test::every_element(), test::element_name);

// A long wave sees the mean of 1 / vp^2, which for ramps between a and b is 1 / (a b). Here every vertex of the mesh
// would sample a.
TEST(ThinBeds, AreAveragedAndNotSampled) {
  StandingWave<2> wave = uniform_wave<2>();
  wave.material =
      isotropic_material(test::layered_grid(2, 1, 0, 241, [](std::size_t i) { return i % 2 == 0 ? 0.8 : 1.25; }), 1);
  EXPECT_LT(standing_wave_error(element_named("tri3n12"), 4, wave), 3e-3);
}

/// By the power method on the plain operator, whose Rayleigh quotient rises to the largest eigenvalue.
template <int Dim>
void expect_highest_omega(const ElementDefinition& element) {
  const auto mesh = test::random_mesh<Dim>(
      {.cells_per_side = Dim == 2 ? 3 : 1, .seed = 5, .uniform = false, .top = BoundaryCondition::free});
  const System system = discretise_phases(mesh, element, Precision::single);
  const Discretisation& discretisation = system.parts.front();
  const test::PlainOperator<Dim> plain(mesh, discretisation);
  std::mt19937 random(3);
  std::vector<double> mode = plain.random_field(random);
  double omega = 0;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const std::vector<double> next = plain.apply(mode);
    double energy = 0;
    double norm = 0;
    for (std::size_t i = 0; i < mode.size(); ++i) {
      energy -= next[i] * plain.mass[i] * mode[i];
      norm += mode[i] * plain.mass[i] * mode[i];
    }
    omega = std::sqrt(energy / norm);
    std::transform(next.begin(), next.end(), mode.begin(), [&](double x) { return x / (omega * omega); });
  }
  const HighestOmega found =
      find_highest_omega(*discretisation.make_fields(), spectrum_search(system, cell_sharpness(mesh)), Effort::quick);
  EXPECT_GE(found.bound, omega);
  EXPECT_NEAR(found.estimate / omega, 1, 0.005);

  test::Largest fastest_cell;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    fastest_cell.add(cell_omega(mesh, discretisation.element, cell));
  }
  EXPECT_GE(fastest_cell.value(), omega * (1 - 1e-9));
}

TEST_P(Spectrum, EndsWhereThePlainOperatorsDoes) {
  (definition().dimension == 2 ? expect_highest_omega<2> : expect_highest_omega<3>)(definition());
}

INSTANTIATE_TEST_SUITE_P(Every, Spectrum, test::every_element(), test::element_name);

}  // namespace
}  // namespace undula
