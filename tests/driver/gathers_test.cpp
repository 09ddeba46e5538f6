#include "driver/gathers.hpp"

#include <bit>

#include "case/case.hpp"
#include "exact/exact_result.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

/// The big-endian number at those bytes of a file, counted from 0.
std::uint32_t number_in(const std::filesystem::path& file, int offset, int bytes) {
  std::ifstream stream(file, std::ios::binary);
  stream.seekg(offset);
  std::uint32_t number = 0;
  for (int i = 0; i < bytes; ++i) number = number << 8 | stream.get();
  return number;
}

class GathersOfSolid : public testing::Test {
 protected:
  std::vector<std::string> write(const std::vector<std::string>& changes) {
    description = description_of(Case::from_text(R"(
      domain = { min = [0, 0, -500], max = [500, 500, 0] }
      layer = [{ vp = 3000, vs = 1700 }]
      source = [{ position = [100, 110, -120], frequency = 30, type = "force", force = [1, 2, 3] }]
      receivers = [{ name = "a", positions = [[150, 130, -90], [160, 170, -180]] }]
      time = { end = 0.1, sample_interval = 0.01 }
      output.segy = true)",
                                                 ".", changes));
    result = exact_result(description);
    result.sources = {description.survey.sources[0].position};
    write_result(result, file);
    std::vector<std::string> names;
    for (const auto& path : Gathers(description).write(result, {}, file, 7, {})) names.push_back(path.filename());
    return names;
  }

  test::Scratch scratch;
  std::filesystem::path file = scratch.path() / "r.h5";
  CaseDescription description;
  Result result;
};

TEST_F(GathersOfSolid, HaveAFileAComponentWithItsCodesAndSamples) {
  EXPECT_THAT(write({"receivers.0.record=['pressure', 'displacement', 'velocity']"}),
              testing::ElementsAre("r.a.sgy", "r.a.ux.sgy", "r.a.uy.sgy", "r.a.uz.sgy", "r.a.vx.sgy", "r.a.vy.sgy",
                                   "r.a.vz.sgy"));
  for (const auto& [name, quantity, trace, code, unit] : {std::tuple("r.a.sgy", "pressure", 1, 11U, 1U),
                                                          {"r.a.ux.sgy", "displacement", 3, 14U, 5U},
                                                          {"r.a.uy.sgy", "displacement", 4, 13U, 5U},
                                                          {"r.a.vz.sgy", "velocity", 5, 12U, 6U}}) {
    const std::filesystem::path gather = scratch.path() / name;
    constexpr int second_trace = 3600 + 240 + 4 * 11;
    EXPECT_EQ(number_in(gather, 3256, 2), 2) << name;
    EXPECT_EQ(number_in(gather, second_trace + 28, 2), code) << name;
    EXPECT_EQ(number_in(gather, second_trace + 202, 2), unit) << name;
    EXPECT_EQ(std::bit_cast<float>(number_in(gather, second_trace + 240 + 4 * 9, 4)),
              static_cast<float>(result.receivers["a"].quantities[quantity].values[11 * trace + 9]));
  }
}

TEST_F(GathersOfSolid, AreCompleteWithEveryComponentOfTheDefaultThatTheResultTook) {
  EXPECT_THAT(write({"domain={min=[0, -500], max=[500, 0]}", "layer=[{vp=1500}, {top=-100, vp=3000, vs=1700}]",
                     "source=[{position=[100, -80], frequency=10}]", "receivers.0.positions=[[150, -130]]"}),
              testing::ElementsAre("r.a.ux.sgy", "r.a.uz.sgy"));
  const Gathers gathers(description);
  EXPECT_EQ(gathers.files(file).size(), 3);
  EXPECT_TRUE(gathers.are_complete(file, 7));
  EXPECT_FALSE(gathers.are_complete(file, 8));
  std::filesystem::remove(scratch.path() / "r.a.uz.sgy");
  EXPECT_FALSE(gathers.are_complete(file, 7));
}

}  // namespace
}  // namespace undula
