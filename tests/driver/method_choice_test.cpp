// What `check` predicts without a set-up, and the method "auto".
#include "driver/method_choice.hpp"

#include "case/case.hpp"
#include "driver/set_up.hpp"
#include "driver/shot_runner.hpp"
#include "tests/support/exact_error.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

Case basin_with(const std::vector<std::string>& overrides) {
  return Case::from_text(R"(
    domain = { min = [0, 0, -400], max = [600, 400, 0] }
    layer = [{ vp = 1500 }]
    source = [{ position = [120, 200, -90], frequency = 8 }]
    receivers = [{ name = "line", from = [320, 200, -60], to = [560, 340, -60], count = 3 }]
    time = { end = 0.7, sample_interval = 0.004 })",
                         ".", overrides);
}

const std::vector<std::string> rock_below{"layer=[{vp=1500}, {top=-250, vp=3000, vs=1700}]"};

TEST(AutoMethod, TakesTheDifferencesForASimpleFluid) {
  const Case the_case = basin_with({"solver.method=auto"});
  const Result result = run(the_case);
  EXPECT_THAT(result.resolved_case, HasSubstr(R"(method = "fdm")"));
  EXPECT_LE(result.estimated_error.value(), 1e-2);
  EXPECT_LT(test::finite_or_nan(relative_error(result, exact_result(description_of(the_case)))), 1e-2);
  EXPECT_THAT(to_toml(description_of(the_case)), HasSubstr(R"(method = "auto")"));
  EXPECT_THAT(check(basin_with({})), HasSubstr(R"(set method = "auto")"));
}

TEST(SlowAutoMethod, KeepsTheElementsWhereTheDifferencesCannotServe) {
  for (const char* const change :
       {"layer=[{vp=1500}, {top=-250, vp=3000, vs=1700}]", "layer.top={point=[0, 0, -10], normal=[0.05, 0, 1]}"}) {
    EXPECT_EQ(gain_of_differences(description_of(basin_with({change, "solver.method=auto"}))), 0) << change;
  }
  EXPECT_THAT(check(basin_with(rock_below)), Not(HasSubstr("auto")));
}

// The receivers lie in a dipole's null, and the budget allows no finer grid.
TEST(AutoMethod, GivesWayToTheElementsIfTheErrorCheckRejectsTheDifferences) {
  const auto dipole_with = [](const std::string& method) {
    return Case::from_text(R"(
      domain = { min = [0, -600], max = [1200, 0] }
      layer = [{ vp = 1500 }]
      boundary.default = "absorbing"
      source = [{ position = [100, -110], frequency = 10 }, { position = [100, -150], frequency = 10, amplitude = -1 }]
      receivers = [{ name = "line", from = [310, -130.02], to = [1150, -130.02], count = 5 }]
      time = { end = 1, sample_interval = 0.004 })",
                           ".", {"solver.work_budget=1", "solver.method=" + method});
  };
  std::string notes;
  const Result result = run(dipole_with("auto"), {[&](Severity, const std::string& text) { notes += text; }, {}});
  EXPECT_THAT(notes, HasSubstr("the elements take over"));
  EXPECT_EQ(relative_error(result, run(dipole_with("fem"))), 0);
}

TEST(SlowJobEstimate, IsNearWhatTheSetUpFinds) {
  for (const std::vector<std::string>& overrides : {{}, rock_below, {"solver.method=fdm"}}) {
    const Case the_case = basin_with(overrides);
    const JobEstimate job = estimate_job(description_of(the_case)).value();
    const std::unique_ptr<Method> method = set_up_case(first_attempt(description_of(the_case)), {});
    const Plan& plan = method->plan();
    EXPECT_NEAR(job.bytes / plan.bytes, 1, 0.3);
    EXPECT_NEAR(job.unknowns / plan.unknowns, 1, 0.3);
    EXPECT_NEAR(job.steps * plan.scheme.dt() / 0.7, 1, 0.3);
  }
}

TEST(Check, SizesAJobThatIsTooLargeForTheMachine) {
  const Case huge = basin_with({"source.frequency=300"});
  std::string warnings;
  EXPECT_THAT(check(huge, {[&](Severity, const std::string& text) { warnings += text; }, {}}),
              AllOf(HasSubstr("unknowns"), HasSubstr(" steps"), HasSubstr("memory"), HasSubstr("core-hours"),
                    HasSubstr("ranks           at least")));
  EXPECT_THAT(warnings, HasSubstr("use more machines"));
  EXPECT_THAT(test::refusal([&] { run(huge); }), HasSubstr("unknowns"));
}

}  // namespace
}  // namespace undula
