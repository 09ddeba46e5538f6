#include "mesh/msh_reader.hpp"

#include <algorithm>
#include <bit>
#include <random>

#include "tests/mesh/msh_text.hpp"
#include "tests/support/scratch.hpp"

namespace undula::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string two_triangles() { return msh2(unit_square(), {"1 2 2 5 9 1 2 3", "2 2 2 5 9 1 3 4"}); }

std::string refusal_of_msh(const std::string& bytes) {
  return refusal([&] { parse_msh(bytes, "m.msh"); });
}

void expect_two_triangles(const MshFile& file) {
  ASSERT_EQ(file.nodes.size(), 4);
  EXPECT_THAT(file.nodes[2], ElementsAre(1, 1, 0));
  ASSERT_EQ(file.blocks.size(), 1);
  EXPECT_EQ(file.blocks[0].entity, 9);
  EXPECT_THAT(file.blocks[0].groups, ElementsAre(5));
  EXPECT_THAT(file.blocks[0].tags, ElementsAre(1, 2));
  EXPECT_THAT(file.blocks[0].nodes, ElementsAre(0, 1, 2, 0, 2, 3));
}

/// Appends text as it is, and numbers in binary.
struct BinaryFile {
  bool swapped = false;
  std::string bytes{};

  BinaryFile& text(std::string_view words) {
    bytes += words;
    return *this;
  }
  template <typename T>
  BinaryFile& put(std::initializer_list<T> values) {
    for (const T value : values) {
      auto raw = std::bit_cast<std::array<char, sizeof(T)>>(value);
      if (swapped) std::reverse(raw.begin(), raw.end());
      bytes.append(raw.begin(), raw.end());
    }
    return *this;
  }
};

std::string binary_version2(bool swapped) {
  BinaryFile file{swapped};
  file.text("$MeshFormat\n2.2 1 8\n").put({1}).text("\n$EndMeshFormat\n$Nodes\n4\n");
  // The first bytes of these tags are a line feed, a space, a carriage return and a tab.
  file.put({10}).put({0., 0., 0.}).put({32}).put({1., 0., 0.}).put({13}).put({1., 1., 0.}).put({9}).put({0., 1., 0.});
  file.text("\n$EndNodes\n$Elements\n2\n").put({2, 2, 2}).put({1, 5, 9, 10, 32, 13}).put({2, 5, 9, 10, 13, 9});
  return file.text("\n$EndElements\n").bytes;
}

template <typename Size>
std::string binary_version4(bool swapped, Size nodes = 4) {
  BinaryFile file{swapped};
  file.text(fmt::format("$MeshFormat\n4.1 1 {}\n", sizeof(Size))).put({1}).text("\n$EndMeshFormat\n$Entities\n");
  file.put<Size>({0, 0, 1, 0}).put({9}).put({0., 0., 0., 1., 1., 0.});
  file.put<Size>({1}).put({5});
  file.put<Size>({0}).text("\n$EndEntities\n$Nodes\n");
  file.put<Size>({1, nodes, 1, 4}).put({2, 9, 0});
  file.put<Size>({4, 1, 2, 3, 4}).put({0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0.});
  file.text("\n$EndNodes\n$Elements\n").put<Size>({1, 2, 1, 2});
  file.put({2, 9, 2}).put<Size>({2, 1, 1, 2, 3, 2, 1, 3, 4});
  return file.text("\n$EndElements\n").bytes;
}

/// With parametric nodes, sparse tags, a negative group and a bounding box that overflows.
constexpr const char* text_version4 =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
    "$Entities\n0 0 1 0\n9 1.797693134862316e+308 0 0 1 1 0 1 -5 0\n$EndEntities\n"
    "$Nodes\n2 4 7 9000000000000\n0 1 0 1\n70\n0 0 0\n"
    "2 9 1 3\n9000000000000\n7\n8\n1 0 0 .1 .2\n+1.0E0 1 0 .3 .4\n0 1 0 .5 .6\n$EndNodes\n"
    "$Elements\n1 2 1 2\n2 9 2 2\n1 70 9000000000000 7 \n2 70 7 8\n$EndElements\n";

std::vector<std::string> every_flavour() {
  return {two_triangles(),
          text_version4,
          binary_version2(false),
          binary_version2(true),
          binary_version4<std::uint64_t>(false),
          binary_version4<std::uint64_t>(true),
          binary_version4<std::uint32_t>(false)};
}

TEST(MshReader, ReadsBothVersionsAsTextAndInEitherByteOrder) {
  for (const std::string& bytes : every_flavour()) expect_two_triangles(parse_msh(bytes, "m.msh"));
}

TEST(MshReader, ReadsFilesSavedOnWindows) {
  const MshFile file = parse_msh("\xEF\xBB\xBF" + replaced(two_triangles(), "\n", "\r\n"), "m.msh");
  expect_two_triangles(file);
  EXPECT_THAT(file.blocks[0].lines, ElementsAre(13, 14));

  std::string utf16 = "\xFF\xFE";
  for (const char letter : two_triangles()) utf16 += {letter, '\0'};
  expect_two_triangles(parse_msh(utf16, "m.msh"));
}

TEST(MshReader, SkipsUnknownSectionsAndKeepsCountingLines) {
  const std::string comments = "$Comments\n$Nodes\n$EndComments\n";
  const MshFile file = parse_msh(comments + two_triangles() + "$NodeData\n1 2\n$EndNodeData", "m.msh");
  expect_two_triangles(file);
  EXPECT_THAT(file.blocks[0].lines, ElementsAre(16, 17));
}

TEST(MshReader, ReadsParametricNodesOfVersionTwo) {
  const Lines nodes = {"1 0 0 0 0 1", "2 1 0 0 1 1 .5", "3 1 1 0 2 9 .5 .5", "4 0 1 0 3 1"};
  const std::string text = msh2(nodes, {"1 2 2 5 9 1 2 3", "2 2 4 5 9 1 3 1 3 4"});
  expect_two_triangles(parse_msh(replaced(text, "Nodes", "ParametricNodes"), "m.msh"));
}

TEST(MshReader, GivesPartitionsTheEntityAndGroupsOfTheirWhole) {
  const std::string partitions =
      "$PartitionedEntities\n2\n0\n0 0 1 0\n11 2 9 1 1 0 0 0 1 1 0 1 5 0\n$EndPartitionedEntities\n$Nodes";
  expect_two_triangles(parse_msh(replaced(replaced(text_version4, "$Nodes", partitions), "2 9 2 2", "2 11 2 2"), "m"));
}

TEST(MshReader, KeepsNamesApartByDimension) {
  const MshFile file = parse_msh(msh2(unit_square(), {}, {"1 1 \"sea bed\"", "2 1 \"rock\""}), "m.msh");
  EXPECT_EQ(file.group_names.at({1, 1}), "sea bed");
  EXPECT_EQ(file.group_names.at({2, 1}), "rock");
}

TEST(MshReader, MergesAnElementThatIsRepeatedForSeveralGroups) {
  const MshFile file = parse_msh(msh2(unit_square(), {"1 2 2 6 9 1 2 3", "2 2 2 5 9 1 3 4", "3 2 2 5 9 2 3 1"}), "m");
  ASSERT_EQ(file.blocks.size(), 2);
  EXPECT_THAT(file.blocks[0].groups, ElementsAre(5));
  EXPECT_THAT(file.blocks[0].nodes, ElementsAre(0, 2, 3));
  EXPECT_THAT(file.blocks[1].groups, ElementsAre(5, 6));
  EXPECT_EQ(file.blocks[1].size(), 1);
}

TEST(MshReader, RefusesEveryTruncation) {
  for (const std::string& bytes : every_flavour()) {
    for (std::size_t size = 0; size + 1 < bytes.size(); ++size) {
      EXPECT_THAT(refusal_of_msh(bytes.substr(0, size)), testing::StartsWith("m.msh")) << size;
    }
  }
  EXPECT_THAT(refusal_of_msh(two_triangles().substr(0, 104)), HasSubstr("truncated"));
}

TEST(MshReader, NamesTheLineAndValueOfAFault) {
  const std::array<std::array<std::string, 3>, 12> faults{{
      {"3 1 1 0", "3 1 nan 0", "m.msh:8: a node has the coordinate nan"},
      {"3 1 1 0", "3 1 1,5 0", "m.msh:8: found \"1,5\" where a coordinate should be"},
      {"3 1 1 0", "3 1 1", "m.msh:8: the line ends where a coordinate should be"},
      {"3 1 1 0", "3 1 1 0 7", "m.msh:8: \"7\" is one value too many"},
      {"3 1 1 0", "2 1 1 0", "defines node 2 twice"},
      {"1 3 4", "1 3 44", "m.msh:14: element 2 uses node 44"},
      {"$Nodes\n4", "$Nodes\n99999999999999", "m.msh:5: the remaining 100 bytes cannot hold 99999999999999 nodes"},
      {"$Nodes\n4", "$Nodes\n5", "m.msh:10: found \"$EndNodes\" where a node number should be"},
      {"$Nodes\n4", "$Nodes\n3", "m.msh:9: found \"4\" where $EndNodes should be"},
      {"2.2 0 8", "4 0 8", "m.msh:2: this is MSH version \"4\""},
      {"2 2 2 5 9", "2 5 2 5 9", "m.msh:14: element type 5 is a hexahedron"},
      {"$MeshFormat", "Point(1)", "m.msh:1: found \"Point(1)\" where an MSH file has $MeshFormat"},
  }};
  for (const auto& [from, to, message] : faults) {
    EXPECT_THAT(refusal_of_msh(replaced(two_triangles(), from, to)), HasSubstr(message));
  }
}

TEST(MshReader, NamesTheByteOfAFaultInBinaryData) {
  const std::string bytes = binary_version4<std::uint64_t>(false, 1ULL << 60);
  EXPECT_THAT(refusal_of_msh(bytes), HasSubstr(fmt::format("m.msh, byte {}: ", bytes.find("$Nodes") + 15)));
  EXPECT_THAT(refusal_of_msh(bytes), HasSubstr("cannot hold 1152921504606846976 nodes"));
  EXPECT_THAT(refusal_of_msh(binary_version4<std::uint64_t>(false, 5)), HasSubstr("4 nodes, but its header counts 5"));
}

TEST(MshReader, DamagedFilesAreRefusedOrReadWithValidIndices) {
  std::mt19937 random(1);
  for (const std::string& intact : every_flavour()) {
    for (int trial = 0; trial < 500; ++trial) {
      std::string bytes = intact;
      bytes[random() % bytes.size()] = static_cast<char>(trial % 2 == 0 ? random() : '0' + random() % 10);
      try {
        const MshFile file = parse_msh(bytes, "m.msh");
        for (const MshBlock& block : file.blocks) {
          EXPECT_LT(*std::max_element(block.nodes.begin(), block.nodes.end()), std::ssize(file.nodes));
        }
      } catch (const InputError& error) {
        EXPECT_THAT(error.what(), testing::StartsWith("m.msh"));
      }
    }
  }
}

TEST(MshReader, RefusesAMissingFile) {
  const Scratch scratch;
  EXPECT_THAT(refusal([&] { read_msh(scratch.path() / "none.msh"); }), HasSubstr("none.msh: cannot read the mesh"));
}

}  // namespace
}  // namespace undula::test
