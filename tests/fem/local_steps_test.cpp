#include "fem/plan/local_steps.hpp"

#include <gmock/gmock.h>

#include <numbers>

#include "case/case.hpp"
#include "fem/plan/spectrum.hpp"
#include "stepping/stepper.hpp"
#include "stepping/substeps.hpp"
#include "tests/support/exact_error.hpp"
#include "tests/support/random_mesh.hpp"

namespace undula {
namespace {

using std::numbers::pi;
using testing::HasSubstr;

TEST(SubstepWeights, LeaveWavesAloneAndSlowTheFastModes) {
  for (const std::int64_t count : {2, 3, 4, 7, 20, 151}) {
    const std::vector<double> weights = substep_weights(count);
    // At a frequency that is that share of the highest.
    const auto factor = [&](double share) {
      double sum = 0;
      for (std::int64_t k = 0; k <= count; ++k) sum += weights[k] * std::cos(2 * k * std::asin(share));
      return sum;
    };
    const double wave = 0.05 / slowing_by(count);
    EXPECT_NEAR(std::log2((1 - factor(wave)) / (1 - factor(wave / 2))), 4, 0.01) << count;
    for (int i = 1; i <= 4000; ++i) {
      const double share = i / 4000.0;
      ASSERT_GT(factor(share), 0) << count;
      ASSERT_LT(share * std::sqrt(factor(share)) * slowing_by(count), 1.02) << count;
    }
  }
}

/// The unit box with rigid walls. Its second column of cells is `ratio` times thinner than the others and has level 1,
/// and its third is that much thinner again and has level 2.
template <int Dim>
class ThinColumns {
 public:
  ThinColumns(const std::string& element, test::MeshRecipe recipe, const std::vector<Material>& materials = {},
              double ratio = 6)
      : mesh_(test::random_mesh<Dim>(recipe)) {
    if (!materials.empty()) mesh_.materials = materials;
    const int columns = recipe.cells_per_side;
    CellLevels levels{.finest = 2};
    for (Index cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
      const auto column = static_cast<int>(columns * centroid(mesh_, cell).x());
      levels.of_cells.push_back(column == 1 || column == 2 ? column : 0);
    }
    std::vector<double> edges{0};
    for (int i = 0; i < columns; ++i) edges.push_back(edges.back() + (i == 1 || i == 2 ? std::pow(ratio, -i) : 1));
    for (Point<Dim>& vertex : mesh_.vertices) vertex.x() = edges[std::lround(columns * vertex.x())] / edges.back();

    system_ = discretise_phases(mesh_, element_named(element), Precision::double_, {.levels = levels});
    const auto fields = system_.make_fields();
    SpectrumSearch search = spectrum_search(system_, cell_sharpness(mesh_));
    global_omega_ = find_highest_omega(*fields, search, Effort::thorough).bound;
    measure_substeps(substeps_, *fields, search);
    omega_ = find_highest_omega(*fields, search, Effort::thorough).bound;
  }

  [[nodiscard]] double gain() const { return global_omega_ / omega_; }
  [[nodiscard]] double longest_step(int order) const { return stable_time_step(order, omega_); }
  [[nodiscard]] const System& system() const { return system_; }

  /// From those values now and a step ago.
  [[nodiscard]] Stepper stepper(const TimeScheme& scheme, const std::vector<double>& now,
                                const std::vector<double>& before) const {
    std::unique_ptr<WaveFields> fields = system_.make_fields();
    for (const int level : {1, 2}) give_substeps(*fields, level, substeps_[level - 1], system_.units().time);
    fields->assign(0, now);
    fields->assign(1, before);
    return {std::move(fields), system_.units(), {.sources = {}, .dimension = Dim}, scheme};
  }

  /// With every component equal to function(point).
  template <typename Function>
  [[nodiscard]] std::vector<double> field_of(const Function& function) const {
    std::vector<double> values(system_.dofs());
    const Discretisation& part = system_.parts.front();
    const DofIndex each = part.dof_map.layout.dofs;
    test::for_each_node(mesh_, part, [&](Index, int, DofIndex dof, const Point<Dim>& point) {
      for (DofIndex own = dof; own < system_.dofs(); own += each) values[own] = function(point);
    });
    return values;
  }

  /// With K the stiffness matrix, it is u(n) K u(n) - u(n + 1) K u(n - 1).
  double energy(Stepper& stepper) const {
    const std::vector<double> before = stepper.field(1);
    const std::vector<double> now = stepper.field();
    stepper.advance(1, {});
    const auto product = [&](const std::vector<double>& left, const std::vector<double>& right) {
      const std::unique_ptr<WaveFields> fields = system_.make_fields();
      fields->assign(0, right);
      fields->update({.out = 1, .operator_factor = -1, .finest_level = 2});
      fields->assign(0, left);
      fields->assign(2, system_.lumped_mass());
      return fields->dot(0, 1, 2);
    };
    return product(now, now) - product(stepper.field(), before);
  }

 private:
  Mesh<Dim> mesh_;
  System system_;
  std::vector<Substeps> substeps_{{1, 1000}, {1, 1000}};
  double global_omega_ = 0;
  double omega_ = 0;
};

void take_steps(Stepper& stepper, int steps) {
  for (; steps > 0; steps -= WaveFields::record_rows) stepper.advance(std::min(steps, WaveFields::record_rows), {});
}

/// The field starts with a jump, so that all modes take part.
template <int Dim>
void expect_constant_energy(const ThinColumns<Dim>& model, int order, int steps) {
  const std::vector<double> start = model.field_of([](const Point<Dim>& point) {
    return (point.array() * (1 - point.array())).prod() * (point.sum() > 0.37 * Dim ? 1 : -1);
  });
  Stepper stepper = model.stepper({order, model.longest_step(order)}, start, start);
  const double energy = model.energy(stepper);
  ASSERT_GT(energy, 0);
  take_steps(stepper, steps);
  EXPECT_NEAR(model.energy(stepper) / energy, 1, 1e-8) << order;
}

TEST(SlowLocalSteps, ConserveAnEnergyOverAHundredThousandStepsAtTheLongestStep) {
  const ThinColumns<2> fluids("tri2n7", {.cells_per_side = 4, .jitter = 0, .uniform = false}, {}, 2.5);
  EXPECT_GT(fluids.gain(), 2.5);
  expect_constant_energy(fluids, 4, 100'000);
}

TEST(LocalSteps, ConserveAnEnergyInSolidsAndInSpace) {
  const Material rock(medium_named("elastic"), {2, 1, 1.5}, 2, "");
  const ThinColumns<2> solid("tri4n18", {.cells_per_side = 4, .jitter = 0}, {rock});
  EXPECT_GT(solid.gain(), 15);
  for (const int order : {2, 6}) expect_constant_energy(solid, order, 200);
  expect_constant_energy(ThinColumns<3>("tet2n15", {.cells_per_side = 4, .jitter = 0}), 4, 100);
}

/// Of a standing wave after two periods, as the root of its mean square.
double standing_wave_error(const std::string& element, int cells_per_side) {
  const ThinColumns<2> model(element, {.cells_per_side = cells_per_side, .jitter = 0});
  const double omega = pi * std::sqrt(13.0);
  const double end = 4.5 * pi / omega;
  const auto steps = static_cast<int>(std::ceil(end / model.longest_step(4)));
  const auto exact_at = [&](double time) {
    return model.field_of([&](const Point<2>& point) {
      return std::cos(omega * time) * std::cos(3 * pi * point.x()) * std::cos(2 * pi * point.y());
    });
  };
  Stepper stepper = model.stepper({4, end / steps}, exact_at(0), exact_at(-end / steps));
  const double unit = test::largest(stepper.field());
  take_steps(stepper, steps);
  const std::vector<double> found = stepper.field();
  const std::vector<double> exact = exact_at(end);
  const std::vector<double> mass = model.system().lumped_mass();
  double squares = 0;
  for (std::size_t i = 0; i < mass.size(); ++i) squares += mass[i] * std::pow(found[i] / unit - exact[i], 2);
  return std::sqrt(squares / std::accumulate(mass.begin(), mass.end(), 0.0));
}

TEST(LocalSteps, KeepOrderFourAsCellsAndStepsShrinkTogether) {
  const double coarse = standing_wave_error("tri3n12", 10);
  const double middle = standing_wave_error("tri3n12", 20);
  const double fine = standing_wave_error("tri3n12", 40);
  EXPECT_GT(std::log2(coarse / middle), 3.8);
  EXPECT_GT(std::log2(middle / fine), 3.8);
}

/// The layers are alike, so the traces are those of open water.
Case water_with(const std::string& lower_layer, const std::vector<std::string>& overrides = {}) {
  return Case::from_text("layer = [{ vp = 1500 }, " + lower_layer + R"(]
    domain = { min = [0, -600], max = [1500, 0] }
    source = [{ position = [200, -110], frequency = 15 }]
    receivers = [{ name = "line", from = [610, -90], to = [1350, -440], count = 5 }]
    time = { end = 1.1, sample_interval = 0.004 })",
                         ".", overrides);
}

TEST(SlowLocalSteps, SpareTheStepTheTinyCellsAtANearReceiverAndKeepTheTolerance) {
  for (const char* const tolerance : {"1e-2", "3e-4"}) {
    std::vector<std::string> settings{std::string("solver.tolerance=") + tolerance};
    const Result plain = run(water_with("", settings));
    settings.emplace_back("receivers.1={name='near', positions=[[203, -112]]}");
    const Case near = water_with("", settings);
    const Result graded = run(near);
    EXPECT_THAT(check(near), HasSubstr("local steps"));
    EXPECT_LT(graded.steps, 3 * plain.steps);
    EXPECT_LT(test::finite_or_nan(relative_error(graded, exact_result(description_of(near)))), std::stod(tolerance));
  }
}

// With a step far below the cells' own, a wave would have to pass the threshold for quiet cells within one step.
TEST(QuietCells, WakeHoweverShortTheStepIs) {
  const std::vector<std::string> tiny_step{"solver.dt=1e-4",      "solver.size=110",    "solver.precision=single",
                                           "solver.time_order=2", "source.frequency=6", "solver.degree=4"};
  std::vector<std::string> all_awake = tiny_step;
  all_awake.emplace_back("solver.skip_quiet=false");
  EXPECT_LT(test::finite_or_nan(relative_error(run(water_with("", tiny_step)), run(water_with("", all_awake)))), 1e-2);
}

}  // namespace
}  // namespace undula
