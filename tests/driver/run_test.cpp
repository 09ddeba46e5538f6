#include "undula/run.hpp"

#include "case/case.hpp"
#include "driver/time_loop.hpp"
#include "tests/support/box_case.hpp"
#include "tests/support/exact_error.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

using test::error_of;
using test::Family;
using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr auto water = R"(
[domain]
min = [0, -400]
max = [500, 0]
[[layer]]
vp = 1500
[boundary]
default = "rigid"
top = "free"
[[source]]
position = [130, -170]
frequency = 12
[[receivers]]
name = "line"
positions = [[300, -100], [500, -400], [500, -123], [410, 0]]
[time]
end = 0.45
sample_interval = 0.002
)";

Case water_with(const std::vector<std::string>& overrides) { return Case::from_text(water, ".", overrides); }

std::vector<std::string> warnings_of(const Case& the_case) {
  std::vector<std::string> warnings;
  check(the_case, {.on_message =
                       [&](Severity severity, const std::string& text) {
                         if (severity == Severity::warning) warnings.push_back(text);
                       },
                   .on_progress = {}});
  return warnings;
}

std::string refusal_of(const std::vector<std::string>& overrides) {
  return test::refusal([&] { run(water_with(overrides)); });
}

void expect_tolerance(int dimension, Family family, unsigned seed, double tolerance) {
  const std::string text = test::random_box_case(dimension, family, seed);
  const double error = error_of(Case::from_text(text, ".", {fmt::format("solver.tolerance={}", tolerance)}));
  EXPECT_LT(error, tolerance) << text;
  EXPECT_GT(error, tolerance / 100) << text;
}

TEST(SlowTolerance, HoldsIn2DAtAnyScaleAndPlace) {
  unsigned seed = 100;
  for (const Family family : {Family::short_path, Family::long_path, Family::near_source, Family::near_boundary}) {
    for (const double tolerance : {1e-2, 1e-3, 1e-5}) expect_tolerance(2, family, ++seed, tolerance);
  }
}

TEST(SlowTolerance, AllowsForRoundingJustUnderAFreeBoundary) {
  for (const unsigned seed : {900, 906}) expect_tolerance(2, Family::near_boundary, seed, 1e-4);
}

TEST(SlowTolerance, HoldsIn3D) {
  expect_tolerance(3, Family::short_path, 201, 1e-3);
  expect_tolerance(3, Family::near_source, 202, 1e-2);
  expect_tolerance(3, Family::near_boundary, 203, 1e-2);
}

TEST(Run, TakesPointsOnBoundariesAndCorners) {
  EXPECT_LT(error_of(water_with({})), 1e-2);
  EXPECT_LT(error_of(water_with({"source.0.position=[0, -400]"})), 1e-2);
  EXPECT_THAT(warnings_of(water_with({})), IsEmpty());
}

TEST(Run, AddsSourcesOfDifferentFrequencies) {
  const std::string second = "[[source]]\nposition = [90, -300]\nfrequency = 20\ndelay = 0.2\namplitude = -2\n";
  EXPECT_LT(error_of(Case::from_text(water + second)), 1e-2);
}

Case two_fluids(const std::vector<std::string>& overrides) {
  return Case::from_text(R"(
    domain = { min = [-600, -700], max = [800, 400] }
    layer = [{ vp = 1500 }, { top = { point = [0, 0], normal = [0.2, 1] }, vp = 2400, rho = 2100 }]
    boundary.default = "rigid"
    source = [{ position = [0, 60], frequency = 12 }]
    receivers = [{ name = "line", positions = [[150, 40], [150, -30], [140, -90], [250, -20]] }]
    time = { end = 0.4, sample_interval = 0.002 }
    solver.tolerance = 1e-3)",
                         ".", overrides);
}

TEST(Run, ReflectsAndTransmitsWithSourcesOnEitherSideOfAnInterfaceAndOnIt) {
  for (const double height : {60.0, 0.0, -50.0}) {
    EXPECT_LT(error_of(two_fluids({fmt::format("source.0.position=[0, {}]", height)})), 1e-3) << height;
  }
}

TEST(Run, LosesNothingBySkippingQuietPatches) {
  // With one step for both, since fewer cells may be planned with other substeps.
  const std::string solver = "solver={tolerance=1e-3, precision='double', refinement=0, dt=1.3e-3}";
  const Result all = run(two_fluids({solver, "solver.skip_quiet=false"}));
  const double difference = relative_error(run(two_fluids({solver})), all);
  EXPECT_GT(difference, 0);
  EXPECT_LT(difference, 1e-5);
}

TEST(Run, StepsOnlyTheCellsWhoseReflectionsCanArriveAndKeepsTheWholeMesh) {
  const auto run_wide = [](const std::string& setting) {
    return run(two_fluids({"domain={min=[-2000, -1500], max=[2000, 1500]}", "solver.precision=double", "solver.size=60",
                           "solver.degree=3", setting}));
  };
  const Result all = run_wide("solver.skip_quiet=false");
  const Result near = run_wide(fmt::format("solver.dt={}", all.dt));
  EXPECT_LT(near.unknowns, all.unknowns / 2);
  EXPECT_EQ(near.mesh.vp, all.mesh.vp);
  EXPECT_LT(relative_error(near, all), 1e-7);
}

// A point of a snapshot has the value that a receiver there records.
TEST(Run, TakesSnapshotsThatAgreeWithTheExactField) {
  for (const std::string method : {"fem", "fdm"}) {
    const std::vector<std::string> settings{"solver.method=" + method, "solver.tolerance=1e-3",
                                            "output.snapshot_times=[0, 0.3]"};
    const Result result = run(water_with(settings));
    const Geometry& geometry = result.snapshots.geometry;
    ASSERT_EQ(result.snapshots.time.size(), 2);
    EXPECT_NEAR(result.snapshots.time[1], 0.3, result.dt / 2);
    EXPECT_FALSE(result.mesh.vp.empty());

    const std::size_t points = result.snapshots.pressure.size() / 2;
    CaseDescription probes = description_of(water_with({}));
    probes.survey.time = {0.3, result.snapshots.time[1], 2, ""};
    std::vector<Position>& positions = probes.survey.receivers[0].positions = {};
    std::vector<double> values;
    for (std::size_t i = 3; i < points; i += 97) {
      const auto on_grid = [&](int a, std::size_t index) {
        return geometry.grid_origin[a] + index * geometry.grid_spacing[a];
      };
      positions.push_back(
          method == "fem" ? Position{geometry.points[2 * i], geometry.points[2 * i + 1]}
                          : Position{on_grid(0, i % geometry.grid_shape[0]), on_grid(1, i / geometry.grid_shape[0])});
      values.insert(values.end(), {result.snapshots.pressure[i], result.snapshots.pressure[points + i]});
    }
    const Result exact = exact_result(probes);
    Result sampled = exact;
    sampled.receivers["line"].quantities["pressure"].values = values;
    EXPECT_LT(relative_error(sampled, exact), 2e-3) << method;
  }
}

TEST(Run, RepeatsItselfFromTheResolvedCase) {
  const Result first = run(water_with({}));
  EXPECT_LT(relative_error(run(Case::from_text(first.resolved_case)), first), 1e-6);
}

TEST(Run, DividesAUsersMeshThatIsTooCoarse) {
  test::Scratch scratch;
  scratch.write(
      "box.msh",
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 -400 0\n2 500 -400 0\n3 500 0 0\n4 0 0 0\n$EndNodes\n"
      "$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 3 4\n$EndElements\n");
  const std::string text =
      "mesh.file = 'box.msh'\nmaterial = [{vp = 1500}]\n" + std::string(std::strstr(water, "[boundary]"));
  const Result result = run(Case::from_text(text, scratch.path()));
  EXPECT_LT(relative_error(result, exact_result(description_of(water_with({})))), 1e-2);
  EXPECT_THAT(warnings_of(Case::from_text(text, scratch.path(), {"solver.degree=2"})),
              Contains(HasSubstr("above the tolerance")));
}

TEST(Run, RefusesBadInputWithPlaceValueAndRemedy) {
  EXPECT_THAT(refusal_of({"receivers.0.positions=[[1, -1], [140, 12]]"}),
              HasSubstr("receiver 2 of \"line\" at (140, 12) m is 12 m above the surface"));
  EXPECT_THAT(refusal_of({"source.0.position=[503, -404]"}),
              HasSubstr("source 1 at (503, -404) m is 5 m outside the model"));
  EXPECT_THAT(refusal_of({"solver.dt=0.1"}), HasSubstr("dt = 0.1 s is unstable: the CFL limit is"));
  EXPECT_THAT(refusal_of({"solver.size=1e-4"}), AllOf(HasSubstr("of memory"), HasSubstr("raise size")));
  EXPECT_THAT(refusal_of({"solver.degree=7"}), HasSubstr("choose a degree from 1 to 6"));
  EXPECT_THAT(refusal_of({"solver.element=tet3n32"}), HasSubstr("there is no element \"tet3n32\" in 2D"));
}

TEST(Check, WarnsOfWhatWouldSurprise) {
  EXPECT_THAT(warnings_of(water_with({"source.0.position=[100, 0]"})), Contains(HasSubstr("it is silent")));
  EXPECT_THAT(warnings_of(water_with({"source.0.position=[300, -100]"})), Contains(HasSubstr("is at a source")));
  EXPECT_THAT(warnings_of(water_with({"source.0.delay=0.02"})), Contains(HasSubstr("cuts the wavelet off")));
  const Case nonconforming = Case::from_text(test::random_box_case(3, Family::short_path, 1), ".",
                                             {"solver.element=tet3n24nc", "solver.size=1e9"});
  EXPECT_THAT(warnings_of(nonconforming), Contains(HasSubstr("only of second order")));
}

TEST(Check, NamesTheThinCellsThatSetTheStep) {
  const std::string layers = "layer=[{vp = 1500}, {top = [[0, -397], [500, -403]], vp = 3000, rho = 2000}]";
  const Case wedge = water_with({layers});
  EXPECT_THAT(check(wedge),
              AllOf(HasSubstr("limiting cells  cell "), HasSubstr("their cost"), HasSubstr("expected time")));
  EXPECT_THAT(warnings_of(wedge), Contains(HasSubstr("times as costly as on typical cells")));
  EXPECT_THAT(warnings_of(water_with({layers, "solver.dt=1e-5"})),
              Contains(HasSubstr("times shorter than a typical cell's")));
}

TEST(TimeLoop, StopsAFieldThatBlowsUp) {
  struct Unstable : Method {
    using Method::Method;
    void advance(int /*steps*/, std::span<double> /*records*/) override { ++batches; }
    bool is_bounded() override { return batches < 2; }
    Frame snapshot() override { return {}; }
    void restart(std::optional<std::size_t> /*only_source*/) override {}
    void visit_state(const StateVisitor& /*visit*/) override {}
    int batches = 0;
  };
  Unstable method(Plan{.resolved = description_of(water_with({})), .scheme = {2, 1e-5}, .unknowns = 1});
  EXPECT_THROW(record_traces(method, {}, {}), RunError);
  EXPECT_EQ(method.batches, 2);
}

}  // namespace
}  // namespace undula
