#include "planning/attenuation.hpp"

#include <gmock/gmock.h>

#include <complex>
#include <random>

#include "case/case.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "undula/run.hpp"

namespace undula {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

/// Kjartansson's, over rho v^2, for the time factor exp(s t).
Complex constant_q_modulus(double q, Complex s, double reference_omega) {
  const double g = std::atan(1 / q) / pi;
  return std::pow(std::cos(pi * g / 2), 2) * std::pow(s / reference_omega, 2 * g);
}

Case closed_box(const std::string& layers, const std::vector<std::string>& overrides = {}) {
  const bool is_solid = layers.find("vs") != std::string::npos;
  return Case::from_text(fmt::format("layer = {}\nsource = [{{ position = [110, -220], frequency = 8{} }}]", layers,
                                     is_solid ? ", type = 'force', force = [1, 2]" : "") +
                             R"(
    domain = { min = [0, -300], max = [400, 0] }
    boundary.default = "rigid"
    attenuation.reference_frequency = 3
    receivers = [{ name = "line", from = [250, -190], to = [380, -280], count = 3 }]
    time = { end = 0.6, sample_interval = 0.004 })",
                         ".", overrides);
}

TEST(Relaxation, GivesRandomRocksTheirModuliAndNeverGainsEnergy) {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, 1.0 * random() / std::mt19937::max());
  };
  for (int trial = 0; trial < 12; ++trial) {
    const std::array qs{between(5, 40), between(20, 400)};
    const std::array qp{qs[0] * between(1, 2), qs[1] * between(0.5, 2)};
    const double tolerance = between(1e-4, 3e-2);
    const Case the_case =
        closed_box(fmt::format("[{{vp=2000, vs=1000, qp={}, qs={}}}, {{top=-100, vp=3000, vs=1500, qp={}, qs={}}}]",
                               qp[0], qs[0], qp[1], qs[1]),
                   {fmt::format("solver.tolerance={}", tolerance)});
    const ErrorBudget budget(description_of(the_case));
    const Relaxation solid = choose_attenuation(description_of(the_case), budget, 1e-3, {}).of(Phase::solid);
    EXPECT_GE(std::ranges::min(solid.weights), 0);
    for (const double q : {qs[0], qs[1], qp[0], qp[1]}) {
      const Complex s(0, budget.typical_omega());
      const double g = exponent_of_quality(q);
      Complex modulus = 1;
      for (int l = 0; l < solid.mechanisms(); ++l) modulus -= solid.weight_at(g, l) / (1.0 + s / solid.rates[l]);
      EXPECT_LT(std::abs(solid.unrelaxed_factor(g) * modulus / constant_q_modulus(q, s, 6 * pi) - 1.0), tolerance / 4)
          << trial;
    }
  }
}

// In 3D the pressure is  S exp(-s r / c) / (4 pi r),  with the complex speed c.
TEST(SlowLossyFluid, MatchesTheExactWaveByBothMethods) {
  for (const auto& [method, q] : {std::pair("fem", 5.0), std::pair("fdm", 5.0), std::pair("fdm", 60.0)}) {
    const Case the_case =
        Case::from_text(fmt::format("layer = [{{ vp = 1500, qp = {} }}]\nsolver.method = '{}'", q, method) + R"(
      domain = { min = [0, 0, -200], max = [600, 200, 0] }
      boundary.default = "absorbing"
      attenuation.reference_frequency = 100
      source = [{ position = [100, 100, -100], frequency = 5 }]
      receivers = [{ name = "r", positions = [[550, 100, -100]] }]
      time = { end = 1.2, sample_interval = 0.008 })");
    const Result result = run(the_case);
    const Wavelet wavelet(description_of(the_case).survey.sources.front());
    constexpr double step = 0.25;
    std::vector<double> exact(result.time.size());
    for (int i = 0; i < 600; ++i) {
      const Complex s(0, (i + 0.5) * step);
      const auto [real, imaginary] = wavelet.transform(-s.imag());
      const Complex wave =
          Complex(real, imaginary) * std::exp(-s * 450.0 / (1500.0 * std::sqrt(constant_q_modulus(q, s, 200 * pi))));
      for (std::size_t k = 0; k < exact.size(); ++k)
        exact[k] += step / pi * (wave * std::exp(s * result.time[k])).real() / (4 * pi * 450);
    }
    const std::vector<double>& found = result.receivers.at("r").quantities.at("pressure").values;
    EXPECT_LT(test::largest_difference(found, exact), 1e-2 * test::largest_magnitude(exact)) << method << q;
  }
}

TEST(Attenuation, KeepsOrderFourInTime) {
  for (const char* const layers : {"[{vp=1500}, {top=-150, vp=1700, qp=8}]", "[{vp=2400, vs=1200, qp=20, qs=8}]",
                                   "[{vp=1500, qp=15}, {top=-150, vp=2400, vs=1200, qp=20, qs=8}]"}) {
    const auto run_with = [&](double dt) {
      return run(closed_box(
          layers, {fmt::format("solver={{degree=2, size=70, precision='double', time_order=4, dt={}}}", dt)}));
    };
    const Result middle = run_with(1e-3);
    const double ratio = relative_error(run_with(2e-3), middle) / relative_error(middle, run_with(5e-4));
    EXPECT_NEAR(std::log2(ratio), 4, 0.25) << layers;
  }
}

TEST(SlowAttenuation, FromGridsIsThatOfTheLayersWhichTheyDescribe) {
  test::Scratch scratch;
  // The value changes within a centimetre of z = -150.
  const auto grid = [&](const std::string& name, float above, float below) {
    const std::array values{above, below};
    return fmt::format(
        "{}={{file='{}', shape=[1, 2], origin=[0, -149.995], spacing=0.01, check_shape=false}}", name,
        scratch.write(name + ".bin", {reinterpret_cast<const char*>(values.data()), sizeof(values)}).string());
  };
  const auto error = [](const std::string& rock, const std::string& gridded, const std::string& above,
                        const std::string& below) {
    const auto run_with = [&](const std::string& first, const std::string& second) {
      return run(closed_box(fmt::format("[{{{0}, {1}}}, {{top=-150, {0}, {2}}}]", rock, first, second),
                            {"solver.tolerance=2e-3"}));
    };
    return test::finite_or_nan(relative_error(run_with(gridded, gridded), run_with(above, below)));
  };
  EXPECT_LT(error("vp=1500", grid("qp", 10, 80), "qp=10", "qp=80"), 3e-3);
  EXPECT_LT(error("vp=2400, vs=1200", grid("qp", 10, 80) + ", " + grid("qs", 6, 50), "qp=10, qs=6", "qp=80, qs=50"),
            3e-3);
}

TEST(Attenuation, RefusesThePressureInALossySolid) {
  EXPECT_THAT(
      test::refusal([] { run(closed_box("[{vp=2400, vs=1200, qp=20, qs=8}]", {"receivers.record=['pressure']"})); }),
      testing::HasSubstr("cannot be recorded with attenuation"));
}

}  // namespace
}  // namespace undula
