#include "driver/error_check.hpp"

#include <numbers>
#include <set>

#include "case/case.hpp"
#include "driver/fingerprint.hpp"
#include "driver/job.hpp"
#include "driver/shot_runner.hpp"
#include "exact/exact_result.hpp"
#include "io/result_file.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "undula/shots.hpp"

namespace undula {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

constexpr auto open_water = R"(
  domain = { min = [0, -300], max = [600, 0] }
  layer = [{ vp = 1500 }]
  source = [{ position = [100, -110], frequency = 10 }]
  receivers = [{ name = "line", from = [310, -90], to = [550, -240], count = 5 }]
  time = { end = 0.6, sample_interval = 0.004 })";

/// The plan takes the receivers to be as loud as the direct wave, and in a dipole's null they are far fainter.
const std::vector<std::string> faint_receivers{
    "source=[{position=[100, -110], frequency=10}, {position=[100, -150], frequency=10, amplitude=-1}]",
    "receivers.0={name='line', from=[310, -131], to=[550, -131], count=5}", "boundary.default=absorbing"};

Case open_water_with(std::vector<std::string> overrides, const std::vector<std::string>& more = {}) {
  overrides.insert(overrides.end(), more.begin(), more.end());
  return Case::from_text(open_water, ".", overrides);
}

struct Spoken {
  Result result;
  std::string notes;
  std::string warnings;
};

Observer listener(Spoken& spoken) {
  return {[&spoken](Severity kind, const std::string& text) {
            (kind == Severity::note ? spoken.notes : spoken.warnings) += text;
          },
          {}};
}

Spoken spoken_run(const Case& the_case) {
  Spoken spoken;
  spoken.result = run(the_case, listener(spoken));
  return spoken;
}

double true_error(const Result& result, const Case& the_case) {
  return test::finite_or_nan(relative_error(result, exact_result(description_of(the_case))));
}

TEST(ErrorCheck, EstimatesTheTrueErrorOfElementsAndDifferences) {
  for (const std::string method : {"fem", "fdm"}) {
    for (const double tolerance : {1e-2, 3e-4}) {
      const Case the_case = open_water_with({"solver.method=" + method, fmt::format("solver.tolerance={}", tolerance)});
      const Result result = run(the_case);
      const double error = true_error(result, the_case);
      EXPECT_LT(error, tolerance) << method;
      EXPECT_LE(result.estimated_error.value(), tolerance) << method;
      EXPECT_GT(result.estimated_error.value(), 0.5 * error) << method;
      EXPECT_LT(result.estimated_error.value(), 6 * error) << method;
    }
  }
}

TEST(ErrorCheck, RefinesWhatThePredictionMisses) {
  const Case the_case = open_water_with(faint_receivers);
  const Result trusted = run(open_water_with(faint_receivers, {"solver.error_check=false"}));
  ASSERT_GT(true_error(trusted, the_case), 2e-2);
  EXPECT_FALSE(trusted.estimated_error);

  const Spoken checked = spoken_run(the_case);
  EXPECT_LT(true_error(checked.result, the_case), 1e-2);
  EXPECT_THAT(checked.notes, HasSubstr("so a finer run follows"));
  EXPECT_EQ(checked.warnings, "");
  EXPECT_LT(relative_error(run(Case::from_text(checked.result.resolved_case)), checked.result), 1e-5);
}

TEST(ErrorCheck, WarnsAndKeepsTheTracesWhereTheBudgetEnds) {
  const Case the_case = open_water_with(faint_receivers, {"solver.work_budget=1"});
  const Spoken stopped = spoken_run(the_case);
  EXPECT_THAT(stopped.warnings, AllOf(HasSubstr("the estimated error is"), HasSubstr("in \"line\", at receiver"),
                                      HasSubstr("allow it with work_budget")));
  EXPECT_GT(stopped.result.estimated_error.value(), 1e-2);
  EXPECT_EQ(relative_error(stopped.result, run(open_water_with(faint_receivers, {"solver.error_check=false"}))), 0);
}

TEST(SlowErrorCheck, WarnsWhereRefinementDoesNotConverge) {
  const Spoken noisy =
      spoken_run(open_water_with({"solver.method=fdm", "solver.tolerance=1e-8", "solver.precision=single",
                                  "boundary.default=rigid", "time.end=0.4"}));
  EXPECT_THAT(noisy.warnings, HasSubstr("leave out precision"));
  EXPECT_GT(noisy.result.estimated_error.value(), 1e-8);
}

TEST(ErrorCheck, RunsOnceWhatTheCaseFixes) {
  for (const char* const fixed : {"solver.size=60", "solver.dt=1e-3", "solver.refinement=1"}) {
    const Spoken once = spoken_run(open_water_with({fixed, "solver.error_check=true"}));
    EXPECT_FALSE(once.result.estimated_error) << fixed;
    EXPECT_THAT(once.notes, HasSubstr("it is run once")) << fixed;
  }
  EXPECT_THAT(check(open_water_with({})), HasSubstr("this is a prediction; the run measures"));
  EXPECT_THAT(check(open_water_with({"solver.size=60"})), HasSubstr("will not measure"));
}

TEST(ErrorCheck, LeavesTheNoteOnInterfacesToDifferencesThatAreNotMeasured) {
  const std::vector<std::string> layered{"solver.method=fdm", "layer.1={top=-200, vp=1600}"};
  EXPECT_THAT(spoken_run(open_water_with(layered)).notes, Not(HasSubstr("interfaces")));
  EXPECT_THAT(spoken_run(open_water_with(layered, {"solver.refinement=0"})).notes, HasSubstr("interfaces"));
}

/// Its error falls so slowly that a companion shares most of it.
TEST(SlowErrorCheck, MeetsTheToleranceAtADensityJumpThatOnlyAGridHolds) {
  test::Scratch scratch;
  std::vector<float> densities;
  for (int x = 0; x <= 600; ++x) {
    for (int depth = 0; depth <= 300; ++depth) densities.push_back(depth < 160 ? 1000 : 5000);
  }
  const auto grid = scratch.write("rho.f32", {reinterpret_cast<const char*>(densities.data()), 4 * densities.size()});
  const std::string rho =
      fmt::format("layer.0.rho={{file='{}', origin=[0, 0], spacing=1, shape=[601, 301]}}", grid.string());
  for (const int depth : {90, 110, 140}) {
    const std::vector<std::string> shot{fmt::format("source.0.position=[100, {}]", -depth), "solver.tolerance=0.03"};
    const Result layered =
        run(open_water_with(shot, {"layer.1={top=-159.5, vp=1500, rho=5000}", "solver.tolerance=1e-3"}));
    EXPECT_LT(relative_error(run(open_water_with(shot, {rho})), layered), 0.03) << depth;
  }
}

/// A companion has as much of this noise as its run, so the estimate would be too low.
TEST(ErrorCheck, NeedNotSeeTheRoundingNoiseInASolidsPressure) {
  constexpr auto sea_bed = R"(
    domain = { min = [0, -279], max = [319, 0] }
    layer = [{ vp = 1500, rho = 1030 }, { top = -94, vp = 5159, vs = 2352, rho = 2470 },
             { top = -199, vp = 5931, vs = 3200, rho = 2750 }]
    source = [{ position = [21, -142], type = "force", force = [0, -1], frequency = 15 }]
    receivers = [{ name = "line", from = [162, -229], to = [300, -229], count = 9, record = ["pressure"] }]
    time = { end = 0.32, sample_interval = 0.004 }
    solver = { tolerance = 5.5e-4, refinement = 0 })";
  const Result precise = run(Case::from_text(sea_bed, ".", {"solver.precision=double"}));
  EXPECT_LT(relative_error(run(Case::from_text(sea_bed)), precise), 0.2 * 5.5e-4);
}

TEST(ErrorCheck, RefinesAUsersMeshByItsDegree) {
  test::Scratch scratch;
  const auto geometry = scratch.write(
      "box.geo", "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {0, -260, 0, 600, 260};\nMeshSize{:} = 45;\n");
  const Case box = open_water_with(faint_receivers, {"domain.min=[0, -260]", "boundary.default=rigid"});
  CaseDescription description = description_of(box);
  description.model.geometry = MeshFile{geometry, 1, {{std::nullopt, isotropic_material(1500, 1000)}}, "mesh"};
  ShotRunner runner(description, {Shot()}, {}, {});
  const Result result = runner.run({});
  EXPECT_GT(runner.refinement().value(), 0);
  EXPECT_LT(true_error(result, box), 1e-2);
  EXPECT_LT(result.estimated_error.value(), 1e-2);
}

TEST(ErrorCheck, DoesNotRefineForReceiversThatNoWaveReaches) {
  const Spoken early = spoken_run(open_water_with({"receivers.1={name='far', positions=[[599, -290]]}", "time.end=0.34",
                                                   "receivers.0={name='line', positions=[[250, -110]]}"}));
  EXPECT_THAT(early.warnings, HasSubstr("no wave seems to reach \"far\""));
  EXPECT_THAT(early.warnings, Not(HasSubstr("estimated error")));
  EXPECT_LT(early.result.estimated_error.value(), 1e-2);
}

TEST(ErrorCheck, StoppedAfterEveryBatchOfEveryRunGivesTheBitsOfAnUnbrokenOne) {
  for (const std::string method : {"fem", "fdm"}) {
    const test::Scratch scratch;
    const Case the_case =
        open_water_with(faint_receivers, {"solver.method=" + method, "output.snapshot_times=[0.1, 0.3]"});
    int asked = 0;
    std::set<bool> kinds;
    const Job job{.output = scratch.path() / "a.h5",
                  .resume = true,
                  .on_start = [&](Shot, bool is_companion) { kinds.insert(is_companion); },
                  .stop_requested = [&] { return ++asked % 2 == 0; }};
    int stops = 0;
    for (; !std::filesystem::exists(job.output) && stops < 100; ++stops) {
      try {
        run_job(description_of(the_case), job, {});
      } catch (const RunError& stop) {
        EXPECT_THAT(stop.what(), HasSubstr("was stopped"));
      }
    }
    EXPECT_GE(stops, 4);
    EXPECT_EQ(kinds.size(), 2);
    const Result unbroken = run(the_case);
    const Result resumed = read_result(job.output);
    EXPECT_EQ(relative_error(resumed, unbroken), 0) << method;
    EXPECT_EQ(resumed.snapshots.pressure, unbroken.snapshots.pressure);
    EXPECT_EQ(resumed.estimated_error.value(), unbroken.estimated_error.value());
  }
}

TEST(ErrorCheck, CalibratesASurveyOnItsEndsAndItsMiddle) {
  const Case survey = open_water_with(
      {"source.0={from=[40, -110], to=[200, -110], count=7, frequency=10}", "survey.separate_shots=true"});
  const CaseDescription& description = description_of(survey);
  EXPECT_THAT(calibration_shots(description, {2, 3, 0, 6, 1, 4, 5}), ElementsAre(0, 3, 6));
  std::vector<bool> measured;
  run_shots(survey, [&](std::size_t shot, const Result& result) {
    EXPECT_EQ(shot, measured.size());
    measured.push_back(result.estimated_error.has_value());
    EXPECT_LT(true_error(result, Case::from_text(result.resolved_case)), 1e-2);
  });
  EXPECT_THAT(measured, ElementsAre(true, false, false, true, false, false, true));
}

TEST(ErrorCheck, GivesLaterShotsTheRefinementThatCompleteOnesNeeded) {
  const test::Scratch scratch;
  const Case survey = open_water_with(
      {"source.0={from=[40, -110], to=[200, -110], count=5, frequency=10}", "survey.separate_shots=true"});
  const Job job{.output = scratch.path() / "a.h5"};
  run_job(description_of(survey), job, {});
  const Result first = read_result(result_path(job.output, 0));
  write_result_of(Provenance{shot_fingerprint(case_fingerprint(description_of(survey)), 0), 1, 1.5}, first,
                  result_path(job.output, 0));
  std::filesystem::remove(result_path(job.output, 1));
  run_job(description_of(survey), job, {});
  EXPECT_EQ(stored_refinement(result_path(job.output, 1)), 1.5);
  EXPECT_GT(read_result(result_path(job.output, 1)).unknowns, 1.5 * first.unknowns);
}

TEST(MinOffset, SparesTheMeshAndCoversTheOtherReceivers) {
  const std::vector<std::string> split_spread{"receivers.0={name='line', from=[3, -110], to=[503, -110], count=21}"};
  for (const std::string method : {"fem", "fdm"}) {
    Spoken near;
    check(open_water_with(split_spread, {"solver.method=" + method}), listener(near));
    EXPECT_THAT(near.warnings, AllOf(HasSubstr("only 3 m from a source"), HasSubstr("min_offset")));

    const Spoken spared =
        spoken_run(open_water_with(split_spread, {"solver.method=" + method, "solver.min_offset=200"}));
    EXPECT_EQ(spared.warnings, "");
    const Case far = open_water_with(
        {"receivers.0={name='line', from=[303, -110], to=[503, -110], count=9}", "solver.method=" + method});
    EXPECT_LT(spared.result.steps, 1.5 * run(far).steps);
    Result covered = spared.result;
    ReceiverGroup& line = covered.receivers["line"];
    std::vector<double>& values = line.quantities["pressure"].values;
    ASSERT_EQ(line.positions.size(), 21);
    line.positions.erase(line.positions.begin(), line.positions.end() - 9);
    values.erase(values.begin(), values.end() - 9 * std::ssize(covered.time));
    EXPECT_LT(true_error(covered, far), 1e-2);
  }
}

TEST(ErrorCheck, RefusesKeysThatCannotWork) {
  const auto refusal_of = [](const std::vector<std::string>& keys) {
    return test::refusal([&] { open_water_with(keys); });
  };
  EXPECT_THAT(refusal_of({"solver.min_offset=-1"}), HasSubstr("min_offset = -1 should be a distance"));
  EXPECT_THAT(refusal_of({"solver.work_budget=0.5"}), HasSubstr("should be at least 1"));
  EXPECT_THAT(refusal_of({"solver.refinement=9"}), HasSubstr("should be from -6 to 6"));
  EXPECT_THAT(refusal_of({"solver.error_check=false", "solver.work_budget=3"}), HasSubstr("has no effect"));
  EXPECT_THAT(refusal_of({"solver.error_check=true", "solver.method=trefftz"}), HasSubstr("undula verify"));
}

TEST(TraceComparison, TellsTheLowerBandFromTheWhole) {
  const CaseDescription description = description_of(open_water_with({}));
  const Result fine = exact_result(description);
  const std::vector<double> traces = all_traces(fine);
  const TraceComparison comparison(description, {});
  std::vector<double> louder = traces;
  for (double& value : louder) value *= 1.01;
  const GroupDifference scaled = comparison.differences(louder, fine).at(0);
  EXPECT_NEAR(scaled.whole, 0.01, 1e-9);
  EXPECT_NEAR(scaled.low, 0.01, 1e-9);

  std::vector<double> ringing = traces;
  const std::size_t samples = fine.time.size();
  for (std::size_t i = 0; i < samples; ++i) {
    const double late = fine.time[i] - 0.3;
    ringing[3 * samples + i] += 1e-3 * std::exp(-400 * late * late) * std::cos(2 * std::numbers::pi * 30 * late);
  }
  const GroupDifference high = comparison.differences(ringing, fine).at(0);
  EXPECT_LT(high.low, 0.01 * high.whole);
  EXPECT_EQ(high.receiver, 3);
  EXPECT_NEAR(high.time, 0.3, 1e-9);
}

}  // namespace
}  // namespace undula
