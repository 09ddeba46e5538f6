#include "survey/wavelet.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "base/quadrature.hpp"
#include "planning/error_budget.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/wavelets.hpp"

namespace undula {
namespace {

using std::numbers::pi;
using test::every_wavelet;
using test::sampled_source;
using test::source_of;

CaseDescription case_of(const Source& source, double tolerance) {
  CaseDescription description;
  description.model.dimension = 2;
  description.survey.sources = {source};
  description.survey.time = {.end = 3, .sample_interval = 0.01, .samples = 301, .place = ""};
  description.options.tolerance = {tolerance, ""};
  return description;
}

double step_for(const Source& source, double tolerance) {
  return ErrorBudget(case_of(source, tolerance)).accurate_time_step(6);
}

/// Over half a second, as a share of the largest value of `exact`.
double gap_between(const Wavelet& wavelet, const Wavelet& exact, int order) {
  std::vector<double> found;
  std::vector<double> expected;
  for (int i = 0; i < 700; ++i) {
    const double time = i * 0.000713;
    found.push_back(wavelet.derivative(order, time));
    expected.push_back(exact.derivative(order, time));
  }
  return test::relative_misfit(found, expected);
}

TEST(Wavelet, HasTheGaussiansFormulas) {
  const double x = pi * 10 * 0.02;
  EXPECT_NEAR(Wavelet(source_of(WaveletShape::gaussian))(0.17), -2 * std::exp(-x * x), 1e-14);
  EXPECT_NEAR(Wavelet(source_of(WaveletShape::gaussian_derivative))(0.17),
              2 * std::sqrt(2 * std::numbers::e) * x * std::exp(-x * x), 1e-14);
}

TEST(Wavelet, OfOrmsbyIsTheSumOfItsTrapezoidNearItsCentre) {
  const Source source = source_of(WaveletShape::ormsby);
  const std::array<double, 4> f = source.corners;
  for (const double lag : {0.0, 0.0031, -0.02, 0.057}) {
    const auto wave = [&](double hz) {
      return std::min({(hz - f[0]) / (f[1] - f[0]), 1.0, (f[3] - hz) / (f[3] - f[2])}) * std::cos(2 * pi * hz * lag);
    };
    double sum = 0;
    for (int i = 0; i < 3; ++i) sum += integrate(wave, f[i], f[i + 1], 2);
    EXPECT_NEAR(Wavelet(source)(source.delay + lag), -2 * sum / ((f[3] + f[2] - f[1] - f[0]) / 2), 1e-7);
  }
}

TEST(Wavelet, OfAnyShapeHasItsDerivativesAndItsTransform) {
  for (const Source& source : every_wavelet()) {
    const Wavelet wavelet(source);
    const double time = wavelet.peak_time() + 0.0117;
    for (int order = 0; order < 4; ++order) {
      const double slope = (wavelet.derivative(order, time + 1e-6) - wavelet.derivative(order, time - 1e-6)) / 2e-6;
      EXPECT_NEAR(wavelet.derivative(order + 1, time) / slope, 1, 1e-5);
    }
    const auto cosine = [&](double t) { return wavelet(t) * std::cos(70 * t) * std::exp(-3 * t); };
    const auto sine = [&](double t) { return wavelet(t) * std::sin(70 * t) * std::exp(-3 * t); };
    EXPECT_NEAR(wavelet.transform(70, 3).first, integrate(cosine, -0.1, 0.7, 30), 1e-10);
    EXPECT_NEAR(wavelet.transform(70, 3).second, integrate(sine, -0.1, 0.7, 30), 1e-10);
    const double magnitude = std::hypot(wavelet.transform(70).first, wavelet.transform(70).second);
    EXPECT_NEAR(wavelet.spectrum(70) * pi * std::abs(wavelet.peak()) / magnitude, 1, 1e-9);
    EXPECT_NEAR(wavelet.spectrum(70, 2) / wavelet.spectrum(70), 1, 0.02);
    EXPECT_LT(wavelet.spectrum(wavelet.highest_omega()), 1e-6 * wavelet.spectrum(70));
  }
}

TEST(Wavelet, OfAnyShapeKnowsItsPeakAndItsEnds) {
  for (Source source : every_wavelet()) {
    const Wavelet wavelet(source);
    EXPECT_NEAR(wavelet(wavelet.peak_time()), wavelet.peak(), 1e-12);
    for (int i = 0; i < 500; ++i) EXPECT_LE(std::abs(wavelet(i * 1e-3)), 1.0001 * std::abs(wavelet.peak()));
    for (const double side : {-1, 1}) {
      EXPECT_NEAR(wavelet(wavelet.peak_time() + side * wavelet.half_length()), 0, 2e-13);
      EXPECT_EQ(wavelet.derivative(4, wavelet.peak_time() + 3 * side * wavelet.half_length()), 0);
    }
    source.delay = wavelet.sufficient_delay();
    EXPECT_LT(Wavelet(source).cut_off(), 1e-7);
  }
  Source early = source_of(WaveletShape::gaussian);
  early.delay = 0.05;
  EXPECT_NEAR(Wavelet(early).cut_off(), std::exp(-pi * pi / 4), 1e-12);
}

TEST(SampledWavelet, PassesThroughAnySamples) {
  std::mt19937 random(3);
  WaveletSamples samples{0.25, 0.002, std::vector<double>(40)};
  for (double& value : samples.values) value = std::uniform_real_distribution(-1.0, 1.0)(random);
  const Wavelet wavelet(sampled_source(samples));
  for (int i = 0; i < 40; ++i) EXPECT_NEAR(wavelet(0.25 + i * 0.002), samples.values[i], 1e-11);
}

TEST(SampledWavelet, RecoversABandLimitedSignalAndItsDerivatives) {
  const Wavelet exact(source_of(WaveletShape::ricker));
  const Wavelet wavelet(sampled_source(test::samples_of(exact, -0.06, 0.004, 106)));
  for (int order = 0; order <= 4; ++order) EXPECT_LT(gap_between(wavelet, exact, order), 1e-6) << order;
}

TEST(SampledWavelet, CostsLittleMoreThanTheSignalUnderItsNoise) {
  const Source clean = source_of(WaveletShape::ricker);
  WaveletSamples samples = test::samples_of(Wavelet(clean), 0, 0.0005, 601);
  EXPECT_NEAR(step_for(sampled_source(samples), 1e-3) / step_for(clean, 1e-3), 1, 0.02);

  std::mt19937 random(5);
  for (double& value : samples.values) value += std::uniform_real_distribution(-2e-4, 2e-4)(random);
  const Wavelet fired = wavelets_of(case_of(sampled_source(samples), 1e-3)).front();
  EXPECT_LT(gap_between(fired, Wavelet(sampled_source(samples)), 0), 2e-4);
  EXPECT_LT(gap_between(fired, Wavelet(clean), 4), 0.1);
  EXPECT_NEAR(step_for(sampled_source(samples), 1e-3) / step_for(clean, 1e-3), 1, 0.1);
  // Noise that the tolerance cannot absorb is part of the signal.
  EXPECT_LT(step_for(sampled_source(samples), 1e-5), step_for(clean, 1e-5) / 10);
}

TEST(SampledWavelet, FadesOutWhereItsSamplesAreCut) {
  const Source clean = source_of(WaveletShape::ricker);
  const Source cut = sampled_source(test::samples_of(Wavelet(clean), 0.065, 0.001, 171));
  EXPECT_GT(std::abs(cut.samples->values.back()), 0.02);
  EXPECT_LT(gap_between(Wavelet(cut), Wavelet(clean), 0), 1e-3);
  EXPECT_GT(step_for(cut, 1e-2), 0.8 * step_for(clean, 1e-2));
}

TEST(SampledWavelet, CostsNothingForWhatFollowsTheRecord) {
  const auto ramp_until = [](double last, double spike) {
    WaveletSamples samples{0, 0.01, {}};
    for (int i = 0; i <= 100 * last; ++i) samples.values.push_back(std::erfc((0.8 - 0.01 * i) / 0.2) / 2);
    samples.values[samples.values.size() - 10] += spike;
    return sampled_source(samples);
  };
  const double step = step_for(ramp_until(30, 0), 1e-3);
  for (const Source& source : {ramp_until(3.2, 0), ramp_until(9, 0.5)}) {
    EXPECT_NEAR(step_for(source, 1e-3) / step, 1, 0.05);
    const Wavelet fired = wavelets_of(case_of(source, 1e-3)).front();
    for (int i = 0; i <= 30; ++i) EXPECT_NEAR(fired(0.1 * i), std::erfc((0.8 - 0.1 * i) / 0.2) / 2, 2e-4);
  }
}

TEST(ErrorBudget, DoesNotCountOnTheGaussiansLowestFrequencies) {
  const double ricker_step = step_for(source_of(WaveletShape::ricker), 1e-3);
  EXPECT_GT(step_for(source_of(WaveletShape::gaussian), 1e-3), ricker_step);
  EXPECT_LT(step_for(source_of(WaveletShape::gaussian), 1e-3), 1.25 * ricker_step);
}

TEST(ErrorBudget, OfALineOfSourcesIsThatOfTheEarliest) {
  Source source = source_of(WaveletShape::ormsby);
  const double alone = step_for(source, 1e-3);
  CaseDescription line = case_of(source, 1e-3);
  source.delay += 1;
  line.survey.sources.insert(line.survey.sources.begin(), 20'000, source);
  EXPECT_EQ(ErrorBudget(line).accurate_time_step(6), alone);
}

}  // namespace
}  // namespace undula
