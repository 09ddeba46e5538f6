#include <fmt/ranges.h>
#include <gmock/gmock.h>

#include "case/case.hpp"
#include "driver/methods.hpp"
#include "fem/assembly/survey_terms.hpp"
#include "fem/plan/fem_plan.hpp"
#include "fem/plan/spectrum.hpp"
#include "tests/support/box_case.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/stepping.hpp"

namespace undula {
namespace {

using testing::HasSubstr;

double error_against(const Case& the_case, const Case& model) {
  return relative_error(run(the_case), exact_result(description_of(model)));
}

TEST(VerySlowPml, KeepsTheToleranceInRandomBoxes) {
  unsigned seed = 300;
  for (const test::Family family : {test::Family::short_path, test::Family::long_path, test::Family::near_boundary}) {
    for (const double tolerance : {1e-2, 1e-4}) {
      const std::string text = test::random_box_case(2, family, ++seed, BoundaryCondition::absorbing);
      const Case the_case = Case::from_text(text, ".", {fmt::format("solver.tolerance={}", tolerance)});
      EXPECT_LT(error_against(the_case, the_case), tolerance) << text;
    }
  }
  const Case space =
      Case::from_text(test::random_box_case(3, test::Family::short_path, 400, BoundaryCondition::absorbing));
  EXPECT_LT(error_against(space, space), 1e-2);
}

constexpr auto survey_in_the_open = R"(
  boundary.default = "absorbing"
  source = [{ position = [100, -150], frequency = 12 }]
  receivers = [{ name = "line", positions = [[300, -100], [280, -290], [120, -300]] }]
  time = { end = 0.7, sample_interval = 0.002 }
)";

Case open_water(const std::vector<std::string>& overrides = {}) {
  return Case::from_text(
      std::string("domain = { min = [0, -400], max = [400, 0] }\nlayer = [{ vp = 1500 }]") + survey_in_the_open, ".",
      overrides);
}

TEST(Pml, TakesPointsOnItsBoundariesAndCorners) {
  const Case the_case =
      open_water({"source.0.position=[0, 0]", "receivers.0.positions=[[400, 0], [0, -400], [400, -400]]"});
  EXPECT_LT(error_against(the_case, the_case), 1e-2);
}

TEST(SlowPml, LeavesASourceInACornerItsFullStrength) {
  const Case the_case =
      open_water({"source.0.position=[0, 0]", "receivers.0.positions=[[200, -200]]", "solver.tolerance=1e-4"});
  EXPECT_LT(error_against(the_case, the_case), 1e-4);
}

// In 2D these leave a tail that falls only as a power of time.
TEST(Pml, TakesWaveletsThatReachDownToZeroFrequency) {
  for (const char* wavelet : {"source.0.wavelet=gaussian", "source.0.wavelet=gaussian_derivative"}) {
    const Case the_case = open_water({wavelet, "time.end=1.5"});
    EXPECT_LT(error_against(the_case, the_case), 1e-2) << wavelet;
  }
}

TEST(SlowPml, TakesADippingInterfaceUnbent) {
  const Case the_case = open_water(
      {"layer.1={ top = { point = [200, -220], normal = [0.2, 1] }, vp = 2800, rho = 2300 }", "solver.tolerance=1e-3"});
  EXPECT_LT(error_against(the_case, the_case), 1e-3);
  const Case slope = open_water({"layer.0.top={ point = [200, -50], normal = [0.2, 1] }", "domain.max=[400, -10]",
                                 "boundary.top=free", "solver.tolerance=1e-3"});
  EXPECT_LT(error_against(slope, slope), 1e-3);
}

TEST(Pml, HoldsNothingThatLiesOutsideTheBox) {
  const Case below = open_water({"layer.1={ top = -410, vp = 4000 }"});
  EXPECT_LT(error_against(below, open_water()), 1e-2);
  const Case beside = open_water({"boundary.top=free", "layer.0.top=[[-30, -200], [-5, 0], [405, 0], [430, -200]]"});
  EXPECT_LT(error_against(beside, open_water({"boundary.top=free"})), 1e-2);
}

TEST(Pml, IsNoPlaceForAReceiver) {
  EXPECT_THAT(test::refusal([] { run(open_water({"receivers.0.positions=[[410, -100]]"})); }),
              HasSubstr("at (410, -100) m is 10 m outside the model"));
}

/// The box of `open_water`, with 150 m more on every side.
class OpenMesh : public testing::Test {
 protected:
  Case with(const std::vector<std::string>& overrides) {
    scratch.write("box.msh",
                  "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 -150 -550 0\n2 550 -550 0\n3 550 150 0\n"
                  "4 -150 150 0\n$EndNodes\n$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 3 4\n$EndElements\n");
    return Case::from_text(std::string("mesh.file = 'box.msh'\nmaterial = [{ vp = 1500 }]") + survey_in_the_open,
                           scratch.path(), overrides);
  }

  test::Scratch scratch;
};

TEST_F(OpenMesh, MeetsTheToleranceWithALayerInside) {
  EXPECT_LT(error_against(with({"solver.absorbing_thickness=150", "solver.tolerance=1e-3"}), open_water()), 1e-3);
  EXPECT_THAT(test::refusal([&] { run(with({"solver.absorbing_thickness=270"})); }), HasSubstr("20 m deep in the PML"));
}

// Head-on, the reflection of a first-order boundary is only about 1 / (k r) of that of a rigid one.
TEST_F(OpenMesh, SendsLittleBackFromFirstOrderBoundaries) {
  const std::vector<std::string> head_on{"receivers.0.positions=[[0, -150]]", "time.end=0.5"};
  for (const int order : {2, 4}) {
    std::vector<std::string> settings = head_on;
    settings.insert(settings.end(), {fmt::format("solver.time_order={}", order), "solver.tolerance=1e-3"});
    EXPECT_LT(error_against(with(settings), open_water(head_on)), 0.015) << order;
  }
}

/// The energy at `count` equal intervals, over that just after a source that is rich in every frequency. Some of
/// it is in modes too short to travel, which never reach a boundary; any mode that grew would soon outweigh them.
template <int Dim>
std::vector<double> fading_energies(const Case& the_case, int steps, int count) {
  const CaseDescription& description = description_of(the_case);
  const FemPlan<Dim> meshed = mesh_case<Dim>(description, ErrorBudget(description), {});
  const System system = discretise_phases(meshed.mesh, *meshed.element, meshed.precision, {meshed.pml});
  const TimeScheme scheme = set_up_method(description, {})->plan().scheme;
  Stepper stepper(system.make_fields(point_operators(
                      survey_terms(meshed.description, meshed.survey, meshed.mesh, *meshed.element), system)),
                  system.units(), excitation_of(description), scheme);
  test::trace_of(stepper, static_cast<int>(1 / description.survey.sources[0].frequency / scheme.dt()));
  const double first = test::discrete_energy(stepper, system.lumped_mass());
  std::vector<double> energies;
  for (int i = 0; i < count; ++i) {
    test::trace_of(stepper, steps / count);
    energies.push_back(test::discrete_energy(stepper, system.lumped_mass()) / first);
  }
  return energies;
}

TEST(SlowPml, LetsTheEnergyFadeOverTwoHundredThousandSteps) {
  const Case hills = Case::from_text(R"(
    domain = { min = [0, -300], max = [400, 0] }
    layer = [{ vp = 1500, top = [[0, -60], [90, -10], [200, -50], [300, -20], [400, -70]] },
             { vp = 3000, rho = 2400, top = { point = [200, -180], normal = [0.2, 1] } }]
    source = [{ position = [150, -120], frequency = 10, delay = 0 }]
    receivers = [{ name = "one", positions = [[300, -100]] }]
    time = { end = 1, sample_interval = 0.01 }
    solver = { degree = 4, time_order = 4, size = 35 })");
  const std::vector<double> energies = fading_energies<2>(hills, 200'000, 10);
  fmt::print("{:.2e}\n", fmt::join(energies, " "));
  EXPECT_LE(test::largest_rise(energies), 0);
  EXPECT_LT(energies.back(), 1e-2);
}

TEST(SlowPml, StaysStableWhereItsOwnCellsLimitTheStep) {
  for (const int degree : {4, 6}) {
    for (int trial = 0; trial < 8; ++trial) {
      const Case the_case = open_water(
          {"source.0.delay=0", "receivers.0.positions=[[300, -100]]", "solver.time_order=4", "solver.tolerance=0.3",
           fmt::format("solver.degree={}", degree), fmt::format("solver.size={}", degree * (9 + 0.4 * trial))});
      const std::vector<double> energies = fading_energies<2>(the_case, 6000, 3);
      EXPECT_LE(test::largest_rise(energies), 0) << degree << " " << trial;
    }
  }
}

TEST_F(OpenMesh, LosesEnergyAllTheTimeAtFirstOrderBoundaries) {
  const std::vector<double> energies =
      fading_energies<2>(with({"source.0.delay=0", "solver.degree=4", "solver.size=90"}), 20'000, 10);
  EXPECT_LE(test::largest_rise(energies), 0) << testing::PrintToString(energies);
  EXPECT_LT(energies.back(), 1e-2);
}

TEST_F(OpenMesh, GoesOnExactlyFromASavedStateOrARestart) {
  for (const Case& the_case : {with({}), with({"solver.absorbing_thickness=150"})}) {
    const auto records_of = [](Method& method, int batches) {
      std::vector<double> records(3 * Method::batch_steps);
      for (int batch = 0; batch < batches; ++batch) method.advance(Method::batch_steps, records);
      return records;
    };
    const auto first = set_up_method(description_of(the_case), {});
    const std::vector<double> early = records_of(*first, 2);
    std::map<std::string, std::vector<std::byte>> saved;
    first->visit_state(
        [&](const std::string& name, std::span<std::byte> bytes) { saved[name].assign(bytes.begin(), bytes.end()); });
    const std::vector<double> late = records_of(*first, 1);
    ASSERT_NE(late.back(), 0);

    first->restart(std::nullopt);
    EXPECT_EQ(records_of(*first, 2), early);
    const auto second = set_up_method(description_of(the_case), {});
    second->visit_state(
        [&](const std::string& name, std::span<std::byte> bytes) { std::ranges::copy(saved.at(name), bytes.begin()); });
    EXPECT_EQ(records_of(*second, 1), late);
  }
}

TEST(Depth, CountsFromTheTopography) {
  const Result slope =
      run(open_water({"boundary.top=free", "layer.0.top=[[0, -100], [400, 0]]", "time.end=0.1",
                      "receivers.0={ name = 'line', from = [200], to = [400], count = 2, depth = 30 }"}));
  EXPECT_THAT(slope.receivers.at("line").positions[0], testing::Pointwise(testing::DoubleNear(1e-9), {200.0, -80.0}));
  EXPECT_THAT(slope.receivers.at("line").positions[1], testing::Pointwise(testing::DoubleNear(1e-9), {400.0, -30.0}));
}

TEST_F(OpenMesh, RefusesAGridThatLiesElsewhere) {
  const std::vector<float> speeds{1500, 1600, 1500, 1600};
  const auto file =
      scratch.write("vp.bin", {reinterpret_cast<const char*>(speeds.data()), sizeof(float) * speeds.size()});
  const std::string grid = fmt::format(
      "material.0.vp={{ file = '{}', shape = [2, 2], spacing = 700, origin = [500000, 150] }}", file.string());
  EXPECT_THAT(test::refusal([&] { check(with({grid})); }), HasSubstr("outside the model's -150 to 550 m"));
}

TEST_F(OpenMesh, HasItsTopForASurface) {
  const auto buried_at = [&](int x) {
    return with({fmt::format("receivers.0={{ name = 'line', positions = [[{}]], depth = 30 }}", x), "time.end=0.1"});
  };
  EXPECT_NEAR(run(buried_at(321)).receivers.at("line").positions[0][1], 120, 1e-9);
  EXPECT_THAT(test::refusal([&] { run(buried_at(600)); }), HasSubstr("no part of the model lies under (600) m"));
}

}  // namespace
}  // namespace undula
