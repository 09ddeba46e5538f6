#include <iterator>

#include "io/checkpoint_file.hpp"
#include "io/digest.hpp"
#include "io/output_file.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

StateTour tour_of(std::vector<std::vector<int>>& parts) {
  return [&parts](const StateVisitor& visit) {
    for (std::vector<int>& part : parts) visit("part", std::as_writable_bytes(std::span(part)));
  };
}

class CheckpointFile : public testing::Test {
 protected:
  CheckpointFile() { write_checkpoint(file, {11, 22, 33}, tour_of(state)); }

  test::Scratch scratch;
  std::filesystem::path file = scratch.path() / "a.checkpoint";
  std::vector<std::vector<int>> state{{1, 2, 3}, {}, {4}};
};

TEST(Digest, GivesThePublishedValueOfFnv1a) {
  Digest digest;
  digest.add_bytes("foobar", 6);
  EXPECT_EQ(digest.value(), 0x85944171f73967e8);
}

TEST_F(CheckpointFile, RestoresItsState) {
  EXPECT_EQ(examine_checkpoint(file).step, 33);
  std::vector<std::vector<int>> restored{{0, 0, 0}, {}, {0}};
  read_checkpoint(file, tour_of(restored));
  EXPECT_EQ(restored, state);
}

TEST_F(CheckpointFile, IsRefusedWithAnyByteChangedOrAnyEndCutOff) {
  std::ifstream stream(file, std::ios::binary);
  const std::string whole(std::istreambuf_iterator<char>(stream), {});
  for (std::size_t i = 0; i < whole.size(); ++i) {
    std::string changed = whole;
    changed[i] ^= 4;
    EXPECT_THAT(test::refusal([&] { examine_checkpoint(scratch.write("changed", changed)); }),
                testing::HasSubstr(i / 8 == 1 ? "format version" : "damaged"));
    EXPECT_THAT(test::refusal([&] { examine_checkpoint(scratch.write("short", whole.substr(0, i))); }),
                testing::HasSubstr("damaged"));
  }
}

TEST_F(CheckpointFile, IsRefusedByAStateOfOtherParts) {
  using Parts = std::vector<std::vector<int>>;
  for (Parts other : {Parts{{0, 0}, {}, {0, 0}}, Parts{{0, 0, 0}, {}}, Parts{{0, 0, 0}, {}, {0}, {0}}}) {
    EXPECT_THAT(test::refusal([&] { read_checkpoint(file, tour_of(other)); }), testing::HasSubstr("does not fit"));
  }
}

TEST(PartialFiles, AreRemovedOnlyOnceTheirWriterIsGone) {
  namespace fs = std::filesystem;
  test::Scratch scratch;
  const fs::path target = scratch.path() / "a.h5";
  const PartialFile live(target);
  const fs::path dead = PartialFile(target).path();
  scratch.write(dead.filename(), "left by a killed process");
  const fs::path young = scratch.write(".undula-elsewhere-1.part", "");
  const fs::path old = scratch.write(".undula-elsewhere-2.part", "");
  fs::last_write_time(old, fs::last_write_time(old) - std::chrono::hours(25));
  remove_stale_partial_files(target);
  EXPECT_THAT(std::vector<fs::path>(fs::directory_iterator(scratch.path()), {}),
              testing::UnorderedElementsAre(live.path(), young));
}

}  // namespace
}  // namespace undula
