#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "case/case.hpp"
#include "driver/methods.hpp"
#include "exact/exact_result.hpp"
#include "fem/assembly/survey_terms.hpp"
#include "fem/plan/spectrum.hpp"
#include "planning/surface_waves.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/exact_error.hpp"
#include "tests/support/random_mesh.hpp"
#include "tests/support/random_solids.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/stepping.hpp"
#include "undula/run.hpp"

namespace undula {
namespace {

/// Water and two rocks, at random from cell to cell, so that they meet in every possible way.
template <int Dim>
struct Patchwork {
  explicit Patchwork(const std::string& element, BoundaryCondition top = BoundaryCondition::free)
      : mesh(test::random_mesh<Dim>({.cells_per_side = Dim == 2 ? 4 : 2, .uniform = false, .top = top})) {
    mesh.materials = {isotropic_material(1, 1), isotropic_material(2.2, 2.5, 1.2), isotropic_material(1.5, 1.8, 0.3)};
    system = discretise_phases(mesh, element_named(element), Precision::double_);
    omega = find_highest_omega(*system.make_fields(), spectrum_search(system, cell_sharpness(mesh)), Effort::thorough);
  }

  /// Within the first cell of that material.
  [[nodiscard]] Position inside(Index material) const {
    const Point<Dim> centre =
        centroid(mesh, std::ranges::find(mesh.cell_material, material) - mesh.cell_material.begin());
    return {centre.begin(), centre.end()};
  }

  /// A pressure source or a force, and a receiver that records the like.
  [[nodiscard]] Stepper stepper(Index from, Index to, const TimeScheme& scheme) const {
    CaseDescription description;
    description.model.dimension = Dim;
    description.model.geometry = MeshFile{};
    description.survey.sources.push_back({.position = inside(from), .frequency = 2, .delay = 1, .place = ""});
    description.survey.receivers.push_back({.name = "one", .positions = {inside(to)}, .place = ""});
    if (from > 0) {
      description.survey.sources[0].type = SourceType::force;
      description.survey.sources[0].pattern.resize(Dim);
      description.survey.sources[0].pattern[0] = 1;
    }
    if (to > 0) description.survey.receivers[0].record = {Quantity::displacement};
    SurveyTerms terms = survey_terms(description, locate_points(description.model, description.survey, mesh), mesh,
                                     system.parts[0].element.definition());
    terms.channel_terms.resize(terms.channels = 1);
    return {system.make_fields(point_operators(terms, system)), system.units(), excitation_of(description), scheme};
  }

  [[nodiscard]] TimeScheme longest_step(int order) const { return {order, stable_time_step(order, omega.bound)}; }

  /// The weights in which the coupled operator is symmetric: K for the solid, and M for the fluid.
  [[nodiscard]] std::vector<double> weighted(std::vector<double> field) const {
    const std::unique_ptr<WaveFields> solid = system.parts[0].make_fields();
    const std::span motion = std::span(field).first(solid->dofs());
    solid->assign(0, motion);
    solid->update({.out = 1, .base = 0, .in = 0, .operator_factor = -1});
    solid->fetch(1, motion);
    std::ranges::transform(field, system.lumped_mass(), field.begin(), std::multiplies());
    return field;
  }

  [[nodiscard]] double energy(Stepper& stepper) const {
    const std::vector<double> before = weighted(stepper.field(1));
    const std::vector<double> now = stepper.field();
    test::trace_of(stepper, 1);
    const auto dot = [](const auto& a, const auto& b) {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    return dot(now, weighted(now)) - dot(stepper.field(), before);
  }

  Mesh<Dim> mesh;
  System system;
  HighestOmega omega;
};

template <int Dim>
void expect_coupled_energy(const Patchwork<Dim>& model) {
  for (const int order : time_orders) {
    const TimeScheme scheme = model.longest_step(order);
    Stepper stepper = model.stepper(0, 1, scheme);
    test::trace_of(stepper, static_cast<int>(2.5 / scheme.dt()));
    const double energy = model.energy(stepper);
    ASSERT_GT(energy, 0);
    test::trace_of(stepper, 10'000);
    EXPECT_NEAR(model.energy(stepper) / energy, 1, 1e-8) << order;
  }
}

TEST(SlowCoupling, ConservesEnergyAtTheLongestStep) {
  expect_coupled_energy(Patchwork<2>("tri4n18"));
  expect_coupled_energy(Patchwork<3>("tet2n15"));
}

TEST(Coupling, BlowsUpJustBeyondTheStableStep) {
  const Patchwork<2> model("tri2n7");
  Stepper stepper = model.stepper(0, 1, {4, 1.01 * model.longest_step(4).dt()});
  test::trace_of(stepper, 1500);
  EXPECT_FALSE(stepper.is_bounded());
}

TEST(Coupling, KeepsEachOrderInTime) {
  const Patchwork<2> model("tri2n7");
  for (const int order : time_orders) {
    const int steps = static_cast<int>(2 / model.longest_step(order).dt()) + 1;
    const auto trace = [&](int refinement) {
      Stepper stepper = model.stepper(1, 0, {order, 2.0 / steps / refinement});
      return test::trace_of(stepper, steps * refinement);
    };
    const std::vector<double> middle = trace(2);
    EXPECT_NEAR(std::log2(test::gap_to_half_steps(trace(1), middle) / test::gap_to_half_steps(middle, trace(4))), order,
                0.15);
  }
}

// The pressure from a force is minus rho times the acceleration along it from a pressure source: a push towards a point
// compresses it, and a source there pushes back.
TEST(Coupling, IsReciprocal) {
  const Patchwork<3> model("tet2n15");
  const TimeScheme scheme = model.longest_step(2);
  const int steps = static_cast<int>(2 / scheme.dt());
  Stepper there = model.stepper(1, 0, scheme);
  Stepper back = model.stepper(0, 1, scheme);
  const std::vector<double> pressure = test::trace_of(there, steps);
  const std::vector<double> motion = test::trace_of(back, steps);
  const double peak = test::largest(pressure);
  ASSERT_GT(peak, 1e-3);
  for (int i = 1; i + 1 < steps; ++i) {
    const double acceleration = (motion[i + 1] - 2 * motion[i] + motion[i - 1]) / std::pow(scheme.dt(), 2);
    ASSERT_NEAR(pressure[i], -acceleration, 1e-9 * peak) << i;
  }
}

TEST(Coupling, LosesEnergyAllTheTimeAtFirstOrderBoundaries) {
  const Patchwork<2> model("tri3n12", BoundaryCondition::absorbing);
  const TimeScheme scheme = model.longest_step(4);
  Stepper stepper = model.stepper(0, 1, scheme);
  std::vector<double> energies;
  for (int i = 0; i < 5; ++i) {
    test::trace_of(stepper, static_cast<int>(4 / scheme.dt()));
    energies.push_back(model.energy(stepper));
  }
  EXPECT_LE(test::largest_rise(energies), 0) << testing::PrintToString(energies);
  EXPECT_LT(energies.back(), 0.7 * energies.front());
}

void expect_solid_tolerance(int dimension, test::Ground ground, unsigned seed, double tolerance) {
  const std::string text = test::random_solid_case(dimension, ground, seed);
  const Case the_case = Case::from_text(text, ".", {fmt::format("solver.tolerance={}", tolerance)});
  EXPECT_LT(test::error_of(the_case), tolerance) << text;
}

TEST(VerySlowSolids, MeetTheToleranceInRandomCases) {
  for (const test::Ground ground : {test::Ground::full_space, test::Ground::free_surface, test::Ground::sea_bed}) {
    expect_solid_tolerance(2, ground, 11, 1e-2);
    expect_solid_tolerance(2, ground, 19, 1e-3);
  }
  expect_solid_tolerance(2, test::Ground::full_space, 2, 1e-3);       // single precision would be too noisy
  expect_solid_tolerance(2, test::Ground::full_space, 2002, 1e-2);    // a moment tensor near a vertex
  expect_solid_tolerance(2, test::Ground::free_surface, 3010, 1e-2);  // one on the surface, nearly silent there
  expect_solid_tolerance(2, test::Ground::sea_bed, 5022, 1e-2);       // one on the bed
  expect_solid_tolerance(2, test::Ground::sea_bed, 3101, 1e-3);       // a source in the water's last cell
  expect_solid_tolerance(2, test::Ground::sea_bed, 16, 1e-2);  // Scholte's wave is a quarter as long as the water's
}

Case sea_bed(const std::vector<std::string>& overrides) {
  return Case::from_text(R"(
    domain = { min = [0, -400], max = [500, 0] }
    layer = [{ vp = 1500 }, { top = -200, vp = 3000, vs = 1600, rho = 2300 }]
    boundary.default = "free"
    source = [{ position = [200, -150], frequency = 8 }]
    receivers = [{ name = "bed", positions = [[300, -200]] }]
    time = { end = 0.3, sample_interval = 0.004 })",
                         ".", overrides);
}

TEST(SeaBed, IsSilentUnderAMomentThatShearsIt) {
  const auto peak_of = [](const std::string& moment) {
    const Result result =
        run(sea_bed({"source=[{position=[200, -200], frequency=8, type='moment', moment=" + moment + "}]",
                     "solver={degree=3, size=70, precision='double'}"}));
    return test::largest_magnitude(result.receivers.at("bed").quantities.at("pressure").values);
  };
  EXPECT_LT(peak_of("[[0, 1], [1, 0]]"), 1e-10 * peak_of("[[1, 0], [0, 0]]"));
}

TEST(SlowSeaBed, GivesTheSameTracesFromGridsAsFromNumbers) {
  test::Scratch scratch;
  const auto grid_of = [&](const std::string& name, float value) {
    const std::array<float, 4> values{value, value * 1.00001F, value, value};
    return fmt::format(
        "layer.1.{}={{ file = '{}', shape = [2, 2], origin = [0, 0], spacing = 500 }}", name,
        scratch.write(name + ".bin", {reinterpret_cast<const char*>(values.data()), sizeof(values)}).string());
  };
  const Result graded =
      run(sea_bed({"solver.tolerance=1e-3", grid_of("vp", 3000), grid_of("vs", 1600), grid_of("rho", 2300)}));
  EXPECT_LT(relative_error(graded, run(sea_bed({"solver.tolerance=1e-4"}))), 1e-3);
}

/// The largest displacement anywhere, the layer included, after each tenth of the steps. The source is cut off at its
/// peak, to fill the short modes.
std::vector<double> fading_motion(const std::string& layers, int steps) {
  const std::string text = "layer = " + layers + R"(
    domain = { min = [0, -300], max = [400, 0] }
    source = [{ position = [150, -200], frequency = 4, delay = 0, type = "force", force = [1, 2] }]
    receivers = [{ name = "one", positions = [[300, -200]] }]
    time = { end = 1, sample_interval = 0.5 }
    solver = { degree = 4, time_order = 4, size = 110, tolerance = 0.1, absorbing_thickness = 360 })";
  const double end = 1.02 * steps * set_up_method(description_of(Case::from_text(text)), {})->plan().stable_dt;
  const Result result = run(Case::from_text(
      text, ".", {fmt::format("time.end={}", end), fmt::format("output.snapshot_interval={}", end / 10.001)}));
  EXPECT_GE(result.steps, steps);
  const std::vector<float>& all = result.snapshots.displacement;
  std::vector<double> peaks(result.snapshots.time.size());
  const std::size_t each = all.size() / peaks.size();
  for (std::size_t i = 0; i < peaks.size(); ++i)
    peaks[i] = test::largest_magnitude(std::span(all).subspan(i * each, each));
  fmt::print("{:.2e}\n", fmt::join(peaks, " "));
  return peaks;
}

// The left side meets the free surface of the rock, and the right side its sea bed. What remains is in modes too short
// to travel, whose peak wanders; one that grew would gain orders of magnitude.
TEST(VerySlowSolidLayer, StaysStableOnACoastForTwoHundredThousandSteps) {
  const std::vector<double> peaks = fading_motion(
      "[{ vp = 1500 }, { vp = 5000, vs = 1000, rho = 2000, top = [[0, 0], [120, 0], [220, -110], [400, -130]] }]",
      200'000);
  EXPECT_LT(test::largest(peaks), 2 * peaks.front());
}

TEST(VerySlowSolidLayer, FadesOnALossySeaBedOverTwoHundredThousandSteps) {
  const std::vector<double> peaks = fading_motion(
      "[{ vp = 1500, qp = 200 }, { vp = 2400, vs = 1200, rho = 2000, qp = 20, qs = 10, top = [[0, -80], [400, -130]] "
      "}]\n"
      "attenuation.reference_frequency = 4",
      200'000);
  EXPECT_LT(peaks.back(), peaks.front());
}

TEST(VerySlowSolidLayer, FadesInATiltedShaleOverTwoHundredThousandSteps) {
  const std::vector<double> peaks =
      fading_motion("[{ vp = 1875, vs = 826, epsilon = 0.225, delta = 0.1, tilt = 30 }]", 200'000);
  EXPECT_LT(peaks.back(), peaks.front());
}

TEST(SlowSolidLayer, FadesInZincOverTwoHundredThousandSteps) {
  const std::vector<double> peaks =
      fading_motion("[{ rho = 7100, stiffness = [[165e9, 50e9, 0], [50e9, 62e9, 0], [0, 0, 39.6e9]] }]", 200'000);
  EXPECT_LT(peaks.back(), peaks.front());
}

TEST(SlowSolidLayer, StaysStableWhereWavesAreGuided) {
  const std::vector<double> soil =
      fading_motion("[{ vp = 2000, vs = 600, rho = 1800 }, { vp = 3400, vs = 1900, rho = 2400, top = -90 }]", 15'000);
  EXPECT_LT(soil.back(), soil.front());
  const std::vector<double> plate = fading_motion("[{ vp = 1800, vs = 1000 }]\nboundary.bottom = 'free'", 15'000);
  EXPECT_LT(plate.back(), plate.front());
}

TEST(SlowSolidLayer, StaysStableOverAFluidLayerOrSaysThatItMayNot) {
  constexpr auto rock_on_water = R"(
    domain = { min = [0, -117], max = [358, 0] }
    layer = [{ vp = 2425, vs = 1407, rho = 2060 }, { top = -62, vp = 1500 },
             { top = -74, vp = 2425, vs = 1407, rho = 2060 }]
    source = [{ position = [20, -10], type = "moment", moment = [[1, 0], [0, 1]], frequency = 15 }]
    receivers = [{ name = "one", positions = [[200, 0]] }]
    time = { end = 3, sample_interval = 0.004 }
    solver = { tolerance = 0.03, refinement = 0 })";
  const Result result = run(Case::from_text(rock_on_water));
  const std::span upwards = std::span(result.receivers.at("one").quantities.at("displacement").values).last(750);
  EXPECT_LT(test::largest_magnitude(upwards.last(100)), 0.1 * test::largest_magnitude(upwards.first(150)));

  std::string said;
  check(Case::from_text(rock_on_water, ".", {"solver={size=40}"}),
        {[&](Severity, const std::string& text) { said += text; }, {}});
  EXPECT_THAT(said, testing::HasSubstr("a solid lies on a fluid"));
}

TEST(SlowSponge, LetsAPlateSeemEndless) {
  const auto plate = [](const std::vector<std::string>& overrides) {
    return run(Case::from_text(R"(
      domain = { min = [0, -300], max = [600, 0] }
      layer = [{ vp = 3400, vs = 1900, rho = 2400 }]
      boundary.bottom = "rigid"
      source = [{ position = [150, -10], frequency = 5, type = "force", force = [1, 2] }]
      receivers = [{ name = "line", from = [300, 0], to = [580, 0], count = 5 }]
      time = { end = 3, sample_interval = 0.005 })",
                               ".", overrides));
  };
  const Result endless = plate({"domain.min=[-5000, -300]", "domain.max=[5600, 0]", "boundary.default=rigid",
                                "boundary.top=free", "solver.tolerance=1e-3"});
  EXPECT_LT(relative_error(plate({}), endless), 1e-2);
}

// Rayleigh's speed in Poisson's solid is vs sqrt(2 - 2 / sqrt 3), and a very hard bed leaves the water's own.
TEST(ScholteWave, HasItsKnownLimits) {
  EXPECT_NEAR(scholte_speed(std::numbers::sqrt3, 1, 1, HUGE_VAL, 0), std::sqrt(2 - 2 / std::numbers::sqrt3), 1e-3);
  EXPECT_NEAR(scholte_speed(2e4, 1e4, 8000, 1500, 1000), 1500, 2);
}

TEST(SeaBed, RecordsBothPressureAndDisplacementByDefault) {
  EXPECT_THAT(run(sea_bed({})).receivers.at("bed").quantities,
              testing::ElementsAre(testing::Key("displacement"), testing::Key("pressure")));
}

TEST(SeaBed, RefusesWhatAMediumCannotHave) {
  const auto refusal_of = [](const std::vector<std::string>& overrides) {
    return test::refusal([&] { run(sea_bed(overrides)); });
  };
  using testing::HasSubstr;
  EXPECT_THAT(refusal_of({"source.0.position=[200, -250]"}), HasSubstr("source 1 is in a solid"));
  EXPECT_THAT(refusal_of({"source.0.type=force", "source.0.force=[0, 1]"}), HasSubstr("source 1 is in a fluid"));
  EXPECT_THAT(refusal_of({"receivers.0.positions=[[300, -190]]", "receivers.0.record=['velocity']"}),
              HasSubstr("it has no velocity"));
  EXPECT_THAT(refusal_of({"receivers.0.positions=[[300, -190], [300, -210]]"}),
              HasSubstr("there is no default quantity"));
}

TEST(SeaBed, HasSnapshotsThatAgreeWithReceiversAtTheirPoints) {
  const Result result = run(sea_bed({"solver.dt=0.002", "solver.size=100", "solver.degree=3",
                                     "output.snapshot_times=[0.3]", "receivers.0.positions=[[0, -200], [500, -200]]"}));
  const Snapshots& snapshots = result.snapshots;
  const auto& quantities = result.receivers.at("bed").quantities;
  std::size_t point = 0;
  while (std::hypot(snapshots.geometry.points.at(2 * point), snapshots.geometry.points.at(2 * point + 1) + 200) > 1e-6)
    ++point;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double expected = quantities.at("displacement").values[(axis + 1) * result.time.size() - 1];
    EXPECT_NEAR(snapshots.displacement[2 * point + axis] / expected, 1, 1e-4);
  }
  EXPECT_THAT(result.mesh.vs, testing::AllOf(testing::Contains(0), testing::Contains(1600)));
}

}  // namespace
}  // namespace undula
