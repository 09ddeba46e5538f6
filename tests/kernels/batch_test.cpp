// Shots that a GPU steps together, against the same shots one after the other.
#include <gmock/gmock.h>

#include "case/case.hpp"
#include "driver/set_up.hpp"
#include "driver/time_loop.hpp"

namespace undula {
namespace {

/// The first two shots are in one cell, and the last has lost a receiver beyond the model's edge.
constexpr std::string_view towed_line = R"(
  domain = { min = [0, -180], max = [240, 0] }
  source = [{ positions = [[100, -50], [101, -50], [140, -60], [190, -40], [215, -45]], frequency = 20 }]
  time = { end = 0.2, sample_interval = 0.004 }
  survey.separate_shots = true
  output.snapshot_times = [0.12]
  boundary = { default = "absorbing", top = "free", xmin = "rigid" }
  solver.absorbing_thickness = 60
  solver.degree = 2
)";

struct Model {
  std::string name;
  std::string keys;
  std::string report{};  ///< a part of what the plan says of it
};

std::ostream& operator<<(std::ostream& out, const Model& model) { return out << model.name; }

const std::string streamer = R"(
  solver.size = 45
  receivers = [{ name = "a", relative_to = "source", positions = [[-40, -10], [-10, -70], [40, -20]] }]
)";
const std::string rock = "vp = 2400, vs = 1400, rho = 2100";

const std::vector<Model> models{
    {"LossySeaBed",
     "attenuation.reference_frequency = 12\nlayer = [{ vp = 1500, qp = 30 }, { top = -90, qp = 40, qs = 20, " + rock +
         " }]" + streamer,
     "attenuation"},
    {"SealedPores",
     R"(solver.dt = 5e-4
        layer = [{ vp = 1500 }, { top = -90, pores = "sealed", porosity = 0.3, tortuosity = 2, permeability = 1e-11, )"
     "viscosity = 1e-3, grain_density = 2650, grain_modulus = 36e9, frame_modulus = 4e9, shear_modulus = 4e9, "
     "fluid_density = 1000, fluid_modulus = 2.2e9 }]" +
         streamer},
    {"Sponge", "layer = [{ vp = 1500 }, { top = -90, vp = 1600, vs = 200, rho = 1800 }]" + streamer, "sponge"},
    {"LocalSteps",
     R"(layer = [{ vp = 1500 }]
        solver.tolerance = 0.1
        solver.refinement = 0
        receivers = [{ name = "a", positions = [[102.5, -50], [200, -100]] }])",
     "local steps"}};

std::vector<double> numbers_in(const Result& result) {
  std::vector<double> all = result.receivers.at("a").quantities.at("pressure").values;
  all.insert(all.end(), result.snapshots.pressure.begin(), result.snapshots.pressure.end());
  return all;
}

Bytes state_of(Recording& recording) {
  Bytes state;
  recording.visit_state([&](const std::string& name, std::span<std::byte> bytes) {
    if (name != "stepping seconds") state.insert(state.end(), bytes.begin(), bytes.end());
  });
  return state;
}

class Batch : public testing::TestWithParam<Model> {};

TEST_P(Batch, HasTheBitsOfSingleShots) {
  CaseDescription description = description_of(Case::from_text(std::string(towed_line) + GetParam().keys));
  const auto alone = set_up_case(description, {});
  std::string report;
  for (const auto& [label, text] : alone->plan().report) report.append(label).append(text);
  EXPECT_THAT(report, testing::HasSubstr(GetParam().report));
  description.options.shots_in_batch = 3;
  const auto together = set_up_case(description, {}, alone->plan().saved_plan);

  for (const std::vector<Shot>& shots : {std::vector<Shot>{0, 4, 1}, std::vector<Shot>{3, 2}}) {
    ShotBatch batch(*together, shots);
    batch.advance({});
    const Bytes state = state_of(batch[1]);
    while (!batch.finished()) batch.advance({});
    const std::vector<Result> results = batch.take_results();
    for (std::size_t i = 0; i < shots.size(); ++i) {
      Recording single(*alone, shots[i]);
      single.advance();
      if (i == 1) {
        EXPECT_TRUE(state_of(single) == state);
      }
      while (!single.finished()) single.advance();
      const std::vector<double> expected = numbers_in(single.take_result());
      EXPECT_GT(std::ranges::max(expected), 0);
      EXPECT_TRUE(numbers_in(results[i]) == expected) << "shot " << *shots[i];
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Of, Batch, testing::ValuesIn(models), testing::PrintToStringParamName());

}  // namespace
}  // namespace undula
