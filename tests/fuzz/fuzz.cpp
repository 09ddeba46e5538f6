// libFuzzer's entry to our parsers; UNDULA_PARSER names one. Any input must be read or refused, and nothing else.
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <map>
#include <stdexcept>

#include "base/temporary_folder.hpp"
#include "base/text.hpp"
#include "case/case.hpp"
#include "case/tables/point_table.hpp"
#include "case/tables/series_table.hpp"
#include "mesh/msh_reader.hpp"

namespace undula {
namespace {

template <typename Action>
void unless_refused(const Action& action) {
  try {
    action();
  } catch (const InputError&) {
    return;
  }
}

const std::filesystem::path& fuzz_folder() {
  static const TemporaryFolder folder;
  return folder.path();
}

/// What is accepted must be written out, and read back the same.
void read_twice(std::string_view toml, const std::vector<std::string>& overrides) {
  std::string resolved;
  unless_refused([&] { resolved = to_toml(description_of(Case::from_text(toml, fuzz_folder(), overrides))); });
  if (!resolved.empty() && to_toml(description_of(Case::from_text(resolved))) != resolved) {
    throw std::logic_error("the resolved case reads back differently:\n" + resolved);
  }
}

constexpr std::string_view small_case = R"(domain = { min = [0, -9], max = [9, 0] }
layer = [{ vp = 1500 }]
source = [{ position = [1, -1], frequency = 9 }]
receivers = [{ name = "a", positions = [[2, -2]] }]
time = { end = 1, sample_interval = 0.1 })";

void fuzz_table(std::string_view bytes) {
  for (const int dimension : {2, 3}) {
    for (const TableUse use : {TableUse::surface, TableUse::stations, TableUse::stations_at_depth}) {
      unless_refused([&] { parse_point_table(decode_text(bytes, "table"), dimension, "table", use); });
    }
  }
  unless_refused([&] { parse_series(decode_text(bytes, "table"), "table"); });
}

void fuzz_case(std::string_view bytes) { read_twice(bytes, {}); }

/// An override a line.
void fuzz_overrides(std::string_view bytes) {
  std::vector<std::string> overrides(1);
  for (const char letter : bytes) {
    if (letter == '\n') {
      overrides.emplace_back();
    } else {
      overrides.back() += letter;
    }
  }
  read_twice(small_case, overrides);
}

/// The bytes as .npy, SEG-Y or raw floats, in 2D and 3D. HDF5's own parser is not ours.
void fuzz_grid(std::string_view bytes) {
  if (bytes.find("\x89HDF") != std::string_view::npos) return;
  for (const char* name : {"grid", "grid.segy"}) std::ofstream(fuzz_folder() / name, std::ios::binary) << bytes;
  const std::string flat = "layer.0.vp={file='grid.segy', origin=[0, 0], spacing=1}";
  read_twice(small_case, {flat});
  read_twice(small_case, {flat, "layer.0.vp.file=grid", "layer.0.vp.shape=[12, 13]"});
  read_twice(small_case, {flat, "layer.0.vp.origin=[0, 0, 0]", "domain={min=[0, 0, -9], max=[9, 9, 0]}",
                          "source.0.position=[1, 1, -1]", "receivers.0.positions=[[2, 2, -2]]"});
}

void fuzz_msh(std::string_view bytes) {
  unless_refused([&] { parse_msh(bytes, "mesh"); });
}

auto chosen_parser() {
  const std::map<std::string, void (*)(std::string_view)> parsers = {{"table", fuzz_table},
                                                                     {"case", fuzz_case},
                                                                     {"overrides", fuzz_overrides},
                                                                     {"grid", fuzz_grid},
                                                                     {"msh", fuzz_msh}};
  const char* name = std::getenv("UNDULA_PARSER");
  if (name != nullptr && parsers.contains(name)) return parsers.at(name);
  fmt::print(stderr, "set UNDULA_PARSER to table, case, overrides, grid or msh\n");
  std::_Exit(2);
}

}  // namespace
}  // namespace undula

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer looks for this name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto parser = undula::chosen_parser();
  parser({reinterpret_cast<const char*>(data), size});
  return 0;
}
