#include "case/tables/point_table.hpp"

#include "tests/support/scratch.hpp"

namespace undula {
namespace {

using Points = std::vector<Position>;

TEST(PointTable, IsTheSameHoweverItIsSaved) {
  const std::vector<const char*> spellings = {
      "100.5 -20\n1250 -30.25\n",
      "  100.5 \t -20 \n\n\t1250\t\t-30.25",
      "100.5,-20\n1250, -30.25\n",
      "100.5,-20,\n1250,-30.25,\n,,\n",
      "100,5;-20\n1250;-30,25\n",
      "100,5 -20\n1250 -30,25\n",
      "\"100,5\",\"-20\"\n\"1250\",\"-30,25\"\n",
      "1.005d2 -2.D1\n+1.25E3 −30.25\n",
      "# survey 7, 2 points\n100.5 -20  # a well\n% 5 5\n1250 -30.25\n",
      "Ridge profile of 1980\n\n100.5 -20\n1250 -30.25\n",
      "Abstand;H\xF6he\n100,5;-20\n1250;-30,25\n",
      "x (m) z (m)\n100.5 -20\n1250 -30.25\n",
      "# z_m x_m\n-20 100.5\n-30.25 1250\n",
      "A1 100.5 -20\nB2 1250 -30.25\n",
      "well #1\t100.5\t-20\nwell #2\t1250\t-30.25\n",
      "\"Ridge, north\",100.5,-20\nB,1250,-30.25\n",
      "sep=,\nRows,2\nID,Elevation,Easting,note\n,m,m,\n1,-20,100.5,\n2,-30.25,1250,moved\n",
      ",x,y\n0,100.5,-20\n1,1250,-30.25\n",
  };
  for (const char* text : spellings) {
    EXPECT_EQ(parse_point_table(text, 2, "t").points, (Points{{100.5, -20}, {1250, -30.25}})) << text;
  }
}

TEST(PointTable, KeepsEveryDigitAndTheLineOfEachPoint) {
  const PointTable table = parse_point_table("northing easting z\n\n5127401.91810055 553910.515393343 7\n", 3, "t");
  EXPECT_EQ(table.points, (Points{{553910.515393343, 5127401.91810055, 7}}));
  EXPECT_EQ(table.lines, std::vector<std::size_t>{3});
}

TEST(PointTable, IsRefusedRatherThanMisread) {
  const std::vector<std::pair<const char*, const char*>> mistakes = {
      {"", "t: the file holds no points"},
      {"x,z\n", "t: the file holds no points"},
      {"1 2 3\n4 5 6\n", R"(t:1: "1 2 3" should be "x z" or "name x z", since the case is 2D)"},
      {"x,y,z\n1,2,3\n", "t:1: the header names x, y and z, but the case is 2D"},
      {"1 2\n3\n", R"(t:2: "3" has 1 fields where the table has 2)"},
      {"x,z\n1,250.5,-20\n", "t:2: \"1,250.5,-20\" has 3 fields"},
      {"1O0 -20\n200 -20\n", "t:1: "},
      {"A,n/a,n/a\nB,1,2\n", R"(t:1: "n/a" in column 2 is not a coordinate)"},
      {"1,2\n#N/A,3\n", R"(t:2: "#N/A" in column 1)"},
      {"1 2\n3 nan\n", R"(t:2: "nan" in column 2)"},
      {"1 2\n3 -inf\n", R"(t:2: "-inf" in column 2)"},
      {"1,250\t-20\n900\t-20\n", R"(t:1: "1,250" could have decimals or thousands)"},
      {"900;-20\n1.250;-20\n", R"(t:2: "1.250" could have decimals or thousands)"},
      {"1.250;-20,5\n", "use one decimal mark"},
      {"x,depth\n1,2\n", "the last axis points up"},
      {"x_km z_km\n1 2\n", "convert it to metres"},
      {"x,z\nft,ft\n1,2\n", "t:2: a column of coordinates is labelled \"ft\""},
      {"lon,elevation\n1,2\n", "project the points"},
      {"height,range\n1,2\n", "in the order of the axes"},
      {"x1,x2,z\n1,2,3\n", R"(both "x1" and "x2" could be x)"},
      {"A,1,2\nB,3,4\nTotal,4,6\n", "t:3: the row \"Total\" looks like a total"},
  };
  for (const auto& mistake : mistakes) {
    SCOPED_TRACE(mistake.first);
    EXPECT_THAT(test::refusal([&] { parse_point_table(mistake.first, 2, "t"); }), testing::HasSubstr(mistake.second));
  }
}

}  // namespace
}  // namespace undula
