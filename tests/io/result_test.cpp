#include "undula/result.hpp"

#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <limits>

#include "formats/hdf5.hpp"
#include "io/output_file.hpp"
#include "io/result_file.hpp"
#include "tests/support/scratch.hpp"

namespace undula {
namespace {

namespace fs = std::filesystem;
using test::refusal;
using testing::HasSubstr;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Result example() {
  Result result;
  result.time = {0, 0.1, 0.2};
  result.receivers["line é"] = {{{500, -410}, {600, -410}}, {{"pressure", {"Pa", 1, {0, 1, -4, 0, 2, 1}}}}};
  result.receivers["rock"] = {{{553910, -5}}, {{"velocity", {"m/s", 2, {0, 1e-9, 2e-9, 0, 0, 1e-9}}}}};
  result.unknowns = 5'000'000'000;
  result.steps = 40;
  result.dt = 0.005;
  result.time_order = 4;
  result.setup_seconds = 1.5;
  result.stepping_seconds = 2.5;
  result.backend = "OpenMP";
  result.resolved_case = std::string(100'000, '#');
  result.program_version = "1.2.3";
  return result;
}

std::vector<double>& pressure(Result& result) { return result.receivers["line é"].quantities["pressure"].values; }

TEST(StoredNames, ComeBackAsPlainTextWithTheSources) {
  const test::Scratch scratch;
  Result result = example();
  result.sources = {{1, -2}, {3.5, -4}};
  result.receivers["line é"].stations = {"<a/b> $海$\n", ""};
  result.receivers["rock"].stations = {std::string("Z\xFCrich\0!", 8)};
  write_result(result, scratch.path() / "a.h5");
  const Result read = read_result(scratch.path() / "a.h5");
  EXPECT_EQ(read.sources, result.sources);
  EXPECT_EQ(read.receivers.at("line é").stations, result.receivers["line é"].stations);
  EXPECT_THAT(read.receivers.at("rock").stations, testing::ElementsAre("Zürich !"));
}

class ResultFile : public testing::Test {
 protected:
  /// As another program would make it: nothing but the version, times and one trace.
  void write_bare(std::int64_t version, const hdf5::Shape& pressure_shape, const hdf5::Shape& time_shape = {2}) const {
    const hdf5::Handle root(H5Fcreate(file.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT), "create");
    if (version > 0) hdf5::write_attribute(root, "format_version", version);
    const hdf5::Handle group = hdf5::create_group(hdf5::create_group(root, "receivers"), "a");
    hdf5::write_dataset(group, "position", {1, 2}, std::vector{3.0, -4.0});
    hdf5::write_dataset(group, "pressure", pressure_shape, std::vector{5.0, 6.0});
    const hdf5::Handle space(H5Screate_simple(1, time_shape.data(), nullptr), "space");
    const hdf5::Handle time(H5Dcreate2(root, "time", H5T_IEEE_F32BE, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
                            "time");
  }

  [[nodiscard]] std::string refusal_to_read() const {
    testing::internal::CaptureStderr();
    std::string message = refusal([&] { read_result(file); });
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
    return message;
  }

  [[nodiscard]] long count_files() const { return std::distance(fs::directory_iterator(scratch.path()), {}); }

  test::Scratch scratch;
  fs::path file = scratch.path() / "result.h5";
};

TEST_F(ResultFile, ReadsBackAsWritten) {
  const Result written = example();
  write_result(written, file);
  Result read = read_result(file);
  EXPECT_EQ(read.time, written.time);
  EXPECT_EQ(pressure(read), (std::vector<double>{0, 1, -4, 0, 2, 1}));
  EXPECT_EQ(read.receivers["line é"].positions, written.receivers.at("line é").positions);
  EXPECT_EQ(read.receivers["rock"].quantities["velocity"].unit, "m/s");
  EXPECT_EQ(relative_error(read, written), 0);
  const auto attributes = [](const Result& r) {
    return std::tie(r.unknowns, r.steps, r.dt, r.time_order, r.setup_seconds, r.stepping_seconds, r.backend,
                    r.resolved_case, r.program_version);
  };
  EXPECT_TRUE(attributes(read) == attributes(written));
  EXPECT_TRUE(written_by_undula(file));
  EXPECT_EQ(count_files(), 1);
}

TEST_F(ResultFile, HasThePromisedShapesAndUnits) {
  write_result(example(), file);
  const hdf5::Handle root = hdf5::open_file(file);
  const auto expect_dataset = [&](const char* path, const hdf5::Shape& shape, const char* expected_unit) {
    const hdf5::Handle dataset = hdf5::open_dataset(root, path);
    std::string unit;
    hdf5::read_attribute(dataset, "unit", unit);
    EXPECT_EQ(hdf5::shape_of(dataset), shape) << path;
    EXPECT_EQ(unit, expected_unit) << path;
  };
  expect_dataset("/time", {3}, "s");
  expect_dataset("/receivers/line é/position", {2, 2}, "m");
  expect_dataset("/receivers/line é/pressure", {2, 3}, "Pa");
  expect_dataset("/receivers/rock/velocity", {1, 2, 3}, "m/s");
}

TEST_F(ResultFile, FromAnotherProgramNeedsOnlyItsVersion) {
  write_bare(1, {1, 2});
  EXPECT_EQ(read_result(file).receivers["a"].quantities["pressure"].values, (std::vector{5.0, 6.0}));
  EXPECT_FALSE(written_by_undula(file));
}

TEST_F(ResultFile, IsRefusedQuietlyIfMissingForeignNewerOrTruncated) {
  EXPECT_THAT(refusal_to_read(), HasSubstr("result.h5: cannot open the file"));
  scratch.write("result.h5", "[domain]");
  EXPECT_THAT(refusal_to_read(), HasSubstr("not an HDF5 file"));
  write_bare(0, {1, 2});
  EXPECT_THAT(refusal_to_read(), HasSubstr("lacks the root attribute format_version"));
  write_bare(2, {1, 2});
  EXPECT_THAT(refusal_to_read(), HasSubstr("format_version is 2, and this program reads up to 1"));
  write_result(example(), file);
  fs::resize_file(file, fs::file_size(file) / 2);
  EXPECT_THAT(refusal_to_read(), HasSubstr("truncated"));
}

TEST_F(ResultFile, IsRefusedIfAShapeIsWrongOrAbsurd) {
  write_bare(1, {2, 1});
  EXPECT_THAT(refusal_to_read(), HasSubstr("/receivers/a/pressure has the shape (2, 1), not (1, 2)"));
  write_bare(1, {1, 2}, {1'000'000'000'000});
  EXPECT_THAT(refusal_to_read(), HasSubstr("/time has the shape (1000000000000), which a file of"));
}

TEST_F(ResultFile, IsNotWrittenFromInconsistentTraces) {
  Result result = example();
  pressure(result).pop_back();
  EXPECT_THROW(write_result(result, file), RunError);
  EXPECT_EQ(count_files(), 0);
}

TEST_F(ResultFile, SurvivesAFullDiskWithoutLitter) {
  write_result(example(), file);
  Result later = example();
  later.steps = 41;

  rlimit original{};
  getrlimit(RLIMIT_FSIZE, &original);
  const rlimit small = {4096, original.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THROW(write_result(later, file), RunError);
  setrlimit(RLIMIT_FSIZE, &original);
  std::signal(SIGXFSZ, handler);

  EXPECT_EQ(read_result(file).steps, 40);
  EXPECT_EQ(count_files(), 1);
  EXPECT_EQ(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE), 0);
}

TEST_F(ResultFile, IsReplacedThroughALinkAndKeepsItsPermissions) {
  const fs::path target = scratch.write("target.h5", "old");
  const fs::perms private_file = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(target, private_file);
  fs::create_symlink("target.h5", file);
  write_result(example(), file);
  EXPECT_TRUE(fs::is_symlink(file));
  EXPECT_EQ(read_result(target).steps, 40);
  EXPECT_EQ(fs::status(target).permissions(), private_file);
}

TEST_F(ResultFile, HasItsPathCheckedWithoutATrace) {
  const std::vector inputs = {scratch.write("case.toml", "")};
  check_output_path(file, inputs);
  EXPECT_EQ(count_files(), 1);

  const auto refusal_at = [&](const fs::path& path) { return refusal([&] { check_output_path(path, inputs); }); };
  const fs::path pipe = scratch.path() / "pipe";
  ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
  fs::create_symlink("case.toml", file);
  EXPECT_THAT(refusal_at(file), HasSubstr("would replace the input"));
  EXPECT_THAT(refusal_at(scratch.path() / "gone" / "a.h5"), HasSubstr("there is no folder"));
  EXPECT_THAT(refusal_at(scratch.path()), HasSubstr("the output is a folder"));
  EXPECT_THAT(refusal_at(pipe), HasSubstr("not a regular file"));
  EXPECT_THAT(refusal_at(scratch.path() / std::string(300, 'a')), HasSubstr("cannot be written"));
  EXPECT_THAT(refusal_at(""), HasSubstr("the name is empty"));
  EXPECT_THROW(write_result(example(), pipe), RunError);
}

TEST(RelativeError, ScalesEachGroupByItsOwnPeak) {
  Result result = example();
  pressure(result)[4] += 0.5;
  EXPECT_EQ(relative_error(result, example()), 0.125);
  result.receivers["rock"].quantities["velocity"].values[0] = 1e-9;
  EXPECT_EQ(relative_error(result, example()), 0.5);
}

TEST(RelativeError, IsInfiniteForNaNAnywhereInTheResult) {
  for (std::size_t i = 0; i < 6; ++i) {
    Result result = example();
    pressure(result)[i] = not_a_number;
    EXPECT_EQ(relative_error(result, example()), infinity);
    EXPECT_THAT(refusal([&] { relative_error(example(), result); }), HasSubstr("the reference holds NaN"));
  }
}

TEST(RelativeError, AgainstSilenceIsZeroOrInfinite) {
  Result silent = example();
  pressure(silent).assign(6, 0);
  EXPECT_EQ(relative_error(silent, silent), 0);
  EXPECT_EQ(relative_error(example(), silent), infinity);
}

TEST(RelativeError, OverlooksRoundingAndWhatTheReferenceLacks) {
  Result reference = example();
  reference.receivers.erase("rock");
  reference.time[1] = 0.1F;
  reference.receivers["line é"].positions[0][1] += 1e-7;
  EXPECT_EQ(relative_error(example(), reference), 0);
}

TEST(RelativeError, IsRefusedForDifferentRecordings) {
  const auto refusal_after = [](void (*change)(Result&)) {
    Result result = example();
    change(result);
    return refusal([&] { relative_error(result, example()); });
  };
  EXPECT_THAT(refusal_after([](Result& r) { r.time.pop_back(); }), HasSubstr("2 samples and the reference 3"));
  EXPECT_THAT(refusal_after([](Result& r) { r.time[1] = 0.1001; }), HasSubstr("sample 2 is at 0.1001 s"));
  EXPECT_THAT(refusal_after([](Result& r) { r.time[1] = not_a_number; }), HasSubstr("sample 2"));
  EXPECT_THAT(refusal_after([](Result& r) { r.receivers.erase("rock"); }), HasSubstr("the reference has \"rock\""));
  EXPECT_THAT(refusal_after([](Result& r) { r.receivers["rock"].quantities.clear(); }), HasSubstr("\"velocity\""));
  EXPECT_THAT(refusal_after([](Result& r) { r.receivers["rock"].positions[0][0] += 0.1; }),
              HasSubstr("(553910.1, -5)"));
  EXPECT_THAT(refusal_after([](Result& r) { pressure(r).pop_back(); }), HasSubstr("5 values"));
  EXPECT_THAT(refusal([] { relative_error({}, {}); }), HasSubstr("no traces"));
}

}  // namespace
}  // namespace undula
