#include <fmt/core.h>

#include "io/field_groups.hpp"
#include "io/hdf5.hpp"
#include "io/output_file.hpp"
#include "io/result_file.hpp"
#include "io/xdmf.hpp"
#include "undula/error.hpp"
#include "undula/result.hpp"

namespace undula {
namespace {

void write_group(hid_t parent, const std::string& name, const ReceiverGroup& group, std::size_t samples) {
  const hdf5::Handle folder = hdf5::create_group(parent, name);
  const std::size_t count = group.positions.size();
  std::vector<double> coordinates;
  for (const auto& position : group.positions) coordinates.insert(coordinates.end(), position.begin(), position.end());
  hdf5::write_measured(folder, "position", {count, count > 0 ? group.positions.front().size() : 0}, coordinates, "m");

  for (const auto& [quantity, traces] : group.quantities) {
    const auto shape =
        traces.components == 1 ? hdf5::Shape{count, samples} : hdf5::Shape{count, traces.components, samples};
    hdf5::write_measured(folder, quantity, shape, traces.values, traces.unit);
  }
}

void write_contents(hid_t file, const Result& result) {
  hdf5::write_attribute(file, "format_version", std::int64_t{result_format_version});
  hdf5::write_attribute(file, "unknowns", result.unknowns);
  hdf5::write_attribute(file, "steps", result.steps);
  hdf5::write_attribute(file, "dt", result.dt);
  hdf5::write_attribute(file, "time_order", std::int64_t{result.time_order});
  hdf5::write_attribute(file, "setup_seconds", result.setup_seconds);
  hdf5::write_attribute(file, "stepping_seconds", result.stepping_seconds);
  hdf5::write_attribute(file, "backend", result.backend);
  hdf5::write_attribute(file, "case", result.resolved_case);
  hdf5::write_attribute(file, "program_version", result.program_version);

  hdf5::write_measured(file, "time", {result.time.size()}, result.time, "s");
  const hdf5::Handle receivers = hdf5::create_group(file, "receivers");
  for (const auto& [name, group] : result.receivers) write_group(receivers, name, group, result.time.size());
  write_mesh(file, result.mesh);
  write_snapshots(file, result.snapshots);
}

/// HDF5 cannot close a file after a failed write, and then crashes at exit. So it never touches the disk.
std::vector<char> image_of(const Result& result) {
  const hdf5::Silence silence;
  const hdf5::Handle file = hdf5::create_file_in_memory();
  write_contents(file, result);
  return hdf5::file_image(file);
}

}  // namespace

void write_result(const Result& result, const std::filesystem::path& file) {
  try {
    replace_file(file, image_of(result));
  } catch (const hdf5::Error& error) {
    throw RunError(fmt::format("{}: cannot write the result: {}", file.string(), error.what()));
  }
  update_xdmf(result.snapshots, file);
}

}  // namespace undula
