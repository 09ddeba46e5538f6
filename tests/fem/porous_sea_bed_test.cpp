// Porous rock under water and from grids.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <Eigen/Eigenvalues>

#include "base/quadrature.hpp"
#include "case/case.hpp"
#include "exact/spectra.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "undula/run.hpp"

namespace undula {
namespace {

constexpr const char* sand =
    "porosity = 0.35, tortuosity = 1.8, grain_density = 2650, grain_modulus = 36e9, frame_modulus = 3e9, "
    "shear_modulus = 2e9, fluid_density = 1000, fluid_modulus = 2.25e9, viscosity = 1e-3, permeability = 1e-9";

constexpr double source_height = 20;
constexpr double hydrophone_height = 6;
constexpr double geophone_depth = 12;
constexpr std::array offsets{40.0, 130.0};

Case shot_over_sand(const std::vector<std::string>& overrides) {
  return Case::from_text(fmt::format(R"(
      domain = {{ min = [-20, -40], max = [150, 40] }}
      layer = [{{ vp = 1500 }}, {{ top = 0, {0} }}]
      boundary.default = "absorbing"
      source = [{{ position = [0, {1}], frequency = 20 }}]
      receivers = [{{ name = "water", positions = [[{4}, {2}], [{5}, {2}]] }},
                   {{ name = "rock", positions = [[{4}, -{3}], [{5}, -{3}]], record = ["displacement", "pore_pressure"] }}]
      time = {{ end = 0.3, sample_interval = 0.002 }}
      solver.tolerance = 3e-3)",
                                     sand, source_height, hydrophone_height, geophone_depth, offsets[0], offsets[1]),
                         ".", overrides);
}

/// The pressure at the hydrophones, and the vertical displacement and the pore pressure at the geophones, for a source
/// exp(s t + i k x). It follows from Biot's equations as the manual gives them, and shares no formula with the solver.
Eigen::Vector3cd plane_wave_response(double drag, bool sealed, Complex s, double k) {
  constexpr double rho_f = 1000;
  constexpr double rho = 0.65 * 2650 + 0.35 * rho_f;
  constexpr double shear = 2e9;
  constexpr double alpha = 1 - 3e9 / 36e9;
  constexpr double storage = 1 / ((alpha - 0.35) / 36e9 + 0.35 / 2.25e9);
  constexpr double lambda = 3e9 - 2 * shear / 3 + alpha * alpha * storage;
  const Complex inertia = 1.8 * rho_f / 0.35 + drag / s;
  const Eigen::Matrix2cd stiffness{{lambda + 2 * shear, alpha * storage}, {alpha * storage, storage}};
  const Eigen::ComplexEigenSolver<Eigen::Matrix2cd> p_waves(stiffness.inverse() *
                                                            Eigen::Matrix2cd{{rho, rho_f}, {rho_f, inertia}});
  const auto vertical_rate = [&](Complex slowness_squared) { return std::sqrt(k * k + s * s * slowness_squared); };
  const Complex ik(0, k);
  const Complex in_water = vertical_rate(1 / (1500.0 * 1500));

  // The rows are the two tractions, the volume that crosses the sea bed, and the state of the pores.
  Eigen::Matrix4cd conditions;
  Eigen::Matrix<Complex, 2, 3> at_depth;
  for (int wave = 0; wave < 3; ++wave) {
    const bool is_p = wave < 2;
    const Complex rate = vertical_rate(is_p ? p_waves.eigenvalues()[wave] : (rho - rho_f * rho_f / inertia) / shear);
    const Complex flow = is_p ? p_waves.eigenvectors()(1, wave) / p_waves.eigenvectors()(0, wave) : -rho_f / inertia;
    const Complex ux = is_p ? ik : -rate;
    const Complex uz = is_p ? rate : ik;
    const Complex swelling = ik * ux + rate * uz;
    const Complex pore_pressure = -storage * (alpha + flow) * swelling;
    conditions.col(wave) << 2 * shear * rate * uz + (lambda + alpha * storage * flow) * swelling,
        shear * (rate * ux + ik * uz), shear * (1.0 + flow) * uz, sealed ? shear * flow * uz : pore_pressure;
    at_depth.col(wave) = std::exp(-rate * geophone_depth) * Eigen::Vector2cd(uz, pore_pressure);
  }
  const auto of_water = [&](Complex rate) {
    return Eigen::Vector4cd(1, 0, shear * rate / (1000.0 * s * s), sealed ? 0 : -1);
  };
  conditions.col(3) = of_water(-in_water);
  const Eigen::Vector4cd amplitudes =
      conditions.fullPivLu().solve(-std::exp(-in_water * source_height) * of_water(in_water));
  Eigen::Vector3cd response;
  response << std::exp(-in_water * (source_height - hydrophone_height)) +
                  amplitudes[3] * std::exp(-in_water * hydrophone_height),
      at_depth * amplitudes.head<3>();
  return response / (2 * std::numbers::pi * in_water);
}

/// The largest error of the three quantities, each relative to its peak.
double error_against_wavenumbers(const Case& the_case, const Result& result, double drag, bool sealed) {
  const Survey& survey = description_of(the_case).survey;
  const undula::Spectrum spectrum(survey.sources.front(), survey.time.end);
  std::vector<Eigen::Matrix<Complex, 3, 2>> responses;
  for (const Complex s : spectrum.rates()) {
    auto& sum = responses.emplace_back(Eigen::Matrix<Complex, 3, 2>::Zero());
    constexpr double width = 0.02;
    for (int panel = 0; panel < 70; ++panel) {
      for (const auto& [position, weight] : gauss_points()) {
        const double k = (panel + position) * width;
        sum += weight * width * plane_wave_response(drag, sealed, s, k) *
               Eigen::RowVector2d(std::cos(k * offsets[0]), std::cos(k * offsets[1]));
      }
    }
  }
  test::Largest error;
  const auto compare = [&](int row, const char* group, const char* quantity, std::size_t components) {
    std::vector<double> found;
    std::vector<double> expected;
    for (int receiver = 0; receiver < 2; ++receiver) {
      const std::span<const double> all = result.receivers.at(group).quantities.at(quantity).values;
      std::ranges::copy(all.subspan(((receiver + 1) * components - 1) * result.time.size(), result.time.size()),
                        std::back_inserter(found));
      std::ranges::copy(spectrum.filtered([&](std::size_t n) { return responses[n](row, receiver); }, result.time),
                        std::back_inserter(expected));
    }
    error.add(test::relative_misfit(found, expected));
  };
  compare(0, "water", "pressure", 1);
  compare(1, "rock", "displacement", 2);
  compare(2, "rock", "pore_pressure", 1);
  return error.value();
}

TEST(SlowPorousSeaBed, MatchesTheWavenumberIntegralWithOpenAndWithSealedPores) {
  for (const double viscosity : {0.0, 1e-3}) {
    for (const bool sealed : {false, true}) {
      const Case the_case = shot_over_sand(
          {fmt::format("layer.1.viscosity={}", viscosity), sealed ? "layer.1.pores=sealed" : "layer.1.pores=open"});
      const Result result = run(the_case);
      const double error = error_against_wavenumbers(the_case, result, viscosity / 1e-9, sealed);
      RecordProperty(fmt::format("{}{}", sealed ? "sealed" : "open", viscosity), fmt::format("{:.2g}", error));
      EXPECT_LT(error, 3e-3) << "viscosity " << viscosity << ", sealed " << sealed;
      EXPECT_GT(error_against_wavenumbers(the_case, result, viscosity / 1e-9, !sealed), 0.1);
    }
  }
}

TEST(SlowPorousSeaBed, MeetsTheToleranceOrWarnsWhereTheSlowWaveOnlyDiffuses) {
  const auto error_and_warnings = [](double permeability, bool sealed) {
    const Case the_case =
        shot_over_sand({fmt::format("layer.1.permeability={}", permeability),
                        sealed ? "layer.1.pores=sealed" : "layer.1.pores=open", "solver.refinement=0.25"});
    std::string messages;
    Observer observer;
    observer.on_message = [&](Severity /*severity*/, const std::string& text) { messages += text; };
    const double error = error_against_wavenumbers(the_case, run(the_case, observer), 1e-3 / permeability, sealed);
    return std::pair(error, messages.find("the open pores drain") != std::string::npos);
  };
  EXPECT_THAT(error_and_warnings(1e-14, false), testing::Pair(testing::Lt(3e-3), false));
  EXPECT_THAT(error_and_warnings(1e-11, true), testing::Pair(testing::Lt(3e-3), false));
  EXPECT_THAT(error_and_warnings(1e-11, false), testing::Pair(testing::Lt(1e-2), true));
}

TEST(VerySlowPorousSeaBed, FallsSilentUnderASlopeWithAPml) {
  for (const std::string pores : {"open", "sealed"}) {
    const Result result = run(shot_over_sand({"layer.1.top=[[-20, 4], [60, -6], [150, 2]]", "layer.1.pores=" + pores,
                                              "solver={size=20, degree=3, tolerance=0.1}", "time.end=20"}));
    const std::span<const double> trace = result.receivers.at("rock").quantities.at("displacement").values;
    EXPECT_LT(test::largest_magnitude(trace.last(500)), 1e-3 * test::largest_magnitude(trace)) << pores;
  }
}

// Gassmann's relation gives its bulk modulus.
TEST(SlowPorousSeaBed, IsAnElasticOneIn3DIfTheRockIsTight) {
  const auto run_over = [](const std::string& rock) {
    return run(Case::from_text(fmt::format(R"(
      domain = {{ min = [0, 0, -60], max = [90, 70, 40] }}
      layer = [{{ vp = 1500 }}, {{ top = {{ point = [45, 35, 0], normal = [0.1, -0.15, 1] }}, {} }}]
      boundary.default = "rigid"
      source = [{{ position = [20, 30, 22], frequency = 12 }}]
      receivers = [{{ name = "water", positions = [[70, 40, 15]] }}, {{ name = "rock", positions = [[60, 30, -20]] }}]
      time = {{ end = 0.25, sample_interval = 0.002 }}
      solver = {{ degree = 3, size = 22, time_order = 2, dt = 1e-4 }})",
                                           rock)));
  };
  constexpr double alpha = 1 - 3.0 / 36;
  constexpr double undrained = 3e9 + alpha * alpha / ((alpha - 0.35) / 36e9 + 0.35 / 2.25e9);
  const Result elastic = run_over(fmt::format("vp = {}, vs = {}, rho = 2072.5",
                                              std::sqrt((undrained + 8e9 / 3) / 2072.5), std::sqrt(2e9 / 2072.5)));
  const std::string tight = std::string(sand).replace(std::string(sand).find("1e-9"), 4, "1e-16");
  EXPECT_LT(relative_error(run_over(tight + ", pores = 'sealed'"), elastic), 1e-3);
}

// Thin uniform layers differ from a gradient at second order.
TEST(VerySlowPorousGrids, GiveTheTracesOfManyThinLayers) {
  test::Scratch scratch;
  struct Ramp {
    const char* key;
    double top;
    double bottom;
  };
  constexpr std::array ramps{Ramp{"porosity", 0.45, 0.2},      Ramp{"tortuosity", 1.4, 2.6},
                             Ramp{"frame_modulus", 2e9, 6e9},  Ramp{"shear_modulus", 1.5e9, 4e9},
                             Ramp{"fluid_density", 1100, 800}, Ramp{"permeability", 2e-9, 1e-9}};
  const auto grid = [&](const Ramp& ramp, double top) {
    const std::array<float, 2> values{static_cast<float>(ramp.top), static_cast<float>(ramp.bottom)};
    const std::string bytes(reinterpret_cast<const char*>(values.data()), sizeof(values));
    return fmt::format("{{file='{}', shape=[2, 2], origin=[-20, {}], spacing=[170, 32], check_shape=false}}",
                       scratch.write(fmt::format("{}.bin", ramp.key), bytes + bytes).string(), top);
  };
  const std::vector<std::string> common{"solver={size=7, degree=4, tolerance=1e-3}", "time.end=0.2",
                                        "domain.min=[-20, -64]"};
  const auto run_with = [&](std::vector<std::string> changes, int number) {
    changes.push_back(fmt::format("layer.{}={{top=-32, vp=3500, vs=1800, rho={}}}", number,
                                  number == 2 ? grid({"rho", 2400, 2400.01}, -32) : "2400"));
    changes.insert(changes.end(), common.begin(), common.end());
    return run(shot_over_sand(changes));
  };
  std::vector<std::string> gridded;
  std::vector<std::string> layered;
  gridded.reserve(ramps.size());
  for (const Ramp& ramp : ramps) gridded.push_back(fmt::format("layer.1.{}={}", ramp.key, grid(ramp, 0)));
  constexpr int layers = 15;
  for (int i = 1; i <= layers; ++i) {
    layered.push_back(fmt::format("layer.{}={{top={}, {}}}", i, -32.0 * (i - 1) / layers, sand));
    for (const Ramp& ramp : ramps)
      layered.push_back(
          fmt::format("layer.{}.{}={}", i, ramp.key, std::lerp(ramp.top, ramp.bottom, (i - 0.5) / layers)));
  }
  const Result from_grids = run_with(gridded, 2);
  EXPECT_LT(relative_error(from_grids, run_with(layered, layers + 1)), 0.01);
  EXPECT_GT(test::finite_or_nan(relative_error(from_grids, run_with({}, 2))), 0.1);
}

}  // namespace
}  // namespace undula
