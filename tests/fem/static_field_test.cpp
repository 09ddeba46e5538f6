// Sources that stay on, within absorbing boundaries. The runs trust their first plan, so no refinement can hide a
// fault.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "tests/support/exact_error.hpp"

namespace undula {
namespace {

constexpr double static_rigidity = 2500.0 * 1700 * 1700;
constexpr double static_p_modulus = 2500.0 * 3000 * 3000;
constexpr const char* static_rock = "vp = 3000, vs = 1700, rho = 2500";

/// A square of 1 km with a source near its middle. Waves cross it many times within the record.
Case open_square(const std::string& material, const std::string& source, const std::string& record, double end,
                 const std::string& solver = "tolerance = 1e-2") {
  return Case::from_text(fmt::format(
      "domain = {{ min = [-500, -500], max = [500, 500] }}\nboundary.default = 'absorbing'\nlayer = [{{ {} }}]\n"
      "source = [{{ position = [-100, 0], {} }}]\n"
      "receivers = [{{ name = 'r', positions = [[200, 0], [400, 400]], record = [{}] }}]\n"
      "time = {{ end = {}, sample_interval = 0.1 }}\nsolver = {{ error_check = false, {} }}\n",
      material, source, record, end, solver));
}

/// The last sample of that receiver and axis.
double last_displacement(const Result& result, std::size_t receiver, std::size_t axis) {
  const Traces& traces = result.receivers.at("r").quantities.at("displacement");
  return traces.values[(receiver * traces.components + axis + 1) * result.time.size() - 1];
}

// The derivative of Kelvin's solution, for M_xy = M_yx = M0:
// u = M0 / (4 pi r^2) ((3 / mu - 3 / P) nx ny n + (ny, nx, 0) / P),  with P = rho vp^2 and n the unit vector.
TEST(SlowStaticField, OfADoubleCoupleIsTheExactOne) {
  const Result result = run(Case::from_text(fmt::format(
      "domain = {{ min = [-350, -350, -350], max = [350, 350, 350] }}\nboundary.default = 'absorbing'\n"
      "layer = [{{ {} }}]\n"
      "source = [{{ position = [-150, -100, -50], type = 'moment', moment = [[0, 1e12, 0], [1e12, 0, 0], [0, 0, 0]], "
      "wavelet = 'step', frequency = 1.5 }}]\n"
      "receivers = [{{ name = 'r', positions = [[300, 200, 150]], record = ['displacement'] }}]\n"
      "time = {{ end = 5, sample_interval = 0.1 }}\nsolver = {{ error_check = false, tolerance = 2e-2 }}\n",
      static_rock)));
  const double distance = std::hypot(450, 300, 200);
  const std::array n{450 / distance, 300 / distance, 200 / distance};
  const std::array across{n[1], n[0], 0.0};
  const auto exact = [&](std::size_t axis) {
    return 1e12 / (4 * std::numbers::pi * distance * distance) *
           ((3 / static_rigidity - 3 / static_p_modulus) * n[0] * n[1] * n[axis] + across[axis] / static_p_modulus);
  };
  for (std::size_t axis = 0; axis < 3; ++axis)
    EXPECT_NEAR(last_displacement(result, 0, axis), exact(axis), 2e-2 * exact(0));
}

TEST(SlowStaticField, OfAnExplosionDoesNotDriftInSinglePrecision) {
  const std::string explosion = "type = 'moment', moment = [[1e9, 0], [0, 1e9]], ";
  const double exact = 1e9 / (2 * std::numbers::pi * static_p_modulus * 300);
  for (const std::string wavelet :
       {"wavelet = 'brune', frequency = 0.5",
        "wavelet = { values = [0, 0.4, 0.9, 1], interval = 0.2, hold = true }, lowpass = 1.5"}) {
    const Result result = run(
        open_square(static_rock, explosion + wavelet, "'displacement'", 40, "tolerance = 1e-2, precision = 'single'"));
    EXPECT_NEAR(last_displacement(result, 0, 0) / exact, 1, 1e-2) << wavelet;
  }
}

TEST(StaticField, OfAMomentMeetsATightToleranceThroughoutALongRecord) {
  const char* const source = "type = 'moment', moment = [[3e8, 1e9], [1e9, -5e8]], wavelet = 'step', frequency = 2";
  EXPECT_LT(test::error_of(open_square(static_rock, source, "'displacement'", 12, "tolerance = 1e-3")), 1e-3);
}

TEST(StaticField, OfALineForceGrowsAsInAnEndlessSolid) {
  const char* const source = "type = 'force', force = [1e6, 4e5], wavelet = 'step', frequency = 2";
  for (const char* const record : {"'displacement'", "'velocity'"})
    EXPECT_LT(test::error_of(open_square(static_rock, source, record, 12)), 1e-2) << record;
}

TEST(StaticField, OfAPressureSourceGrowsAsInAnEndlessFluid) {
  for (const std::string method : {"fem", "fdm"}) {
    const Case fluid = open_square("vp = 3000", "wavelet = 'step', frequency = 3", "'pressure'", 12,
                                   "tolerance = 1e-3, method = '" + method + "'");
    EXPECT_LT(test::error_of(fluid), 1e-3) << method;
  }
}

}  // namespace
}  // namespace undula
