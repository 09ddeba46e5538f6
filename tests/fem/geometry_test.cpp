// What the plan makes of corners, thin layers and curved interfaces.
#include <gmock/gmock.h>

#include <numbers>
#include <random>

#include "case/case.hpp"
#include "driver/methods.hpp"
#include "exact/exact_result.hpp"
#include "fem/plan/corner_grading.hpp"
#include "fem/plan/domain_sizing.hpp"
#include "fem/plan/fem_plan.hpp"
#include "planning/guided_waves.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "undula/run.hpp"

namespace undula {
namespace {

/// The source is a force if there is a solid.
Case ground_with(const std::string& layers, const std::vector<std::string>& overrides = {}) {
  const std::string source =
      fmt::format("\nsource = [{{ position = [100, -280], frequency = 10{} }}]",
                  layers.find("vs") == std::string::npos ? "" : ", type = 'force', force = [1, 2]");
  return Case::from_text("layer = " + layers + source + R"(
    domain = { min = [0, -300], max = [600, 0] }
    receivers = [{ name = "line", from = [450, -90], to = [550, -240], count = 3, record = ["pressure"] }]
    time = { end = 0.6, sample_interval = 0.004 })",
                         ".", overrides);
}

/// Of the corner at x = 300.
double exponent_in(const std::string& layers, BoundaryCondition top = BoundaryCondition::free) {
  const Case the_case = ground_with(layers);
  const auto& domain = std::get<Domain>(description_of(the_case).model.geometry);
  for (const Corner& corner : find_corners(domain, {.crossing_seconds = 0.02, .fine_spots = {}})) {
    if (std::abs(corner.point.x() - 300) < 1e-6) return singular_exponent(corner, domain, top);
  }
  return NAN;
}

TEST(SingularExponent, IsThatOfTheClassicalWedges) {
  const std::string notch = "top = [[200, 0], [300, -100], [400, 0]]";  // it leaves 270 degrees
  EXPECT_NEAR(exponent_in("[{vp = 1500, " + notch + "}]"), 2.0 / 3, 1e-3);
  EXPECT_NEAR(exponent_in("[{vp = 1500, " + notch + "}]", BoundaryCondition::rigid), 2.0 / 3, 1e-3);
  EXPECT_NEAR(exponent_in("[{vp = 1500, vs = 800, " + notch + "}]"), 0.5445, 0.03);  // Williams (1952)
  EXPECT_NEAR(exponent_in("[{vp = 1500}, {vp = 1500, vs = 800, " + notch + "}]"), 0.5445, 0.03);
  // A right-angled inclusion has  cos(pi exponent / 2) = |a - b| / (2 (a + b)).
  EXPECT_NEAR(exponent_in("[{vp = 1500}, {vp = 1500, rho = 3000, " + notch + "}]"),
              2 / std::numbers::pi * std::acos(0.25), 1e-3);
  const double smooth = exponent_in("[{vp = 1500}, {vp = 3000, " + notch + "}]");
  EXPECT_LT(std::abs(std::sin(std::numbers::pi * smooth)), 0.01);
}

TEST(Slivers, GoWhereTheWavesCannotNoticeAndStayWhereTheyWould) {
  const auto sharpest_with = [](const std::string& material) {
    const Case the_case =
        ground_with("[{vp = 1500}, {" + material + ", top = [[300, -200], [300.1, -198], [300.2, -200]]}]",
                    {"solver.refinement=0"});
    const CaseDescription& description = description_of(the_case);
    const FemPlan<2> meshed = mesh_case<2>(description, ErrorBudget(description), {});
    std::vector<float> sharpness = meshed.sharpness;
    std::ranges::sort(sharpness);
    return sharpness.back() / sharpness[sharpness.size() / 2];
  };
  EXPECT_LT(sharpest_with("vp = 1800"), 5);
  EXPECT_GT(sharpest_with("vp = 1800, rho = 1e6"), 50);
  EXPECT_GT(sharpest_with("vp = 1800, vs = 900"), 50);
}

TEST(Relief, GetsSmallerCellsWhereATopIsRoughAndMostAtAStation) {
  const auto spots_with = [](double height) {
    std::string table;
    for (int x = 0; x <= 1200; x += 40) {
      for (int y = 0; y <= 600; y += 40)
        table += fmt::format("[{}, {}, {}],", x, y, x < 400 ? 0 : height * std::sin(x / 70.0));
    }
    const Case the_case = Case::from_text("layer = [{ vp = 2000, top = [" + table + R"(] }]
      domain = { min = [0, 0, -400], max = [1200, 600, 100] }
      source = [{ position = [100, 300, -200], frequency = 4 }]
      receivers = [{ name = "r", positions = [[1000, 300]], depth = 20 }]
      time = { end = 1, sample_interval = 0.004 }
      solver.refinement = 0)");
    const CaseDescription description = prepared_for_method(description_of(the_case));
    std::vector<FineSpot<3>> spots = plan_domain<3>(description, ErrorBudget(description), {}).sizing.fine_spots;
    std::erase_if(spots, [](const FineSpot<3>& spot) { return !spot.is_for_relief; });
    return spots;
  };
  EXPECT_TRUE(spots_with(0).empty());
  const std::vector<FineSpot<3>> spots = spots_with(30);
  ASSERT_GT(spots.size(), 50);
  EXPECT_GT(std::ranges::min(spots, {}, [](const FineSpot<3>& spot) { return spot.centre.x(); }).centre.x(), 300);
  const FineSpot<3> finest = std::ranges::min(spots, {}, &FineSpot<3>::size);
  EXPECT_LT((finest.centre.head<2>() - Point<2>(1000, 300)).norm(), 150);
}

// The direct wave nearly cancels with its ghost there, and the error of the cells around the source does not.
TEST(SlowNearField, JustUnderAFreeSurfaceMeetsTheToleranceAtOnce) {
  for (const double x : {200, 213, 231, 244, 262, 277}) {
    const Case the_case = Case::from_text(fmt::format(R"(
      domain = {{ min = [0, 0, -300], max = [600, 400, 0] }}
      layer = [{{ vp = 1500 }}]
      source = [{{ position = [{}, 200, -10], frequency = 3 }}]
      receivers = [{{ name = "r", positions = [[{}, 200, -15]] }}]
      time = {{ end = 1, sample_interval = 0.004 }}
      solver.refinement = 0)",
                                                      x, x + 150));
    EXPECT_LT(test::finite_or_nan(relative_error(run(the_case), exact_result(description_of(the_case)))), 1e-2) << x;
  }
}

TEST(SlowGeometry, WithoutSizesIsMeshedAgainRatherThanDivided) {
  test::Scratch scratch;
  scratch.write("lens.geo", R"(SetFactory("OpenCASCADE");
    Rectangle(1) = {0, -1000, 0, 2000, 1000};
    Disk(2) = {1000, -500, 0, 10};
    BooleanFragments{ Surface{1}; Delete; }{ Surface{2}; Delete; })");
  const std::string survey = R"(
    source = [{ position = [500, -300], frequency = 25 }]
    receivers = [{ name = "r", positions = [[1500, -600]] }]
    time = { end = 0.8, sample_interval = 0.002 }
    boundary.default = "rigid")";
  const Case plain =
      Case::from_text("domain = { min = [0, -1000], max = [2000, 0] }\nlayer = [{ vp = 2000 }]" + survey);
  const Result lens =
      run(Case::from_text("mesh.file = 'lens.geo'\nmaterial = [{ vp = 2000 }]" + survey, scratch.path()));
  const Result box = run(plain);
  EXPECT_LT(lens.unknowns * lens.steps, 5 * box.unknowns * box.steps);
  EXPECT_LT(test::finite_or_nan(relative_error(lens, exact_result(description_of(plain)))), 1e-2);
}

TEST(GuidedWaves, HaveTheSpeedsOfThinPlatesAndThinCracks) {
  const auto shares_in = [](const std::string& layers, const std::string& bottom, double omega) {
    return guided_wave_shares(description_of(ground_with(layers, {"boundary.bottom=" + bottom})).model, omega);
  };
  // Poisson's ratio is a quarter, so a plate's P wave has the speed vs sqrt(8 / 3).
  const std::string rock = "vp = 1732.05, vs = 1000, rho = 2000";
  const double flexural = std::sqrt(0.1 * 300 * 1000 * std::sqrt(8.0 / 3 / 12));
  EXPECT_NEAR(shares_in("[{" + rock + "}]", "free", 0.1)[0], flexural / 1000, 1e-3);
  EXPECT_EQ(shares_in("[{" + rock + "}]", "absorbing", 0.1)[0], 1);
  const double krauklis = std::cbrt(0.1 * 2e9 / (2 * 0.75 * 1000));
  const std::string crack = "[{" + rock + "}, {top = -150, vp = 1500}, {top = -150.1, " + rock + "}]";
  EXPECT_NEAR(shares_in(crack, "absorbing", 1)[1] * 1500 / krauklis, 1, 0.01);
}

/// In sizes: the longest edge of all cells, and of those that hold a station.
std::pair<double, double> longest_edges(const Case& the_case) {
  const CaseDescription& description = description_of(the_case);
  const FemPlan<2> plan = mesh_case<2>(description, ErrorBudget(description), {});
  const double size = plan_domain<2>(description, ErrorBudget(description), {}).size;
  const auto longest = [&](Index cell) {
    const Eigen::Matrix2d edges = edge_matrix(plan.mesh, cell);
    return std::max(edges.colwise().norm().maxCoeff(), (edges.col(0) - edges.col(1)).norm()) / size;
  };
  std::pair<double, double> found;
  for (Index cell = 0; cell < std::ssize(plan.mesh.cells); ++cell) found.first = std::max(found.first, longest(cell));
  for (std::size_t i = 0; i < plan.survey.sources.size() + plan.survey.receivers.size(); ++i)
    found.second = std::max(found.second, longest(plan.survey.point(i).cells.front().cell));
  return found;
}

TEST(MeasuredPlan, KeepsCellsNearTheirSizeUnderDenseTopographyAndSmallerAtStations) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    std::mt19937 random(seed);
    const double phase = 6.0 * random() / random.max();
    std::string table;
    for (int x = 0; x <= 600; x += 12) table += fmt::format("[{}, {}],", x, 20 * std::sin(x / 60.0 + phase) - 30);
    const auto [anywhere, at_stations] =
        longest_edges(ground_with("[{vp = 2000, vs = 1100, top = [" + table + "]}]", {"solver.refinement=0"}));
    EXPECT_LT(anywhere, 1.5) << seed;  // the front leaves edges of up to 1.41, which smoothing moves a little
    EXPECT_LT(at_stations, 1) << seed;
  }
}

TEST(MeasuredPlan, KeepsADeepSourceAwayFromTheVertices) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    std::mt19937 random(seed);
    const auto up_to = [&](double most) { return most * random() / random.max(); };
    const std::string position = fmt::format("source.0.position=[{}, {}]", 50 + up_to(200), -100 - up_to(100));
    const Case the_case = ground_with("[{vp = 2000, vs = 1100}]", {position, "solver.refinement=0"});
    const CaseDescription& description = description_of(the_case);
    const FemPlan<2> plan = mesh_case<2>(description, ErrorBudget(description), {});
    // About half of all points in a triangle are nearer to a vertex than this.
    EXPECT_LT(plan.survey.sources.front().cells.front().barycentric.maxCoeff(), 0.6) << seed;
  }
}

TEST(GradedSize, GrowsFromTheSlowestLayerNearby) {
  const Case the_case = ground_with("[{vp = 1000}, {top = -100, vp = 3000}]");
  const auto& domain = std::get<Domain>(description_of(the_case).model.geometry);
  const Sizing<2> sizing{.crossing_seconds = 0.02, .fine_spots = {}, .layer_shares = {0.5, 1}};
  const auto size_at = [&](double z) { return graded_size(domain, Layers<2>(domain), sizing, Point<2>(300, z)); };
  EXPECT_NEAR(size_at(-50), 10, 1e-9);
  EXPECT_NEAR(size_at(-150), 10 + 0.3 * 50, 1e-9);
  EXPECT_NEAR(size_at(-290), 60, 1e-9);
}

/// Cells so large that their facets miss the bed by metres.
TEST(CurvedSeaBed, PutsEachPointInTheMediumThatItsSurfaceSays) {
  std::string table;
  std::array<std::string, 3> groups;
  for (int i = 0; i <= 6; ++i) {
    for (int j = 0; j <= 6; ++j) {
      const double z = -300 + 60 * std::sin(1.3 * i) * std::cos(0.9 * j);
      table += fmt::format("[{}, {}, {}],", 100 * i, 100 * j, z);
      for (int k = 0; k < 3; ++k) groups[k] += fmt::format("[{}, {}, {}],", 100 * i, 100 * j, z + 1 - k);
    }
  }
  const Case the_case = Case::from_text(fmt::format(R"(
    domain = {{ min = [0, 0, -600], max = [600, 600, 0] }}
    layer = [{{ vp = 1500 }}, {{ top = [{}], vp = 3000, vs = 1700 }}]
    boundary.default = "free"
    source = [{{ position = [300, 300, -100], frequency = 1 }}]
    receivers = [{{ name = "above", positions = [{}] }}, {{ name = "on", positions = [{}] }}, {{ name = "under", positions = [{}] }}]
    time = {{ end = 1, sample_interval = 0.01 }}
    solver = {{ size = 150, degree = 2 }})",
                                                    table, groups[0], groups[1], groups[2]));
  const CaseDescription& description = description_of(the_case);
  const FemPlan<3> plan = mesh_case<3>(description, ErrorBudget(description), {});
  int outside = 0;
  for (std::size_t i = 0; i < plan.survey.receivers.size(); ++i) {
    const LocatedPoint<3>& point = plan.survey.receivers[i];
    EXPECT_EQ(point.touches(plan.mesh, Phase::fluid), i / 49 < 2) << i;
    EXPECT_EQ(point.touches(plan.mesh, Phase::solid), i / 49 > 0) << i;
    outside += std::ranges::any_of(point.cells, [](auto& one) { return one.barycentric.minCoeff() < -1e-3; }) ? 1 : 0;
  }
  EXPECT_GT(outside, 30);
}

/// Rock, a fluid and rock again, with densities up to those at which the coupling sets the step.
std::string random_coupled_layers(unsigned seed) {
  std::mt19937 random(seed);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, 1.0 * random() / random.max());
  };
  const auto top = [&](double depth) {
    return fmt::format("top = [[0, {}], [{}, {}], [600, {}]]", -depth - between(1, 40), between(150, 450),
                       -depth - between(1, 40), -depth - between(1, 40));
  };
  const auto rock = [&] {
    const double vs = between(700, 2000);
    return fmt::format("vp = {}, vs = {}, rho = {}", vs * between(1.5, 2.5), vs, between(900, 2800));
  };
  const std::string upper = rock();
  const std::string roof = top(30);
  const std::string fluid = fmt::format("vp = {}, rho = {}", between(1400, 4000), between(1000, 8000));
  const std::string floor = top(140);
  return fmt::format("[{{{}}}, {{{}, {}}}, {{{}, {}}}]", upper, roof, fluid, floor, rock());
}

TEST(SlowCoupledModels, AreStableAtTheStepThatIsChosen) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const Case the_case = ground_with(
        random_coupled_layers(seed),
        {"boundary.default=free", "solver.size=70", "source.0.frequency=1", "source.0.delay=0.1", "time.end=1",
         fmt::format("solver.degree={}", 3 + seed % 4), fmt::format("solver.time_order={}", 2 + seed / 4 % 2 * 2)});
    EXPECT_NO_THROW(run(the_case)) << seed;
  }
}

}  // namespace
}  // namespace undula
