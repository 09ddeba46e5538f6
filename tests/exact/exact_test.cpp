#include <numbers>

#include "base/quadrature.hpp"
#include "exact/exact_result.hpp"
#include "exact/half_spaces.hpp"
#include "exact/uniform.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/wavelets.hpp"

namespace undula {
namespace {

using Trace = std::vector<double>;

Trace sample_times() {
  Trace times(100);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = 0.005 * static_cast<double>(i);
  return times;
}

Source source_at(const Position& position) { return {position, 10, 0.16, 1, ""}; }
Position at(int dimension, double x, double z) {
  return dimension == 2 ? Position{x, z} : Position{0.6 * x, 0.8 * x, z};
}

HalfSpaces level(int dimension, const Material& below) {
  return {{at(dimension, 0, 0), at(dimension, 0, 1)}, isotropic_material(1500, 1000), below};
}

TEST(DirectWave, OfALineSourceIsTheSumOfPointSourcesAlongIt) {
  const Trace times = sample_times();
  const Wavelet wavelet(source_at({}));
  Trace line(times.size());
  add_direct_wave(2, 1500, 120, wavelet, 1, times, line);
  Trace points(times.size());
  for (int y = -800; y <= 800; y += 2) add_direct_wave(3, 1500, std::hypot(120, y), wavelet, 2, times, points);
  EXPECT_LT(test::relative_misfit(line, points), 1e-8);
}

TEST(UniformBox, HasNoPressureOnAFreeBoundaryAndNoSlopeOnARigidOne) {
  const UniformBox box{
      {0, 0},
      {200, 150},
      1500,
      {{BoundaryCondition::rigid, BoundaryCondition::free}, {BoundaryCondition::free, BoundaryCondition::rigid}}};
  const auto trace = [&](double x, double z) { return trace_in_box(box, source_at({70, 60}), {x, z}, sample_times()); };
  EXPECT_THAT(trace(200, 40), testing::Each(testing::DoubleNear(0, 1e-12)));
  EXPECT_THAT(trace(130, 0), testing::Each(testing::DoubleNear(0, 1e-12)));
  EXPECT_LT(test::relative_misfit(trace(1e-3, 90), trace(0, 90)), 1e-7);
  EXPECT_LT(test::relative_misfit(trace(120, 150 - 1e-3), trace(120, 150)), 1e-7);
}

// With equal speeds the reflection is (rho2 - rho1) / (rho2 + rho1) at every angle, so one image is exact.
TEST(HalfSpaces, OfEqualSpeedAgreeWithAnImage) {
  const Trace times = sample_times();
  for (const int dimension : {2, 3}) {
    for (const auto& [x, height, z] : {std::array{150.0, 60.0, 40.0}, {0.0, 60.0, -70.0}, {200.0, 1.0, -2.0}}) {
      const Source source = source_at(at(dimension, 0, height));
      Trace images(times.size());
      add_direct_wave(dimension, 1500, std::hypot(x, z - height), Wavelet(source), 1, times, images);
      add_direct_wave(dimension, 1500, std::hypot(x, std::abs(z) + height), Wavelet(source), 0.5, times, images);
      const Trace trace =
          trace_in_half_spaces(level(dimension, isotropic_material(1500, 3000)), source, at(dimension, x, z), times);
      EXPECT_LT(test::relative_misfit(trace, images), 2e-7) << dimension << " " << x;
    }
  }
}

// The image is a convolution in time, and the reflection a sum over frequencies, so each checks the other.
TEST(HalfSpaces, OfEqualSpeedAgreeWithAnImageForEveryWavelet) {
  const Trace times = sample_times();
  for (Source source : test::every_wavelet()) {
    for (const int dimension : {2, 3}) {
      source.position = at(dimension, 0, 60);
      Trace image(times.size());
      add_direct_wave(dimension, 1500, std::hypot(50, 130), Wavelet(source), 1.5, times, image);
      const Trace trace =
          trace_in_half_spaces(level(dimension, isotropic_material(1500, 3000)), source, at(dimension, 50, -70), times);
      EXPECT_LT(test::relative_misfit(trace, image), 2e-7) << dimension << " " << static_cast<int>(source.wavelet);
    }
  }
}

TEST(HalfSpaces, RefuseAWaveletThatIsCutOff) {
  const Source early{{0, 60}, 10, 0.05, 1, ""};
  EXPECT_THAT(test::refusal([&] {
                trace_in_half_spaces(level(2, isotropic_material(3000, 1000)), early, {9, 9}, sample_times());
              }),
              testing::HasSubstr("use delay = 0.15"));
}

// For equal densities and both points on the plane, p = (c1^-2 - c2^-2)^-1 / (2 pi r^3) times the integral of
// u s(t - u) over the travel times u between the head wave's and the direct wave's (van der Pol).
TEST(HalfSpaces, HaveTheHeadWaveOfTheClosedForm) {
  const Trace times = sample_times();
  const Source source = source_at({0, 0, 0});
  const double r = 300;
  Trace closed_form(times.size());
  for (std::size_t i = 0; i < times.size(); ++i) {
    const auto integrand = [&](double u) { return u * Wavelet(source)(times[i] - u); };
    closed_form[i] = integrate(integrand, r / 3000, r / 1500, 4) / (std::pow(1500, -2) - std::pow(3000, -2)) /
                     (2 * std::numbers::pi * r * r * r);
  }
  EXPECT_LT(test::relative_misfit(
                trace_in_half_spaces(level(3, isotropic_material(3000, 1000)), source, {r, 0, 0}, times), closed_form),
            2e-7);
}

TEST(HalfSpaces, AreReciprocalAcrossADippingPlane) {
  const HalfSpaces model{{{10, -20}, {0.5, 2}}, isotropic_material(1500, 1000), isotropic_material(2600, 2200)};
  const Position above{-100, 70};
  const Position below{180, -130};
  Trace down = trace_in_half_spaces(model, source_at(above), below, sample_times());
  for (double& value : down) value *= 1000.0 / 2200;
  EXPECT_LT(test::relative_misfit(trace_in_half_spaces(model, source_at(below), above, sample_times()), down), 1e-7);
}

TEST(ExactResult, IsRefusedForAModelThatHasNone) {
  CaseDescription description;
  description.model.geometry = MeshFile{};
  EXPECT_THAT(test::refusal([&] { exact_result(description); }), testing::HasSubstr("no exact solution"));
}

}  // namespace
}  // namespace undula
