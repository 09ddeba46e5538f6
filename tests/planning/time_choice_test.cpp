#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "planning/error_budget.hpp"
#include "planning/time_choice.hpp"
#include "survey/resampler.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

using std::numbers::pi;

Wavelet ricker() { return Wavelet({.position = {}, .frequency = 2, .delay = 1, .amplitude = 3, .place = ""}); }

/// u'' = -omega^2 u + s(t) from rest.
double oscillate(const TimeScheme& scheme, double omega, int steps) {
  double u = 0;
  double before = 0;
  for (int step = 0; step < steps; ++step) {
    double w = u;
    for (int stage = 0; stage < scheme.stages(); ++stage) {
      const double change = scheme.factor(stage) * (scheme.forcing(ricker(), stage, step) - omega * omega * w);
      w = stage + 1 < scheme.stages() ? u + change : 2 * u - before + change;
    }
    before = std::exchange(u, w);
  }
  return u;
}

CaseDescription long_case(double tolerance) {
  CaseDescription description;
  description.model.dimension = 3;
  description.survey.sources.push_back({.position = {}, .frequency = 2, .delay = 1, .amplitude = 1, .place = ""});
  description.survey.time = {.end = 20, .sample_interval = 0.01, .samples = 2001, .place = "case.toml:9"};
  description.options.tolerance = {tolerance, ""};
  return description;
}

TEST(Wavelet, IsRickersWithItsDerivatives) {
  const double a = std::pow(pi * 2 * 0.1, 2);
  EXPECT_NEAR(ricker()(1.1), 3 * (1 - 2 * a) * std::exp(-a), 1e-14);
  for (int order = 0; order < 4; ++order) {
    const double slope = (ricker().derivative(order, 1.1 + 1e-6) - ricker().derivative(order, 1.1 - 1e-6)) / 2e-6;
    EXPECT_NEAR(ricker().derivative(order + 1, 1.1) / slope, 1, 1e-7);
  }
}

TEST(TimeScheme, ConvergesAtItsOrderOnAForcedOscillator) {
  // After the pulse the oscillator rings with the wavelet's Fourier transform at its own frequency.
  const double omega = 11;
  const double x = omega / (4 * pi);
  const double exact = 3 * x * x * std::exp(-x * x) / std::sqrt(pi) * std::sin(omega * 2) / omega;
  for (const int order : time_orders) {
    const auto error = [&](int steps) { return std::abs(oscillate({order, 3.0 / steps}, omega, steps) - exact); };
    EXPECT_NEAR(std::log2(error(150) / error(300)), order, 0.1);
  }
}

TEST(TimeScheme, IsStableUpToItsLimitAndNoFurther) {
  for (const int order : time_orders) {
    const double limit = stable_time_step(order, 30);
    for (int percent = 10; percent < 100; ++percent) {
      EXPECT_LT(std::abs(oscillate({order, limit * (percent + 0.9) / 100}, 30, 500)), 10);
    }
    EXPECT_GT(std::abs(oscillate({order, 1.005 * limit}, 30, 500)), 1e6);
  }
}

TEST(Resampler, StaysWithinItsErrorBoundForLongAndShortSamples) {
  const double dt = 0.02;
  for (const double interval : {0.003, 0.02, 0.07}) {
    const TimeAxis time{.end = 3, .sample_interval = interval, .samples = std::size_t(3 / interval), .place = ""};
    std::vector<double> trace(time.samples, 99);
    Resampler resampler({trace}, time, dt);
    for (int step = 1; step <= steps_needed(time, dt); ++step) resampler.push(std::array{std::sin(25 * step * dt)});
    for (std::size_t i = 1; i < trace.size(); ++i) {
      const double allowed = i * interval > 3 * dt ? Resampler::error(25 * dt) : 0.1;  // the sine begins with a kink
      EXPECT_NEAR(trace[i], std::sin(25 * i * interval), allowed) << i;
    }
  }
}

TEST(TimeChoice, RaisesTheOrderOnlyWhereAccuracyLimitsTheStep) {
  const auto order_for = [](double tolerance, double omega) {
    return choose_time_scheme(long_case(tolerance), ErrorBudget(long_case(tolerance)), {omega, omega}).order();
  };
  EXPECT_EQ(order_for(1e-2, 1e5), 2);
  EXPECT_EQ(order_for(1e-3, 300), 4);
  EXPECT_EQ(order_for(1e-6, 50), 6);
}

TEST(TimeChoice, RefusesAnUnstableStepWithALimitThatWorks) {
  CaseDescription description = long_case(1e-2);
  description.options.time_order = {2, ""};
  description.options.dt = {0.007, "case.toml:12"};
  const auto choose = [&] { return choose_time_scheme(description, ErrorBudget(description), {300, 300}); };
  EXPECT_THAT(test::refusal(choose),
              testing::StartsWith("case.toml:12: dt = 0.007 s is unstable: the CFL limit is 0.006666 s"));
  description.options.dt->value = 0.006666;
  EXPECT_EQ(choose().dt(), 0.006666);
  description.options.dt->value = 1e-15;
  EXPECT_THAT(test::refusal(choose), testing::HasSubstr("2e+16 steps"));
}

}  // namespace
}  // namespace undula
