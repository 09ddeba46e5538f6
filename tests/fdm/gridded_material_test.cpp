#include <numeric>

#include "base/quadrature.hpp"
#include "case/case.hpp"
#include "fdm/axis_filter.hpp"
#include "fdm/grid_model.hpp"
#include "tests/support/box_case.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

using Settings = std::vector<std::string>;

TEST(AxisFilter, KeepsPolynomialsAndTheIntegralWhereverItsKinksAre) {
  std::mt19937 random(11);
  const GridAxis axis{.points = 31, .origin = -2, .spacing = 0.25};
  for (int round = 0; round < 10; ++round) {
    std::vector<double> kinks(random() % 90);
    for (double& kink : kinks) kink = -3 + 9.0 * random() / std::mt19937::max();
    std::ranges::sort(kinks);
    const AxisFilter filter(axis, kinks, 3, 4 + round % 5);
    std::vector<double> values;
    for (const double x : filter.places()) values.push_back(1 + x * x);
    const std::vector<double> filtered = filter.of_values(values);
    for (int i = 8; i < 23; ++i) EXPECT_NEAR(filtered[i], 1 + std::pow(axis.coordinate(i), 2), 1e-11);
    const double sum = std::accumulate(filtered.begin(), filtered.end(), -(filtered.front() + filtered.back()) / 2);
    EXPECT_NEAR(sum * axis.spacing, 7.5 + (std::pow(5.5, 3) + 8) / 3, 1e-11);
  }
}

/// In the unit box: 1, 3, 1, 3, ... every 1/200 along that axis.
Property laminate(int dimension, int axis) {
  PropertyGrid samples{Position(dimension, 0), Position(dimension, 0.005), std::vector<std::size_t>(dimension, 1), {}};
  samples.origin.back() = 1;
  samples.shape[axis] = 201;
  for (int i = 0; i <= 200; ++i) samples.values.push_back(i % 2 == 0 ? 1 : 3);
  return Property(std::make_shared<const PropertyGrid>(samples));
}

TEST(GriddedMaterial, TurnsFineLaminatesIntoTheirEffectiveMedium) {
  for (const int dimension : {2, 3}) {
    const Grid grid(Position(dimension, 0), Position(dimension, 1), {}, 0.2, 2);
    const DofIndex dof = grid.row_start(grid.rows() / 2 + 2) + 2;
    for (int axis = 0; axis < dimension; ++axis) {
      const auto sampled = [&](const Material& material, Sampling sampling) {
        return sample_layers({Position(dimension, 0), Position(dimension, 1), {{{}, material}}, ""}, grid, sampling,
                             {});
      };
      const double allowed = dimension == 2 ? 0.004 : 0.04;  // Gauss's rules, on a threefold rise between samples
      EXPECT_NEAR(sampled(isotropic_material(laminate(dimension, axis), 1), Sampling::antialiased).modulus[dof] / 3, 1,
                  allowed);
      EXPECT_NEAR(sampled(isotropic_material(laminate(dimension, axis), 1), Sampling::point).modulus[dof], 1, 1e-9);
      const GridModel model = sampled(isotropic_material(1, laminate(dimension, axis)), Sampling::antialiased);
      for (int a = 0; a < dimension; ++a) {
        EXPECT_NEAR(model.density[a][dof], a == axis ? 2 : 2 / std::log(3.0), a == axis ? 1e-6 : allowed);
      }
    }
  }
}

class GriddedCase : public testing::Test {
 protected:
  /// A grid that changes only with depth, from the height `top` down.
  std::string profile(int dimension, double top, double spacing, const std::vector<float>& values) {
    std::vector<float> columns;
    for (int i = 0; i < 2 * (dimension - 1); ++i) columns.insert(columns.end(), values.begin(), values.end());
    const auto file = scratch_.write(fmt::format("{}.f32", ++files_),
                                     {reinterpret_cast<const char*>(columns.data()), 4 * columns.size()});
    const auto across = [&](const char* text) {
      return dimension == 2 ? std::string(text) : fmt::format("{0}, {0}", text);
    };
    return fmt::format("{{file='{}', origin=[{}, {}], spacing=[{}, {}], shape=[{}, {}]}}", file.string(),
                       across("-1000"), top, across("3000"), spacing, across("2"), values.size());
  }

  static Case with(const Settings& settings) {
    return Case::from_text(R"(
      domain = { min = [0, -400], max = [500, 0] }
      boundary = { default = "absorbing" }
      source = [{ position = [100, -140], frequency = 10, delay = 0.16 }]
      receivers = [{ name = "line", positions = [[400, -100], [340, -360]] }]
      time = { end = 0.6, sample_interval = 0.004 }
      solver = { method = "fdm", tolerance = 1e-4 })",
                           ".", settings);
  }

 private:
  test::Scratch scratch_;
  int files_ = 0;
};

using SlowGriddedCase = GriddedCase;

TEST_F(GriddedCase, IgnoresWhatAGridHoldsOutsideTheBox) {
  const std::string rho = profile(2, 0, 400, {1800, 1800, 9000});
  const Result gridded =
      run(with({fmt::format("layer=[{{vp={}, rho={}}}]", profile(2, 400, 400, {400, 2000, 2000}), rho)}));
  EXPECT_EQ(relative_error(gridded, run(with({"layer=[{vp=2000, rho=1800}]"}))), 0);
}

// The error depends on where in a cell the ramp lies. At both spacings that is a third of the way down.
TEST_F(SlowGriddedCase, TakesASteepRampForAnInterface) {
  const Result exact = exact_result(description_of(with({"layer=[{vp=1500}, {vp=2500, rho=2000, top=-223.333}]"})));
  const std::string ramp = fmt::format("layer=[{{vp={}, rho={}}}]", profile(2, -223.332, 0.002, {1500, 2500}),
                                       profile(2, -223.332, 0.002, {1000, 2000}));
  const auto error = [&](const char* size, const char* sampling) {
    return test::finite_or_nan(relative_error(run(with({ramp, size, sampling, "solver.tolerance=1e-5"})), exact));
  };
  const double coarse = error("solver.size=10", "solver.sampling=antialiased");
  EXPECT_LT(coarse, 1e-2);
  EXPECT_LT(coarse, error("solver.size=10", "solver.sampling=point") / 3);
  EXPECT_LT(error("solver.size=2.5", "solver.sampling=antialiased"), coarse / 10);
}

// The grid's values above the interface belong to no layer, and must not leak in.
TEST_F(SlowGriddedCase, ConvergesAtADippingInterfaceOverAGrid) {
  const auto layers = [](const std::string& vp) {
    return fmt::format("layer=[{{vp=1500}}, {{vp={}, top={{point=[250, -250], normal=[0.1, 1]}}}}]", vp);
  };
  const Result exact = exact_result(description_of(with({layers("2500")})));
  const std::string gridded = layers(profile(2, -169, 1, {6000, 2500}));
  const auto error = [&](const char* size) {
    return relative_error(
        run(with({gridded, size, "domain={min=[-500, -1000], max=[1000, 400]}", "boundary.default=free"})), exact);
  };
  const double coarse = error("solver.size=10");
  EXPECT_LT(coarse, 3e-3);
  EXPECT_LT(error("solver.size=5"), coarse / 4);
}

/// Pekeris's solution for the speed v = 2000 - gradient z. With m = gradient / 2, and R and R' the distances to the
/// source and to its image in the plane v = 0, a pulse arrives at T = artanh(R / R') / m and has a tail:
/// [delta(t - T) - m T J1(m q) / q] 2 sqrt(v v_source) / (4 pi gradient R R'), where q^2 = t^2 - T^2.
double pressure_in_gradient(const Source& source, const Position& receiver, double gradient, double time) {
  const double from = 2000 / gradient - source.position[2];
  const double to = 2000 / gradient - receiver[2];
  const double offset = std::hypot(receiver[0] - source.position[0], receiver[1] - source.position[1]);
  const double direct = std::hypot(offset, to - from);
  const double image = std::hypot(offset, to + from);
  const double m = gradient / 2;
  const double arrival = std::atanh(direct / image) / m;
  if (time <= arrival) return 0;
  const Wavelet wavelet(source);
  const auto tail = [&](double t) {
    const double q = std::sqrt(t * t - arrival * arrival);
    return m * arrival * std::cyl_bessel_j(1, m * q) / q * wavelet(time - t);
  };
  return (wavelet(time - arrival) - integrate(tail, arrival, time, 6)) * std::sqrt(from * to) /
         (2 * std::numbers::pi * direct * image);
}

TEST_F(SlowGriddedCase, KeepsTheOrderInALinearGradient) {
  const auto error = [&](int order, double size) {
    const Case the_case =
        with({"domain={min=[-340, -400, -540], max=[500, 400, 280]}", "boundary.default=rigid",
              fmt::format("layer=[{{vp={}}}]", profile(3, 1000, 2000, {1000, 3000})), "source.0.position=[0, 0, 0]",
              "source.0.delay=0.14", "receivers.0.positions=[[160, 0, -120]]", "time.end=0.3", "solver.dt=0.002",
              "solver.time_order=6", "solver.precision=double", fmt::format("solver.space_order={}", order),
              fmt::format("solver.size={}", size)});
    const Result result = run(the_case);
    Result exact = result;
    ReceiverGroup& line = exact.receivers["line"];
    for (std::size_t i = 0; i < exact.time.size(); ++i) {
      line.quantities["pressure"].values[i] =
          pressure_in_gradient(description_of(the_case).survey.sources[0], line.positions[0], 1, exact.time[i]);
    }
    return relative_error(result, exact);
  };
  for (const int order : {4, 6}) EXPECT_NEAR(std::log2(error(order, 20) / error(order, 10)), order, 0.4);
}

}  // namespace
}  // namespace undula
