// The program as a user meets it.
#include <algorithm>
#include <limits>

#include "base/process.hpp"
#include "base/text.hpp"
#include "tests/support/compare.hpp"
#include "tests/support/scratch.hpp"
#include "undula/result.hpp"

namespace undula {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::StartsWith;

constexpr std::string_view pond = R"([domain]
min = [0, -300]
max = [400, 0]
[[layer]]
vp = 1500
[boundary]
default = "free"
[[source]]
position = [150, -150]
frequency = 10
[[receivers]]
name = "line"
from = [250, -150]
to = [300, -100]
count = 2
[time]
end = 0.3
sample_interval = 0.01
)";

struct Outcome {
  int status;
  std::string output;
  std::string messages;
};

class Program : public testing::Test {
 protected:
  Program() { scratch.write("pond.toml", pond); }

  /// The shell serves only to keep the two streams apart.
  Outcome undula(std::vector<std::string> arguments, const std::map<std::string, std::string>& environment = {}) {
    arguments.insert(arguments.begin(), {"sh", "-c", R"(exec "$0" "$@" 2>messages)", UNDULA_PROGRAM});
    const Ending ending = run_process({arguments, environment, scratch.path(), path("output")});
    EXPECT_EQ(ending.signal, 0);
    return {ending.status, read_text(path("output")), read_text(path("messages"))};
  }

  void expect_refusal(const std::vector<std::string>& arguments, const std::string& message) {
    const Outcome outcome = undula(arguments);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_EQ(outcome.output, "");
    EXPECT_THAT(outcome.messages, HasSubstr(message));
  }

  void write_trace(const std::string& name, double last_value) const {
    Result result;
    result.time = {0, 1};
    result.receivers["a"] = {{{0, 0}}, {{"pressure", {"Pa", 1, {4, last_value}}}}};
    write_result(result, path(name));
  }

  [[nodiscard]] fs::path path(const std::string& name) const { return scratch.path() / name; }

  [[nodiscard]] std::vector<double> pressure_in(const std::string& name) const {
    return read_result(path(name)).receivers.at("line").quantities.at("pressure").values;
  }

  test::Scratch scratch;
};

TEST_F(Program, PrintsHelpAndVersion) {
  const Outcome help = undula({"run", "--help"});
  EXPECT_EQ(help.status, 0);
  EXPECT_THAT(help.output, HasSubstr("--threads"));
  const Outcome version = undula({"--version"});
  EXPECT_EQ(version.status, 0);
  EXPECT_THAT(version.output, testing::MatchesRegex("undula [0-9]+\\.[0-9]+\\.[0-9]+.*"));
}

TEST_F(Program, RefusesWrongUsage) {
  expect_refusal({}, "compare");
  expect_refusal({"chek", "pond.toml"}, "did you mean check?");
  expect_refusal({"pond.toml"}, "did you mean undula run pond.toml?");
  expect_refusal({"run"}, "case is required");
  expect_refusal({"run", "pond.toml", "--fast"}, "--fast");
  expect_refusal({"run", "pond.toml", "--threads", "0"}, "--threads");
  expect_refusal({"run", "lake.toml"}, "lake.toml: cannot open the file");
  expect_refusal({"run", "pond.toml", "-o", "gone/a.h5"}, "there is no folder gone");
  expect_refusal({"run", "pond.toml", "-o", "./pond.toml"}, "would replace the input");
  expect_refusal({"compare", "pond.toml", "pond.toml"}, "not an HDF5 file");
  expect_refusal({"compare", "a.h5", "b.h5", "--tolerance", "nan"}, "--tolerance");
  expect_refusal({"compare", "a.h5", "b.h5", "--tolerance", ""}, "--tolerance");
  expect_refusal({"plot", "a.h5", "--kind", "movie"}, "--kind");
  expect_refusal({"plot", "a.h5", "-o", ""}, "the value is empty");
  expect_refusal({"plot", "a.h5"}, "a.h5: cannot open the file");
  expect_refusal({"bench", "--threads", "0"}, "--threads");
}

TEST_F(Program, RunsACaseIntoAFileOfTheSameName) {
  write_trace("pond.h5", 0);
  const Outcome outcome = undula({"run", "--set", "solver.time_order=4", "pond.toml", "--set", "time.end=0.25"});
  ASSERT_EQ(outcome.status, 0) << outcome.messages;
  EXPECT_EQ(outcome.output, "");
  EXPECT_THAT(outcome.messages, HasSubstr("wrote pond.h5: 2 receivers, 26 samples"));
  const Result result = read_result(path("pond.h5"));
  EXPECT_EQ(result.time_order, 4);
  EXPECT_THAT(result.resolved_case, HasSubstr("delay = 0.15"));
}

TEST_F(Program, GivesTheSameBitsOnOneThreadAndTwo) {
  for (const std::string threads : {"1", "2"}) {
    const Outcome outcome =
        undula({"run", "pond.toml", "--set", "solver={degree=2, size=5}", "--threads", threads, "-o", threads + ".h5"});
    ASSERT_EQ(outcome.status, 0) << outcome.messages;
  }
  EXPECT_GT(test::largest(pressure_in("1.h5")), 0.01);
  EXPECT_EQ(pressure_in("1.h5"), pressure_in("2.h5"));
}

TEST_F(Program, GivesTheSameBitsOnOneThreadAndTwoWithDifferences) {
  for (const std::string threads : {"1", "2"}) {
    ASSERT_EQ(
        undula({"run", "pond.toml", "-o", threads + ".h5", "--set", "solver.method=fdm", "--threads", threads}).status,
        0);
  }
  EXPECT_EQ(pressure_in("1.h5"), pressure_in("2.h5"));
  EXPECT_THAT(pressure_in("1.h5"), testing::Contains(testing::Gt(0.01)));
}

TEST_F(Program, RunsANamedStudyAndDrawsIt) {
  EXPECT_THAT(undula({"bench", "--list"}).output, HasSubstr("throughput"));
  expect_refusal({"bench", "mseh"}, "did you mean mesh?");
  expect_refusal({"bench", "mesh", "-o", "pond.toml"}, "cannot make this folder");
  const Outcome outcome = undula({"bench", "mesh", "-o", "studies/first"});
  EXPECT_EQ(outcome.status, 0) << outcome.messages;
  EXPECT_EQ(outcome.output, "studies/first/figure-2-mesh.png\n");
  EXPECT_THAT(read_result(path("studies/first/mesh.h5")).mesh.vp, testing::Contains(3000));
}

TEST_F(Program, RepeatsTheExperimentsOnTrefftzDG) {
  const Outcome outcome = undula({"bench", "trefftz-orders", "trefftz-layers"});
  EXPECT_EQ(outcome.output, "bench/trefftz-orders.png\nbench/trefftz-layers.png\n") << outcome.messages;
  EXPECT_THAT(read_text(path("bench/trefftz-orders.csv")), testing::ContainsRegex("3,4,energy,0.025,.*,1.9[78]..e-06"));
  EXPECT_THAT(read_text(path("bench/trefftz-layers.csv")), HasSubstr("4,0.33333"));
}

// Lumped bilinear squares make second differences along an axis, whose error is 1 - sin(pi / 16) / (pi / 16) =
// 0.006413. Nonconforming squares have half of that.
TEST_F(Program, MeasuresTheDispersionOfNonconformingElements) {
  const Outcome outcome = undula({"bench", "dispersion"});
  EXPECT_EQ(outcome.output, "bench/dispersion.png\n") << outcome.messages;
  EXPECT_THAT(read_text(path("bench/dispersion.csv")), testing::AllOf(HasSubstr("SV,bilinear,lumped,16,0.006413"),
                                                                      HasSubstr("SH,nonconforming,lumped,16,0.0032")));
}

TEST_F(Program, ReplacesAForeignFileOnlyIfItIsNamed) {
  scratch.write("pond.h5", "a reference");
  const auto aside = undula({"run", "pond.toml"});
  EXPECT_EQ(aside.status, 0) << aside.messages;
  EXPECT_THAT(aside.messages, HasSubstr("the result goes to pond.result.h5"));
  EXPECT_EQ(read_text(path("pond.h5")), "a reference");
  EXPECT_EQ(pressure_in("pond.result.h5").size(), 62);

  scratch.write("pond.result.h5", "another");
  expect_refusal({"run", "pond.toml"}, "name the output with -o");
  EXPECT_EQ(undula({"run", "pond.toml", "-o", "pond.h5"}).status, 0);
  EXPECT_EQ(pressure_in("pond.h5").size(), 62);
}

TEST_F(Program, KeepsAnEarlierResultWhenARunIsRefused) {
  write_trace("pond.h5", 7);
  expect_refusal({"run", "pond.toml", "--set", "solver.dt=0.1"}, "--set solver.dt");
  expect_refusal({"run", "pond.toml", "--set", "receivers.0.to=[300, 12]"}, "\"line\"");
  EXPECT_EQ(read_result(path("pond.h5")).receivers.at("a").quantities.at("pressure").values.back(), 7);
}

TEST_F(Program, ChecksACaseWithoutWriting) {
  const Outcome outcome = undula({"check", "pond.toml", "--set", "solver.degree=3"});
  EXPECT_EQ(outcome.status, 0) << outcome.messages;
  EXPECT_THAT(outcome.output, HasSubstr("tri3n12"));
  EXPECT_FALSE(fs::exists(path("pond.h5")));
}

TEST_F(Program, ComparesAgainstATolerance) {
  write_trace("reference.h5", 1);
  write_trace("result.h5", 1.5);
  const Outcome plain = undula({"compare", "result.h5", "reference.h5"});
  EXPECT_EQ(plain.status, 0);
  EXPECT_EQ(plain.output, "1.250000e-01\n");
  EXPECT_EQ(undula({"compare", "result.h5", "reference.h5", "--tolerance", "0.125"}).status, 0);
  EXPECT_EQ(undula({"compare", "result.h5", "reference.h5", "--tolerance", "0.12"}).status, 1);
}

TEST_F(Program, PlotsAResultOfAnyNameAndPrintsThePath) {
  write_trace("-a $b^$; é.h5", 1);
  scratch.write("numpy.py", "raise SystemExit(3)");
  const Outcome outcome = undula({"plot", "--", "-a $b^$; é.h5"});
  EXPECT_EQ(outcome.status, 0) << outcome.messages;
  EXPECT_EQ(outcome.output, "-a $b^$; é.png\n");
  EXPECT_GT(fs::file_size(path("-a $b^$; é.png")), 10'000);
}

TEST_F(Program, EndsARunWithSnapshotsAndAPictureOfTheFileThatItChose) {
  scratch.write("pond.h5", "a reference");
  const Outcome outcome = undula({"run", "pond.toml", "--plot", "--set", "output.snapshot_times=[0.2]"});
  EXPECT_EQ(outcome.status, 0) << outcome.messages;
  EXPECT_THAT(outcome.messages, HasSubstr("wrote pond.result.xdmf"));
  EXPECT_EQ(outcome.output, "pond.result.png\n");
}

TEST_F(Program, WithoutPythonSaysWhatToInstallAndStillRuns) {
  const Outcome run = undula({"run", "pond.toml", "--plot"}, {{"UNDULA_PYTHON", "./gone"}});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.messages, HasSubstr("there is no picture, but the result pond.h5 is complete"));
  const Outcome plot = undula({"plot", "pond.h5"}, {{"UNDULA_PYTHON", "false"}});
  EXPECT_EQ(plot.status, 1);
  EXPECT_THAT(plot.messages, HasSubstr("python3-matplotlib"));
}

TEST_F(Program, NeverPassesNaN) {
  write_trace("reference.h5", 1);
  write_trace("result.h5", std::numeric_limits<double>::quiet_NaN());
  const Outcome outcome = undula({"compare", "result.h5", "reference.h5"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.messages, StartsWith("failed: the result holds NaN"));
}

}  // namespace
}  // namespace undula
