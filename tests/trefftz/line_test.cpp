// Whole cases in 1D, against d'Alembert's solution.
#include <cmath>
#include <numbers>

#include "case/case.hpp"
#include "driver/verify.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "tests/trefftz/heard.hpp"

namespace undula {
namespace {

using testing::HasSubstr;

/// The two layers of Barucq et al. (2016). Peaks are read just inside the cell above.
Case two_layers(const std::vector<std::string>& changes) {
  return Case::from_text(R"(
    domain = { min = [0], max = [3] }
    layer = [{ vp = 2, rho = 1 }, { vp = 1, rho = 1, top = 1 }]
    boundary.default = "absorbing"
    initial = [{ position = [0.5], width = 0.05, pressure = 1, velocity = 1 }]
    receivers = [{ name = "a", positions = [[0.500004], [2.000004]], record = ["pressure", "velocity"] }]
    time = { end = 1, sample_interval = 0.01 }
    solver.method = "trefftz")",
                         ".", changes);
}

double last_sample(const Result& result, const std::string& quantity, std::size_t receiver) {
  return result.receivers.at("a").quantities.at(quantity).values[(receiver + 1) * result.time.size() - 1];
}

/// The largest difference from exact(z, t), over the largest value.
template <typename Exact>
double error_of(const Result& result, const std::string& quantity, Exact exact) {
  const ReceiverGroup& group = result.receivers.at("a");
  const std::vector<double>& values = group.quantities.at(quantity).values;
  std::vector<double> wanted(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    wanted[i] = exact(group.positions[i / result.time.size()][0], result.time[i % result.time.size()]);
  }
  return test::relative_misfit(values, wanted);
}

TEST(Line, MatchesThePeaksOfAnIndependentPrototypeInTwoLayers) {
  constexpr double peaks[5][3]{{0.081, 0.322, 1e-3},  // reflected, transmitted, and their last digit
                               {0.3001, 1.2333, 1e-4},
                               {0.33301, 1.33322, 1e-5},
                               {0.33331, 1.33306, 1e-5},
                               {0.333334, 1.333332, 1e-6}};
  for (int degree = 0; degree <= 4; ++degree) {
    const Result result =
        run(two_layers({"solver.size=0.01", "solver.dt=0.01", "solver.degree=" + std::to_string(degree)}));
    EXPECT_EQ(result.unknowns, 200 * 2 * (degree + 1));
    EXPECT_NEAR(last_sample(result, "pressure", 0), peaks[degree][0], peaks[degree][2]) << degree;
    EXPECT_NEAR(last_sample(result, "pressure", 1), peaks[degree][1], peaks[degree][2]) << degree;
  }
}

TEST(Line, SendsANinthOfTheEnergyBackFromALayerTwiceAsFast) {
  const Result result =
      run(two_layers({"solver.size=0.01", "solver.dt=0.01",
                      "receivers.0={name='a', from=[0], to=[3], count=301, record=['pressure', 'velocity']}"}));
  std::array<double, 2> energies{};
  for (std::size_t i = 0; i <= 300; ++i) {
    const double speed = i > 100 ? 2 : 1;
    energies[i > 100 ? 1 : 0] +=
        std::pow(last_sample(result, "pressure", i) / speed, 2) + std::pow(last_sample(result, "velocity", i), 2);
  }
  const double all = 2 * 5 * std::sqrt(std::numbers::pi / 2);  // the pulse is 5 receivers wide
  EXPECT_NEAR(energies[0] / all, 1.0 / 9, 1e-6);
  EXPECT_NEAR(energies[1] / all, 8.0 / 9, 1e-6);
}

TEST(Line, MeetsItsToleranceWithAPulseAtEachKindOfEnd) {
  for (const auto& [condition, reflection] : {std::pair{"free", -1}, {"rigid", 1}, {"absorbing", 0}}) {
    for (const double tolerance : {1e-2, 1e-5}) {
      const Result result =
          run(two_layers({"layer=[{vp=3, rho=2}]", "initial.velocity=0", "initial.width=0.1", "time.end=0.7",
                          "receivers.0.positions=[[0.21], [0.5], [1.37]]", std::string("boundary.bottom=") + condition,
                          fmt::format("solver.tolerance={}", tolerance)}));
      const auto up = [reflection = reflection](double z) {
        return (std::exp(-std::pow((z - 0.5) / 0.1, 2)) + reflection * std::exp(-std::pow((z + 0.5) / 0.1, 2))) / 2;
      };
      EXPECT_LT(error_of(result, "pressure", [&](double z, double t) { return up(z - 3 * t) + up(z + 3 * t); }),
                tolerance)
          << condition;
      EXPECT_LT(error_of(result, "velocity", [&](double z, double t) { return (up(z - 3 * t) - up(z + 3 * t)) / 6; }),
                tolerance)
          << condition;
    }
  }
}

TEST(Line, KeepsACosineStandingBetweenRigidEnds) {
  const Result result = run(two_layers({"layer=[{vp=2}]", "boundary.default=rigid", "solver.tolerance=1e-5",
                                        "initial=[{shape='cosine', position=[0], width=1.5, pressure=7}]"}));
  const double k = 2 * std::numbers::pi / 1.5;
  EXPECT_LT(error_of(result, "pressure", [&](double z, double t) { return 7 * std::cos(k * z) * std::cos(2 * k * t); }),
            1e-5);
}

TEST(Line, MeetsItsToleranceWithAPointSource) {
  const Result result = run(Case::from_text(R"(
    domain = { min = [-900], max = [0] }
    layer = [{ vp = 1500 }]
    source = [{ position = [-217], frequency = 10, delay = 0.16, amplitude = 3 }]
    receivers = [{ name = "a", positions = [[-20], [-217], [-219], [-900]] }]
    time = { end = 1.2, sample_interval = 0.004 }
    solver = { method = "trefftz", tolerance = 1e-5 })"));
  // The pressure is c / 2 times the integral of the wavelet.
  const auto wave = [](double distance, double t) {
    const double late = t - 0.16 - std::abs(distance) / 1500;
    return 3 * 750 * late * std::exp(-std::pow(10 * std::numbers::pi * late, 2));
  };
  EXPECT_LT(error_of(result, "pressure", [&](double z, double t) { return wave(z + 217, t) - wave(z - 217, t); }),
            1e-5);
}

TEST(Line, IsRepeatedByItsResolvedCase) {
  const Result first = run(two_layers({"solver.size=0.05", "solver.flux_alpha=1", "output.snapshot_times=[0]"}));
  EXPECT_EQ(relative_error(run(Case::from_text(first.resolved_case)), first), 0);
  EXPECT_GT(test::finite_or_nan(relative_error(run(two_layers({"solver.size=0.05"})), first)), 0);
  EXPECT_NEAR(test::largest(first.snapshots.pressure), 1, 0.01);
}

TEST(Line, IsVerifiedByAFinerRun) {
  EXPECT_TRUE(verify(description_of(two_layers({"initial.width=0.15"})), {}, {}).holds());
  EXPECT_FALSE(verify(description_of(two_layers({"solver.degree=1", "solver.size=0.03"})), {}, {}).holds());
}

TEST(Line, RefusesOrWarnsWithTheReason) {
  for (const auto& [change, message] :
       {std::pair{"receivers.0.positions=[[3.5]]", "outside the model, which spans 0 to 3 m"},
        {"initial.position=[-0.5]", "the pulse at -0.5 m is outside"},
        {"solver.dt=100", "lower dt to"},
        {"solver.dt=1e-12", "the limit is 1e+09"},
        {"solver.size=1e-13", "memory"}}) {
    EXPECT_THAT(test::refusal([&, change = change] { check(two_layers({change})); }), HasSubstr(message));
  }
  EXPECT_EQ(test::heard_from(two_layers({})), "");
  EXPECT_THAT(test::heard_from(two_layers({"initial.position=[0.95]"})),
              HasSubstr("0.05 m from an end or an interface"));
  EXPECT_THAT(test::heard_from(two_layers({"solver.flux_beta=0"})), HasSubstr("assumes the upwind flux"));
  EXPECT_THAT(test::heard_from(two_layers({"layer.1.top=-1"})), HasSubstr("layer 2 has no cells"));
}

}  // namespace
}  // namespace undula
