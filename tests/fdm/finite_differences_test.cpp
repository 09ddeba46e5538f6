#include "fdm/grid_fields.hpp"
#include "fdm/grid_operators.hpp"
#include "fdm/stencil.hpp"
#include "tests/support/box_case.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/exact_error.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

using Settings = std::vector<std::string>;
using test::error_of;
using testing::HasSubstr;

Case pool(Settings settings) {
  settings.insert(settings.begin(), "solver.method=fdm");
  return Case::from_text(R"(
    domain = { min = [0, -300], max = [360, 0] }
    layer = [{ vp = 1500 }]
    boundary = { default = "rigid", top = "free", xmax = "free" }
    source = [{ position = [21.3, -173.1], frequency = 10, delay = 0.18 }]
    receivers = [{ name = "line", positions = [[260.7, -13.9], [200, -300], [180, -120]] }]
    time = { end = 0.5, sample_interval = 0.004 })",
                         ".", settings);
}

TEST(Stencil, HasTheWeightsOfEquationNine) {
  for (int order = 2; order <= highest_space_order; order += 2) {
    const std::vector<double> weights = stencil_weights(order);
    for (int k = 1; k <= order / 2; ++k) {
      double sum = 0;
      for (int m = k; m <= order / 2; ++m)
        sum += 2.0 / (m * m) * std::pow(std::tgamma(m + 1), 2) / (std::tgamma(m - k + 1) * std::tgamma(m + k + 1));
      EXPECT_NEAR(weights.at(k - 1), -std::pow(-1, k) * sum, 1e-14);
    }
  }
}

/// The error of the operator on cos(pi x) cos(2 pi z) ..., with the density 2 + cos(2 pi x), in the unit box.
double operator_error(int dimension, int order, int intervals) {
  const double pi = std::numbers::pi;
  const Grid grid(Position(dimension, 0), Position(dimension, 1), {BoundaryCondition::rigid, {}, ""}, 1.0 / intervals,
                  order / 2);
  GridModel model{std::vector<double>(grid.dofs, 1), {}};
  for (int a = 0; a < dimension; ++a) model.density[a].resize(grid.dofs, 1);
  std::vector<double> field(grid.dofs);
  std::vector<double> exact(grid.dofs);
  for (DofIndex dof = Grid::alignment - grid.radius(); dof < grid.dofs; ++dof) {
    const DofIndex stride = grid.axes[1].stride;
    const double x = ((dof - Grid::alignment + grid.radius()) % stride - grid.radius()) * grid.axes[0].spacing;
    const double h = grid.axes[0].spacing;
    model.density[0][dof] = 2 + (std::sin(2 * pi * (x + h)) - std::sin(2 * pi * x)) / (2 * pi * h);
    for (int a = 1; a < dimension; ++a) model.density[a][dof] = 2 + std::cos(2 * pi * x);
  }
  for (DofIndex row = 0; row < grid.rows(); ++row) {
    const auto [j, k] = grid.row_indices(row);
    const double across = std::cos(2 * pi * j / intervals) * std::cos(2 * pi * k / intervals);
    for (int i = 0; i <= intervals; ++i) {
      const double x = 1.0 * i / intervals;
      const double rho = 2 + std::cos(2 * pi * x);
      const double u = field[grid.row_start(row) + i] = std::cos(pi * x) * across;
      exact[grid.row_start(row) + i] = -pi * pi * (4 * dimension - 3) * u / rho -
                                       2 * pi * pi * std::sin(pi * x) * std::sin(2 * pi * x) * across / (rho * rho);
    }
  }
  const auto fields = make_grid_fields<double>(grid, model, {}, {}, 1);
  fields->assign(0, field);
  fields->update({.out = 0, .operator_factor = 1});
  fields->fetch(0, field);
  for (DofIndex dof = 0; dof < grid.dofs; ++dof) field[dof] -= exact[dof];
  return test::largest_magnitude(at_points(grid, field));
}

TEST(VaryingDensity, KeepsTheOrderWhereItIsSmooth) {
  for (const int dimension : {2, 3}) {
    for (const int order : {2, 4, 6}) {
      EXPECT_NEAR(std::log2(operator_error(dimension, order, 20) / operator_error(dimension, order, 40)), order, 0.4);
    }
  }
}

TEST(SlowDifferences, ConvergeAtTheirOrderBetweenFreeAndRigidBoundaries) {
  for (const auto& [order, size] : {std::pair{2, 3.0}, {4, 6.0}, {6, 7.5}, {8, 7.5}}) {
    const auto error = [&, order = order](double spacing) {
      return error_of(pool({fmt::format("solver.space_order={}", order), fmt::format("solver.size={}", spacing),
                            "solver.time_order=6", "solver.tolerance=1e-8", "solver.precision=double"}));
    };
    EXPECT_NEAR(std::log2(error(size) / error(size / 2)), order, 0.25);
  }
}

TEST(Differences, MeetTheToleranceAtEveryOrder) {
  for (int order = 4; order <= highest_space_order; order += 2) {
    for (const int time_order : {2, 4, 6}) {
      EXPECT_LT(error_of(pool({fmt::format("solver.space_order={}", order),
                               fmt::format("solver.time_order={}", time_order), "solver.tolerance=2e-3"})),
                2e-3)
          << order << " " << time_order;
    }
  }
}

TEST(SlowDifferences, MeetTheToleranceAtAnyScaleAndPlace) {
  unsigned seed = 300;
  for (const int dimension : {2, 3}) {
    for (const auto family : {test::Family::short_path, test::Family::long_path, test::Family::near_boundary}) {
      const double tolerance = dimension == 2 ? 1e-5 : 1e-3;
      const std::string text = test::random_box_case(dimension, family, ++seed);
      EXPECT_LT(
          error_of(Case::from_text(text, ".", {"solver.method=fdm", fmt::format("solver.tolerance={}", tolerance)})),
          tolerance)
          << text;
    }
  }
}

double interface_error(const std::string& sampling, double size, double rho) {
  return error_of(
      pool({"domain={min=[-500, -800], max=[800, 400]}", "time.end=0.42", "solver.space_order=8",
            "solver.tolerance=1e-4", "layer=[{vp=1500}, {vp=2500, top={point=[0, -220], normal=[0.2, 1]}}]",
            fmt::format("layer.1.rho={}", rho), "solver.sampling=" + sampling, fmt::format("solver.size={}", size)}));
}

// A dipping jump in density mixes the axes, which a stencil along each of them cannot follow beyond first order.
TEST(SlowDifferences, ConvergeAtSecondOrderAtAJumpInSpeedAndAtFirstAtOneInDensity) {
  for (const auto& [rho, order] : {std::pair{1000.0, 2}, {2000.0, 1}}) {
    const double coarse = interface_error("antialiased", 10, rho);
    EXPECT_GT(std::log2(coarse / interface_error("antialiased", 2.5, rho)) / 2, order - 0.2) << rho;
    EXPECT_LT(coarse, interface_error("point", 10, rho)) << rho;
  }
}

TEST(Differences, AreReciprocalAndStableBetweenAirAndRock) {
  const auto shot = [](const std::string& from, const std::string& to) {
    return run(pool({"layer=[{vp=340, rho=1.2}, {vp=3000, rho=2500, top=[[0, -100], [360, -190]]}]", "solver.size=6",
                     "solver.space_order=16", "solver.precision=double", "time.end=1", "source.0.position=" + from,
                     "receivers.0.positions=[" + to + "]"}));
  };
  const Result there = shot("[101, -53]", "[250, -263]");
  Result back = shot("[250, -263]", "[101, -53]");
  for (double& value : back.receivers["line"].quantities["pressure"].values) value *= 2500 / 1.2;
  back.receivers["line"].positions = there.receivers.at("line").positions;
  EXPECT_LT(relative_error(back, there), 1e-9);
}

TEST(Differences, TakeALevelTopAsTheTopOfTheGrid) {
  const Result lowered = run(pool({"domain.max=[360, 50]", "layer.0.top=0"}));
  EXPECT_EQ(relative_error(lowered, run(pool({}))), 0);
}

TEST(Differences, RefuseWhatTheyCannotDo) {
  const auto refusal = [](const Settings& settings) { return test::refusal([&] { run(pool(settings)); }); };
  EXPECT_THAT(refusal({"source.0.position=[100, 7]"}), HasSubstr("source 1 at (100, 7) m is 7 m above the surface"));
  EXPECT_THAT(refusal({"solver.size=1e-5"}), HasSubstr("grid points need"));
  EXPECT_THAT(refusal({"solver.dt=0.1"}), HasSubstr("is unstable"));
  EXPECT_THAT(refusal({"layer.0.top=[[0, -9], [360, 0]]", "boundary.top=rigid"}), HasSubstr("only as a free boundary"));
}

}  // namespace
}  // namespace undula
