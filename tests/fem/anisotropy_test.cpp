#include <gmock/gmock.h>

#include <Eigen/Geometry>
#include <numbers>

#include "case/case.hpp"
#include "media/thomsen.hpp"
#include "model/plane_waves.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "undula/run.hpp"

namespace undula {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

TEST(Thomsen, HasItsSpeedsAlongAndAcrossATiltedAxis) {
  const Medium& medium = medium_named(Thomsen::name);
  const CoefficientValues coefficients = medium.coefficients_of({3000, 2400, 1600, 0.2, 0.08, 0.15, 35, 25});
  const Eigen::Matrix3d turn = (Eigen::AngleAxisd(25 * radians_per_degree, Eigen::Vector3d::UnitZ()) *
                                Eigen::AngleAxisd(35 * radians_per_degree, Eigen::Vector3d::UnitY()))
                                   .matrix();
  const auto speed = [&](int along, int polarised) {
    double modulus = 0;
    for (int c = 0; c < 3; ++c) {
      const auto column = plane_wave_flux(medium, 3, coefficients, {turn(0, along), turn(1, along), turn(2, along)}, c);
      modulus += turn(c, polarised) * turn.col(polarised).dot(Eigen::Vector3d(column.data()));
    }
    return std::sqrt(modulus / 2400);
  };
  EXPECT_NEAR(speed(2, 2), 3000, 1e-8);
  EXPECT_NEAR(speed(2, 0), 1600, 1e-8);
  EXPECT_NEAR(speed(0, 0), 3000 * std::sqrt(1.4), 1e-8);
  EXPECT_NEAR(speed(0, 1), 1600 * std::sqrt(1.3), 1e-8);
  EXPECT_NEAR(speed(1, 2), 1600, 1e-8);
}

TEST(BackwardWaves, AreFoundInATiltedShaleAndNotInALevelOne) {
  const Medium& medium = medium_named(Thomsen::name);
  for (const int dimension : {2, 3}) {
    for (int axis = 0; axis < dimension; ++axis)
      EXPECT_EQ(growth_of_backward_waves(medium, dimension, {3000, 2400, 1600, 0.2, 0.1, 0, 0, 0}, axis), 0);
    EXPECT_GT(growth_of_backward_waves(medium, dimension, {3000, 2400, 1600, 0.2, 0.1, 0, 30, 0}, 0), 1e-3);
    EXPECT_EQ(growth_of_backward_waves(medium, dimension, {3000, 2400, 1600, 0, 0, 0, 30, 0}, 0), 0);
  }
}

TEST(SlowAnisotropy, TurnsItsTracesWithTheModel) {
  const auto traces_at = [](double tilt) {
    const Eigen::Rotation2Dd turn(-tilt * radians_per_degree);
    const auto turned = [&](double x, double z) {
      const Eigen::Vector2d point = turn * Eigen::Vector2d(x, z);
      return fmt::format("[{}, {}]", point.x(), point.y());
    };
    const Result result = run(Case::from_text(fmt::format(R"(
      domain = {{ min = [-250, -250], max = [250, 250] }}
      layer = [{{ vp = 2000, vs = 1100, epsilon = 0.25, delta = 0.05, tilt = {}, qp = 30, qs = 30 }}]
      attenuation.reference_frequency = 8
      boundary.default = "absorbing"
      source = [{{ position = [0, 0], frequency = 8, type = "force", force = {} }}]
      receivers = [{{ name = "r", positions = [{}] }}]
      time = {{ end = 0.6, sample_interval = 0.004 }}
      solver.tolerance = 2e-3)",
                                                          tilt, turned(1, 2), turned(190, -120))));
    using Traces = Eigen::Matrix<double, 2, Eigen::Dynamic, Eigen::RowMajor>;
    const std::vector<double>& values = result.receivers.at("r").quantities.at("displacement").values;
    const Traces back = turn.inverse().matrix() * Eigen::Map<const Traces>(values.data(), 2, std::ssize(values) / 2);
    return std::vector(back.data(), back.data() + back.size());
  };
  const std::vector<double> level = traces_at(0);
  EXPECT_LT(test::largest_difference(traces_at(40), level), 3e-3 * test::largest_magnitude(level));
}

Result box_of(int dimension, const std::string& material, const std::string& cells = "degree = 3, size = 130") {
  const std::string y = dimension == 3 ? "130, " : "";
  return run(
      Case::from_text(fmt::format(R"(
    domain = {{ min = [0, {2}-300], max = [400, {3}0] }}
    layer = [{{ rho = 2000, {0} }}]
    boundary = {{ default = "rigid", top = "free" }}
    source = [{{ position = [110, {1}-220], frequency = 5, type = "force", force = [100, {1}200] }}]
    receivers = [{{ name = "r", positions = [[300, {1}-100]], record = ["displacement", "pressure"] }}]
    time = {{ end = 0.6, sample_interval = 0.004 }}
    solver = {{ {4}, dt = 0.001, time_order = 4, precision = "double" }})",
                                  material, y, dimension == 3 ? "0, " : "", dimension == 3 ? "300, " : "", cells)));
}

TEST(Anisotropy, WithIsotropicConstantsGivesTheIsotropicTraces) {
  const auto error = [](int dimension, const std::string& material) {
    return test::finite_or_nan(relative_error(box_of(dimension, material), box_of(dimension, "vp = 2000, vs = 1000")));
  };
  EXPECT_LT(error(2, "stiffness = [[8e9, 4e9, 0], [4e9, 8e9, 0], [0, 0, 2e9]]"), 1e-9);
  EXPECT_LT(error(2, "vp = 2000, vs = 1000, tilt = 25"), 1e-9);
  EXPECT_LT(error(3,
                  "stiffness = [[8e9, 4e9, 4e9, 0, 0, 0], [4e9, 8e9, 4e9, 0, 0, 0], [4e9, 4e9, 8e9, 0, 0, 0], "
                  "[0, 0, 0, 2e9, 0, 0], [0, 0, 0, 0, 2e9, 0], [0, 0, 0, 0, 0, 2e9]]"),
            1e-9);
}

TEST(Anisotropy, FromGridsIsThatOfNumbers) {
  test::Scratch scratch;
  const auto grid = [&](const std::string& name, float value) {
    const std::array values{value, value * 1.000001F, value, value};
    return fmt::format(
        "{{file='{}', shape=[2, 2], origin=[0, 0], spacing=500}}",
        scratch.write(name + ".bin", {reinterpret_cast<const char*>(values.data()), sizeof(values)}).string());
  };
  const auto error = [](const std::string& text, const std::string& gridded, double number) {
    const std::string cells = "degree = 4, size = 30";  // the two meshes differ, so each must resolve the waves
    return test::finite_or_nan(relative_error(box_of(2, fmt::format(fmt::runtime(text), gridded), cells),
                                              box_of(2, fmt::format(fmt::runtime(text), number), cells)));
  };
  EXPECT_LT(error("vp = 2000, vs = 1000, epsilon = 0.2, tilt = {}", grid("tilt", -30), -30), 2e-3);
  EXPECT_LT(error("stiffness = [[8e9, 4e9, {0}], [4e9, 7e9, 0], [{0}, 0, 2e9]]", grid("c15", -8e8), -8e8), 2e-3);
}

}  // namespace
}  // namespace undula
