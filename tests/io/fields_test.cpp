// The mesh and the snapshots in a result file, and the XDMF file beside it.
#include <numeric>

#include "base/text.hpp"
#include "formats/hdf5.hpp"
#include "io/result_file.hpp"
#include "io/xdmf.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

namespace fs = std::filesystem;
using test::refusal;
using testing::HasSubstr;

Geometry simplices(std::size_t dimension, std::vector<double> points, std::vector<std::int32_t> cells) {
  return {dimension, std::move(points), std::move(cells), {}, {}, {}};
}

const Geometry two_triangles = simplices(2, {553910.125, 0, 553920, 0, 553910, -5, 553920, -5}, {0, 1, 2, 1, 3, 2});
const Geometry one_tetrahedron = simplices(3, {0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, -3}, {0, 1, 2, 3});
const Geometry flat_grid = {2, {}, {}, {3, 2}, {100, -50}, {10, 5}};
const Geometry solid_grid = {3, {}, {}, {4, 3, 2}, {100, 200, -50}, {10, 20, 5}};

/// With two snapshots, whose values count up.
Result result_on(const Geometry& geometry) {
  const bool is_grid = !geometry.grid_shape.empty();
  const std::size_t points =
      is_grid ? std::reduce(geometry.grid_shape.begin(), geometry.grid_shape.end(), std::size_t{1}, std::multiplies())
              : geometry.points.size() / geometry.dimension;
  Result result;
  result.time = {0, 1};
  result.mesh = {geometry, std::vector<float>(is_grid ? points : geometry.cells.size() / (geometry.dimension + 1))};
  result.snapshots = {geometry, {0.125, 0.3}, std::vector<float>(2 * points)};
  std::iota(result.mesh.vp.begin(), result.mesh.vp.end(), 1500.1F);
  std::iota(result.snapshots.pressure.begin(), result.snapshots.pressure.end(), 0.1F);
  return result;
}

auto members_of(const Geometry& geometry) {
  return std::tie(geometry.dimension, geometry.points, geometry.cells, geometry.grid_shape, geometry.grid_origin,
                  geometry.grid_spacing);
}

class StoredFields : public testing::Test {
 protected:
  void expect_dataset(const char* path, const hdf5::Shape& shape, hid_t type, const char* expected_unit) const {
    const hdf5::Handle dataset = hdf5::open_dataset(hdf5::open_file(file), path);
    std::string unit;
    hdf5::read_attribute(dataset, "unit", unit);
    EXPECT_EQ(hdf5::shape_of(dataset), shape) << path;
    EXPECT_GT(H5Tequal(hdf5::Handle(H5Dget_type(dataset), path), type), 0) << path;
    EXPECT_EQ(unit, expected_unit) << path;
  }

  /// Writes a result on two triangles, and replaces one of its datasets.
  void write_damaged(const char* path, const hdf5::Shape& shape, const std::vector<std::int32_t>& values) const {
    write_result(result_on(two_triangles), file);
    const hdf5::Handle root(H5Fopen(file.c_str(), H5F_ACC_RDWR, H5P_DEFAULT), "open");
    H5Ldelete(root, path, H5P_DEFAULT);
    hdf5::write_dataset(root, path, shape, values);
  }

  test::Scratch scratch;
  fs::path file = scratch.path() / "result.h5";
  fs::path xdmf = scratch.path() / "result.xdmf";
};

TEST_F(StoredFields, ReadBackAsWritten) {
  for (const Geometry& geometry : {two_triangles, one_tetrahedron, flat_grid, solid_grid}) {
    const Result written = result_on(geometry);
    write_result(written, file);
    const Result read = read_result(file);
    EXPECT_EQ(members_of(read.mesh.geometry), members_of(geometry));
    EXPECT_EQ(members_of(read.snapshots.geometry), members_of(geometry));
    EXPECT_EQ(read.mesh.vp, written.mesh.vp);
    EXPECT_EQ(read.snapshots.time, written.snapshots.time);
    EXPECT_EQ(read.snapshots.pressure, written.snapshots.pressure);
  }
}

TEST_F(StoredFields, HaveThePromisedShapesTypesAndUnits) {
  write_result(result_on(two_triangles), file);
  expect_dataset("/mesh/points", {4, 2}, H5T_IEEE_F64LE, "m");
  expect_dataset("/mesh/cells", {2, 3}, H5T_STD_I32LE, "1");
  expect_dataset("/mesh/vp", {2}, H5T_IEEE_F32LE, "m/s");
  expect_dataset("/snapshots/time", {2}, H5T_IEEE_F64LE, "s");
  expect_dataset("/snapshots/pressure/1", {4}, H5T_IEEE_F32LE, "Pa");
  write_result(result_on(solid_grid), file);
  expect_dataset("/mesh/origin", {3}, H5T_IEEE_F64LE, "m");
  expect_dataset("/mesh/vp", {2, 3, 4}, H5T_IEEE_F32LE, "m/s");
  expect_dataset("/snapshots/pressure/1", {2, 3, 4}, H5T_IEEE_F32LE, "Pa");
}

TEST_F(StoredFields, OfASolidHaveVsAndADisplacement) {
  for (const Geometry& geometry : {one_tetrahedron, flat_grid, solid_grid, two_triangles}) {
    Result written = result_on(geometry);
    written.mesh.vs.assign(written.mesh.vp.size(), 800);
    written.snapshots.displacement.resize(geometry.dimension * written.snapshots.pressure.size());
    std::iota(written.snapshots.displacement.begin(), written.snapshots.displacement.end(), 0.5F);
    write_result(written, file);
    EXPECT_EQ(read_result(file).mesh.vs, written.mesh.vs);
    EXPECT_EQ(read_result(file).snapshots.displacement, written.snapshots.displacement);
  }
  expect_dataset("/mesh/vs", {2}, H5T_IEEE_F32LE, "m/s");
  expect_dataset("/snapshots/displacement/1", {4, 2}, H5T_IEEE_F32LE, "m");
  EXPECT_THAT(read_text(xdmf), testing::ContainsRegex("\"Vector\".*\"4 2\">./result.h5:/snapshots/displacement/1<"));
  write_result(result_on(two_triangles), file);
  EXPECT_THAT(read_result(file).mesh.vs, testing::IsEmpty());
  EXPECT_THAT(read_result(file).snapshots.displacement, testing::IsEmpty());
}

TEST_F(StoredFields, In1DKeepTheAxisOfAVectorAndHaveNoXdmf) {
  Result written = result_on(simplices(1, {0, -1, -3}, {0, 1, 1, 2}));
  written.receivers["a"] = {{{-2}}, {{"pressure", {"Pa", 1, {1, 2}}}, {"velocity", {"m/s", 1, {3, 4}}}}};
  write_result(written, file);
  expect_dataset("/receivers/a/pressure", {1, 2}, H5T_IEEE_F64LE, "Pa");
  expect_dataset("/receivers/a/velocity", {1, 1, 2}, H5T_IEEE_F64LE, "m/s");
  const Result read = read_result(file);
  EXPECT_EQ(relative_error(read, written), 0);
  EXPECT_EQ(members_of(read.snapshots.geometry), members_of(written.snapshots.geometry));
  EXPECT_FALSE(fs::exists(xdmf));
}

TEST_F(StoredFields, AreRefusedIfDamagedButDoNotHinderReadingTheTraces) {
  write_damaged("/mesh/cells", {2, 3}, {0, 1, 2, 1, 4, 2});
  EXPECT_THAT(refusal([&] { read_result(file); }), HasSubstr("/mesh/cells names the point 4, and there are 4"));
  write_damaged("/snapshots/pressure/1", {2}, {0, 1});
  EXPECT_THAT(refusal([&] { read_result(file); }), HasSubstr("/snapshots/pressure/1 has the shape (2), not (4)"));
  EXPECT_EQ(read_traces(file).time, (std::vector{0.0, 1.0}));
  EXPECT_EQ(read_traces(file).mesh.geometry.dimension, 0);
}

TEST_F(StoredFields, AreNotWrittenIfTheyDoNotFitTheirGeometry) {
  Result result = result_on(flat_grid);
  result.snapshots.pressure.pop_back();
  EXPECT_THROW(write_result(result, file), RunError);
  EXPECT_TRUE(fs::is_empty(scratch.path()));
}

using Xdmf = StoredFields;

TEST_F(Xdmf, PointsAtEachSnapshotOnSimplices) {
  write_result(result_on(two_triangles), file);
  const std::string text = read_text(xdmf);
  EXPECT_THAT(text, HasSubstr(R"(TopologyType="Triangle" NumberOfElements="2")"));
  EXPECT_THAT(text, HasSubstr(R"(Precision="8" Dimensions="4 2">./result.h5:/snapshots/points<)"));
  EXPECT_THAT(text.substr(text.find(R"(<Time Value="0.3"/>)")), HasSubstr(R"("4">./result.h5:/snapshots/pressure/1<)"));
}

TEST_F(Xdmf, ListsTheSlowestAxisOfAGridFirst) {
  write_result(result_on(solid_grid), file);
  EXPECT_THAT(read_text(xdmf), testing::ContainsRegex("Mesh\" Dimensions=\"2 3 4\".*>-50 200 100<.*>5 20 10<"));
  write_result(result_on(flat_grid), file);
  EXPECT_THAT(read_text(xdmf), testing::ContainsRegex("Mesh\" Dimensions=\"1 2 3\".*>0 -50 100<.*>1 5 10<"));
}

TEST_F(Xdmf, EscapesTheNameOfTheResult) {
  write_result(result_on(flat_grid), scratch.path() / "été <1> & 2.h5");
  EXPECT_THAT(read_text(scratch.path() / "été <1> & 2.xdmf"), HasSubstr(">./été &lt;1&gt; &amp; 2.h5:/snapshots/"));
  write_result(result_on(flat_grid), scratch.path() / "12:30.h5");
  EXPECT_THAT(read_text(scratch.path() / "12:30.xdmf"), HasSubstr(">FILE:./12:30.h5:/snapshots/"));
  EXPECT_THAT(xdmf_obstacle(scratch.path() / "\xE9t\xE9.h5").value_or(""), HasSubstr("XML cannot hold the name"));
  EXPECT_EQ(xdmf_path("runs/dip.1"), "runs/dip.1.xdmf");
}

TEST_F(Xdmf, GoesAwayWithTheSnapshots) {
  Result result = result_on(flat_grid);
  write_result(result, file);
  ASSERT_TRUE(fs::exists(xdmf));
  result.snapshots = {};
  write_result(result, file);
  EXPECT_FALSE(fs::exists(xdmf));
  EXPECT_THAT(read_result(file).snapshots.time, testing::IsEmpty());
}

TEST_F(Xdmf, OfAnotherProgramIsNeitherReplacedNorRemoved) {
  scratch.write("result.xdmf", "<Xdmf/>");
  EXPECT_THAT(xdmf_obstacle(file).value_or(""), HasSubstr("result.xdmf is not Undula's"));
  Result result = result_on(flat_grid);
  write_result(result, file);
  result.snapshots = {};
  write_result(result, file);
  EXPECT_EQ(read_text(xdmf), "<Xdmf/>");
}

}  // namespace
}  // namespace undula
