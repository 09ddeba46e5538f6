// Whole cases in 2D and 3D, against exact traces and the elements.
#include "case/case.hpp"
#include "driver/job.hpp"
#include "driver/verify.hpp"
#include "exact/exact_result.hpp"
#include "tests/support/box_case.hpp"
#include "tests/support/exact_error.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/unbounded_case.hpp"
#include "tests/trefftz/heard.hpp"
#include "undula/shots.hpp"

namespace undula {
namespace {

using testing::HasSubstr;

double error_at(double tolerance, const std::string& toml) {
  const Case the_case =
      Case::from_text(toml, ".", {"solver.method=trefftz", fmt::format("solver.tolerance={}", tolerance)});
  return test::error_of(the_case);
}

/// Less than a wavelength across.
Case pond(const std::vector<std::string>& changes, const std::filesystem::path& folder = ".") {
  return Case::from_text(R"(
    domain = { min = [0, -200], max = [240, 0] }
    layer = [{ vp = 1500 }]
    boundary = { default = "rigid", top = "free" }
    source = [{ position = [50, -70], frequency = 5 }]
    receivers = [{ name = "a", positions = [[190, -130]] }]
    time = { end = 0.6, sample_interval = 0.01 }
    solver = { method = "trefftz", tolerance = 0.03 })",
                         folder, changes);
}

const std::string rock_bed = "layer.1={top=-100, vp=3000, vs=1700, rho=2200}";

TEST(SlowSurvey, MeetsItsToleranceBetweenFreeAndRigidBoundaries) {
  using enum test::Family;
  EXPECT_LT(error_at(1e-3, test::random_box_case(2, near_source, 2002)), 1e-3);
  EXPECT_LT(error_at(1e-2, test::random_box_case(2, near_boundary, 501)), 1e-2);
}

// A moment, and a pressure source. Paths this short err far less than the tolerance allows.
TEST(SlowSurvey, MatchesTheExactTracesInSolidsAndAtTheSeaBed) {
  using enum test::Ground;
  EXPECT_LT(error_at(0.3, test::random_unbounded_case(2, free_surface, 7)), 2e-2);
  EXPECT_LT(error_at(0.1, test::random_unbounded_case(2, sea_bed, 4)), 1e-2);
}

TEST(SlowSurvey, MatchesTheExactTracesOnTetrahedra) {
  const Case cube = pond({"domain={min=[0, 0, -200], max=[240, 200, 0]}", "source.position=[50, 60, -70]",
                          "receivers.positions=[[190, 120, -130]]", "solver.degree=3", "solver.size=70"});
  EXPECT_LT(test::error_of(cube), 3e-2);
}

TEST(SlowSurvey, AgreesWithTheElementsAmongTheReflectionsOfRockAndWater) {
  const std::vector<std::string> changes{
      rock_bed, "boundary.xmax=free", "receivers.record=['pressure', 'displacement', 'velocity']",
      "source.1={position=[70, -150], frequency=5, type='force', force=[0.02, 0.01]}"};
  std::vector<std::string> elements = changes;
  elements.emplace_back("solver={tolerance=1e-3}");
  EXPECT_LT(relative_error(run(pond(changes)), run(pond(elements))), 3e-2);
}

TEST(LocatedPoints, AbsorbsMostOfAWaveAndWarnsOfTheRest) {
  const Case open = pond({"boundary={default='absorbing'}", "source.frequency=12", "source.position=[100, -90]",
                          "receivers.positions=[[150, -110]]", "solver.size=50", "time.end=0.4"});
  EXPECT_LT(test::error_of(open), 0.1);
  EXPECT_THAT(test::heard_from(open), HasSubstr("does not cover their reflection"));
  EXPECT_EQ(test::heard_from(pond({"boundary.xmin=absorbing", "time.end=0.1"})), "");
}

TEST(LocatedPoints, IsSilentOnABoundaryThatHoldsItsMedium) {
  const auto expect_silence = [](const Case& the_case, const char* warning) {
    EXPECT_THAT(run(the_case).receivers.at("a").quantities.begin()->second.values, testing::Each(0));
    EXPECT_THAT(test::heard_from(the_case), HasSubstr(warning));
  };
  const std::string coarse = "solver={method='trefftz', degree=1, size=100}";
  expect_silence(pond({coarse, "source.position=[50, 0]"}), "source 1 is on a free boundary");
  expect_silence(pond({coarse, rock_bed, "receivers.positions=[[190, -200]]"}), "are on a rigid boundary");
}

TEST(LocatedPoints, FiresEachShotAloneAndResumesToTheSameBits) {
  const test::Scratch scratch;
  const Case survey = pond({"source.1={position=[60, -160], frequency=4}", "survey.separate_shots=true",
                            "output.snapshot_times=[0.3, 0.5]"});
  const Job job{.output = scratch.path() / "a.h5", .resume = true, .stop_requested = [asked = 0]() mutable {
                  return ++asked == 2;
                }};
  EXPECT_THROW(run_job(description_of(survey), job, {}), RunError);
  run_job(description_of(survey), job, {});
  run_shots(survey, [&](std::size_t shot, const Result& unbroken) {
    EXPECT_LT(relative_error(unbroken, exact_result(description_of(Case::from_text(unbroken.resolved_case)))), 3e-2);
    const Result resumed = read_result(result_path(job.output, shot));
    EXPECT_EQ(relative_error(resumed, unbroken), 0);
    EXPECT_EQ(resumed.snapshots.pressure, unbroken.snapshots.pressure);
  });
}

TEST(LocatedPoints, ShowsInASnapshotWhatAReceiverRecords) {
  const Result result = run(pond({rock_bed, "boundary.default=free", "output.snapshot_times=[0.4]",
                                  "solver={method='trefftz', size=80, dt=0.01}", "receivers.positions=[[240, -200]]"}));
  const std::vector<double>& points = result.snapshots.geometry.points;
  std::size_t corner = 0;
  while (std::hypot(points.at(2 * corner) - 240, points.at(2 * corner + 1) + 200) > 1e-6) ++corner;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const double recorded =
        result.receivers.at("a").quantities.at("displacement").values[axis * result.time.size() + 40];
    EXPECT_NEAR(result.snapshots.displacement[2 * corner + axis] / recorded, 1, 1e-2);
  }
}

TEST(LocatedPoints, AveragesAGridOverEachCellAndSaysSo) {
  test::Scratch scratch;
  const std::array<float, 2> vp{1400, 1700};
  scratch.write("vp.bin", {reinterpret_cast<const char*>(vp.data()), sizeof(vp)});
  const std::string grid = "layer.vp={file='vp.bin', shape=[1, 2], origin=[0, 0], spacing=200}";
  const Case graded = pond({grid, "solver.size=40", "solver.degree=3"}, scratch.path());
  EXPECT_LT(relative_error(run(graded), run(pond({grid, "solver={tolerance=3e-3}"}, scratch.path()))), 1e-2);
  EXPECT_THAT(test::heard_from(graded), HasSubstr("averages a grid over each cell"));
}

TEST(LocatedPoints, DividesAUsersMeshUntilItMeetsTheTolerance) {
  test::Scratch scratch;
  scratch.write(
      "pond.msh",
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 -200 0\n2 240 -200 0\n3 240 0 0\n4 0 0 0\n$EndNodes\n"
      "$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 3 4\n$EndElements\n");
  const Case meshed = Case::from_text(R"(
    mesh.file = "pond.msh"
    material = [{ vp = 1500 }]
    boundary = { default = "rigid", top = "free" }
    source = [{ position = [50, -70], frequency = 5 }]
    receivers = [{ name = "a", positions = [[190, -130]] }]
    time = { end = 0.6, sample_interval = 0.01 }
    solver.method = "trefftz")",
                                      scratch.path());
  const double error = relative_error(run(meshed), exact_result(description_of(pond({}))));
  EXPECT_LT(error, 1e-2);
  const Verdict verdict = verify(description_of(meshed), {}, {});
  EXPECT_NEAR(verdict.error / error, 1.2, 0.4);
}

TEST(LocatedPoints, WarnsOfLongSlabsAndRefusesAJobTooLargeBeforeMeshingIt) {
  EXPECT_THAT(test::heard_from(pond({"solver.dt=0.05"})), HasSubstr("so long for these cells"));
  EXPECT_THAT(test::refusal([] { check(pond({"source.frequency=1e5"})); }), HasSubstr("Trefftz-DG cells of degree"));
}

}  // namespace
}  // namespace undula
