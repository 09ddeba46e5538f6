#include "tests/case/small_case.hpp"

namespace undula {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Points = std::vector<Position>;
using LocatedPoints = test::SmallCase;

TEST_F(LocatedPoints, KeepsItsKeysInTheResolvedCase) {
  const CaseDescription description = read_back(
      {"survey.separate_shots=true", "output={segy=true, checkpoint_interval=60}", "solver.absorbing_thickness=250",
       "source.1={from=100, to=[300], count=3, depth=10, wavelet='ormsby', corners=[5, 10, 40, 60]}",
       R"(receivers.0={name='a', positions=[5, [7]], depth=0, stations=['<é "1">', '']})"});
  EXPECT_TRUE(description.survey.separate_shots);
  EXPECT_TRUE(description.options.output.segy && description.options.output.segy->value);
  EXPECT_EQ(description.options.output.checkpoint_interval, 60);
  EXPECT_EQ(description.options.absorbing_thickness.value_or(Given<double>{}).value, 250);
  ASSERT_EQ(description.survey.sources.size(), 4);
  EXPECT_FALSE(description.survey.sources[0].depth);
  EXPECT_EQ(description.survey.sources[2].position, (Position{200, 0}));
  EXPECT_EQ(description.survey.sources[2].depth, 10);
  EXPECT_THAT(description.survey.sources[3].corners, ElementsAre(5, 10, 40, 60));
  EXPECT_EQ(description.survey.sources[3].delay, 0.4);
  EXPECT_EQ(description.survey.receivers[0].positions, (Points{{5, 0}, {7, 0}}));
  EXPECT_THAT(description.survey.receivers[0].stations, ElementsAre(R"(<é "1">)", ""));
}

TEST_F(LocatedPoints, RefusesEachMistakeByName) {
  const std::vector<std::pair<Changes, std::string>> mistakes = {
      {{"source.0.depth=5"}, R"(should be [x], since the case is 2D and "depth" gives the height)"},
      {{"source.0.depth=-5"}, "measured down from the surface"},
      {{"source.0.count=5"}, R"("count" has no effect beside "position")"},
      {{"source.0={frequency=5}"}, R"(lacks "position")"},
      {{"source.0={from=[0, 0], to=[1, 0], count=2000000, frequency=5}"}, "keep at most 1000000"},
      {{"source.0.wavelet=gausian"}, R"(did you mean "gaussian"?)"},
      {{"source.0.wavelet=w.txt"}, "looks like a file"},
      {{"source.0.wavelet=ormsby"}, R"(lacks "corners")"},
      {{"source.0.corners=[1, 2, 3, 4]"}, R"("corners" has no effect)"},
      {{"source.0.wavelet=ormsby", "source.0.corners=[5, 5, 40, 60]"}, "should rise"},
      {{"source.0.wavelet=ormsby", "source.0.corners=[5, 5.001, 40, 60]"}, "would ring"},
      {{"source.0.wavelet={values=[0, 0, 0, 0], interval=0.1}"}, "is 0 throughout"},
      {{"source.0.wavelet={values=[0, 1, 0, 0], interval=2}"}, "its times are in seconds"},
      {{"receivers.0.stations=['A', 'B']"}, "2 names for 1 receivers"},
      {{"receivers.0.burial=z"}, R"("burial" has no effect)"},
      {{"survey.separate=true"}, R"(the nearest valid key is "separate_shots")"},
      {{"output.checkpoint_interval=0"}, "should be above 0"},
      {{"boundary.default=rigid", "solver.absorbing_thickness=9"}, "no boundary is absorbing"},
      {{"boundary={xmin='free', xmax='free', bottom='rigid'}", "solver.absorbing_thickness=9"},
       "no boundary is absorbing"},
  };
  for (const auto& [changes, message] : mistakes) EXPECT_THAT(refused(changes), HasSubstr(message));
}

TEST_F(LocatedPoints, InAMeshTakesItsDimensionFromPointsAtADepthOrInFiles) {
  use_mesh();
  EXPECT_EQ(with({"source.0.position=4", "source.0.depth=1"}).model.dimension, 2);
  EXPECT_EQ(with({"source.0.depth=1", "receivers.0.depth=2"}).model.dimension, 3);
  folder.write("p.txt", "1 2 3\n");
  const Changes in_files = {"source.0={file='p.txt', frequency=5}", "receivers.0={name='a', file='p.txt'}"};
  EXPECT_EQ(with(in_files).model.dimension, 3);
  folder.write("p.txt", "S1 AA 500 600 0 0\n");
  EXPECT_THAT(refused(in_files), HasSubstr("nothing shows whether the case is 2D or 3D"));
}

TEST_F(LocatedPoints, NamesItsStationsHoweverTheyAreSaved) {
  for (const char* table : {"Süd 100 -5\nN 200 -6", "z,note,Station,x\n-5,old,Süd,100\n-6,new,N,200",
                            "id;name;x;z\n1;S\xFC"
                            "d;100;-5\n2;\"N\";200;-6"}) {
    folder.write("s.csv", table);
    const Receivers group = read_back({"receivers.0={name='a', file='s.csv'}"}).survey.receivers[0];
    EXPECT_EQ(group.positions, (Points{{100, -5}, {200, -6}}));
    EXPECT_THAT(group.stations, ElementsAre("Süd", "N"));
  }
}

TEST_F(LocatedPoints, AtADepthIgnoresAnyHeightsInItsTable) {
  for (const char* table : {"100.5\n200", "x\n100.5\n200", "100.5 7\n200 8", "A 100.5\nB 200", "name;x\nA;100,5\nB;200",
                            "depth,x\n1,100.5\n2,200", "A XX 100.5 -3 0 0\nB XX 200 -3 0 0"}) {
    folder.write("s.csv", table);
    EXPECT_EQ(with({"receivers.0={name='a', file='s.csv', depth=3}"}).survey.receivers[0].positions,
              (Points{{100.5, 0}, {200, 0}}));
  }
}

TEST_F(LocatedPoints, ReadsTheStationsOfSpecfem) {
  const std::string group = "receivers.0={name='a', file='STATIONS'}";
  folder.write("STATIONS", "S1  AA  10.0  -100.d0  0.0  0.0\nS2  BB  20.0  -100.0  0.0  0.0\n");
  EXPECT_EQ(with({group}).survey.receivers[0].positions, (Points{{10, -100}, {20, -100}}));
  EXPECT_THAT(with({group}).survey.receivers[0].stations, ElementsAre("AA.S1", "BB.S2"));

  folder.write("STATIONS", "S1 AA 700 100 55 10\nS2 AA 800 200 66 30\n");
  EXPECT_THAT(refused({group}), HasSubstr("is the file for 3D?"));
  make_3d();
  EXPECT_EQ(with({group}).survey.receivers[0].positions, (Points{{100, 700, -10}, {200, 800, -30}}));
  EXPECT_EQ(with({group, "receivers.0.burial=z"}).survey.receivers[0].positions,
            (Points{{100, 700, 10}, {200, 800, 30}}));
  EXPECT_THAT(refused({group, "layer.0.top=-5"}), HasSubstr("STATIONS:2: the burial 30 m differs"));

  folder.write("STATIONS", "S1 AA 700 100 55 10\n");
  const Receivers buried = with({group, "layer.0.top=-5"}).survey.receivers[0];
  EXPECT_EQ(buried.positions, (Points{{100, 700, 0}}));
  EXPECT_EQ(buried.depth, 10);
  folder.write("STATIONS", "S1 AA 700 100 0 -10\n");
  EXPECT_THAT(refused({group}), HasSubstr(R"(set burial = "z")"));
  folder.write("STATIONS", "S1 AA 46.19 7.13 0 0\n");
  EXPECT_THAT(refused({group, "domain.max.0=50000"}), HasSubstr("look like degrees"));
}

TEST_F(LocatedPoints, ReadsAWaveletHoweverItIsSaved) {
  const std::vector<double> values = {0, 0.25, -1.5, 0.5, 0};
  for (const char* table :
       {"-0.1 0\n0 0.25\n0.1 -1.5\n0.2 0.5\n0.3 0", "-0.1, 0, ok\n0, 0.25, ok\n0.1, -1.5, ok\n0.2, 0.5, ok\n0.3, 0, ok",
        "t,s\n-0.1,0\n0,0.25\n0.1,-1.5\n0.2,0.5\n0.3,0",
        "Shot 3 of 2020\nvalue;time (s)\n0;-0,1\n0,25;0\n-1,5;0,1\n0,5;0,2\n0;3d-1"}) {
    folder.write("w.txt", table);
    const Source source = read_back({"source.0.wavelet={file='w.txt'}"}).survey.sources[0];
    EXPECT_EQ(source.samples->values, values);
    EXPECT_DOUBLE_EQ(source.samples->interval, 0.1);
    EXPECT_EQ(source.delay, 0.1);
  }
  for (const char* column :
       {"0\n0.25\n-1.5\n0.5\n0", "amplitude\n0,0\n0,25\n-1,5\n0,5\n0,0", "0\n0,25\n-1,5\n0,5\n0"}) {
    folder.write("w.txt", column);
    EXPECT_EQ(with({"source.0.wavelet={file='w.txt', interval=0.1}"}).survey.sources[0].samples->values, values);
    EXPECT_THAT(refused({"source.0.wavelet={file='w.txt'}"}), HasSubstr(R"(lacks "interval")"));
  }
  folder.write("w.txt", "0 0\n0.1 1\n0.25 1\n0.3 0");
  EXPECT_THAT(refused({"source.0.wavelet={file='w.txt'}"}), HasSubstr("w.txt:3: the time 0.25 s should be 0.2 s"));
  folder.write("w.txt", "time (ms) value\n0 0\n0.1 1\n0.2 1\n0.3 0");
  EXPECT_THAT(refused({"source.0.wavelet={file='w.txt'}"}), HasSubstr("convert it to seconds"));
}

TEST_F(LocatedPoints, DoesNotTakeADamagedFirstRowForATitle) {
  for (const char* table : {"name,x\nA,\nB,2", "name,x\nA,about 1\nB,2", "name,x,z\n\"A\nB\",1,2\nC,3,4"}) {
    folder.write("s.csv", table);
    EXPECT_THAT(refused({"receivers.0={name='a', file='s.csv', depth=1}"}), HasSubstr("s.csv:2: "));
  }
}

TEST_F(LocatedPoints, RefusesATableOnOneEndlessLine) {
  folder.write("s.csv", std::string(200'000, ','));
  EXPECT_THAT(refused({"receivers.0={name='a', file='s.csv'}"}), HasSubstr("s.csv:1: the line is longer than"));
}

}  // namespace
}  // namespace undula
