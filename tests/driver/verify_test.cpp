#include "driver/verify.hpp"

#include "case/case.hpp"
#include "driver/finer_run.hpp"
#include "driver/shot_runner.hpp"
#include "exact/exact_result.hpp"
#include "tests/driver/small_survey.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

/// `exact` is the same case as a box.
void expect_true_estimate(CaseDescription description, CaseDescription exact, const std::string& label) {
  description.options.output.mesh = true;

  ShotRunner first(description, calibration_shots(description, {1}), {}, {});
  exact.survey.sources = {exact.survey.sources[1]};
  const double error = relative_error(first.run(1), exact_result(exact));
  const Verdict verdict = verify(description, 1, {});
  EXPECT_GT(verdict.error, 0.85 * error) << label;
  EXPECT_LT(verdict.error, 1.6 * error) << label;

  const FinerRun finer = set_up_finer_run(description, first.plan());
  const auto work = [](const Plan& plan) { return 1.0 * plan.unknowns * plan.scheme.stages() / plan.scheme.dt(); };
  EXPECT_GT(finer.method->plan().unknowns, 2.3 * first.plan().unknowns) << label;
  EXPECT_LT(work(finer.method->plan()), 10 * work(first.plan())) << label;
}

TEST(SlowVerify, EstimatesTheTrueErrorWhateverTheCaseFixes) {
  for (const std::string change :
       {"solver.tolerance=1e-2", "solver.tolerance=1e-4", "solver={degree=1, size=8}", "solver={degree=6}",
        "solver={element='tri3n12', size=70}", "solver={degree=4, time_order=2, dt=0.002}", "solver.dt=4e-4",
        "solver.method=fdm", "solver={method='fdm', space_order=2, size=5}", "receivers.0.from=[97, -170]"}) {
    const CaseDescription description = description_of(test::small_survey({change}));
    expect_true_estimate(description, description, change);
  }
}

TEST(SlowVerify, RefinesAUsersMesh) {
  test::Scratch scratch;
  const auto geometry = scratch.write("box.geo",
                                      "SetFactory(\"OpenCASCADE\");\nRectangle(1) = {0, -300, 0, 400, 300};\n"
                                      "MeshSize{:} = 45;\n");
  for (const std::string change : {"solver.degree=3", "solver.tolerance=1e-4", "solver={degree=2, size=1000}"}) {
    const CaseDescription box = description_of(test::small_survey({change}));
    CaseDescription description = box;
    description.model.geometry = MeshFile{geometry, 1, {{std::nullopt, isotropic_material(1500, 1000)}}, "mesh"};
    expect_true_estimate(description, box, change);
  }
}

TEST(Verify, LeavesOutReceiversAtTheSourceAndSilentGroups) {
  const Case survey = test::small_survey({"solver.method=fdm", "receivers.1={name='near', positions=[[90, -170]]}",
                                          "receivers.2={name='top', positions=[[333, 0]]}"});
  std::string messages;
  const Observer observer{[&](Severity, const std::string& text) { messages += text; }, {}};
  EXPECT_TRUE(verify(description_of(survey), 1, observer).holds());
  EXPECT_THAT(messages, testing::HasSubstr("receiver 1 of \"near\" is left out"));
  EXPECT_THAT(messages, testing::HasSubstr("the group \"top\" is left out"));
}

}  // namespace
}  // namespace undula
