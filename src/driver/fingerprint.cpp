#include "driver/fingerprint.hpp"

#include <bit>
#include <fstream>
#include <limits>
#include <set>

#include "base/text.hpp"
#include "case/case.hpp"
#include "io/digest.hpp"
#include "model/materials.hpp"

namespace undula {
namespace {

namespace fs = std::filesystem;

/// Leaves a number in the place of a grid, whose TOML would hold a path.
void absorb_grid(Property& property, Digest& digest) {
  const PropertyGrid* grid = property.grid();
  if (grid == nullptr) return;
  digest.add_list(grid->origin);
  digest.add_list(grid->spacing);
  digest.add_list(grid->shape);
  digest.add_list(grid->values);
  property = 0;
}

/// The name in a line of a Gmsh script that reads a file: Include "a.geo", Merge "b.stl", ShapeFromFile("c.step").
std::optional<std::string> file_read_by(const std::string& line) {
  const std::size_t word = std::min({line.find("Include"), line.find("Merge"), line.find("File")});
  const std::size_t start = line.find('"', word);
  if (start == std::string::npos) return {};
  return line.substr(start + 1, line.find('"', start + 1) - start - 1);
}

/// What cannot be read is left for the set-up to refuse.
void absorb_mesh_file(const fs::path& file, std::set<fs::path>& seen, Digest& digest) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored) || !seen.insert(fs::canonical(file, ignored)).second) return;
  std::ifstream stream(file, std::ios::binary);
  for (std::vector<char> block(1 << 16); stream;) {
    stream.read(block.data(), std::ssize(block));
    digest.add_bytes(block.data(), stream.gcount());
  }
  if (lower_case(file.extension().string()) != ".geo") return;
  std::ifstream script(file);
  for (std::string line; std::getline(script, line);) {
    if (const auto name = file_read_by(line)) absorb_mesh_file(file.parent_path() / *name, seen, digest);
  }
}

}  // namespace

std::uint64_t case_fingerprint(CaseDescription description) {
  Digest digest;
  visit_materials(description.model, [&](Material& material) {
    for (Property& property : material.properties()) absorb_grid(property, digest);
  });
  if (auto* mesh = std::get_if<MeshFile>(&description.model.geometry)) {
    std::set<fs::path> seen;
    absorb_mesh_file(mesh->file, seen, digest);
    mesh->file = "/";
  }
  for (Receivers& group : description.survey.receivers) {
    group.networks.clear();  // they change no trace, and the first release did not keep those of a STATIONS file
    for (std::size_t shot = 0; group.spreads && shot < group.spreads->size(); ++shot)
      digest.add_list((*group.spreads)[shot]);
  }
  description.options.output.segy.reset();
  description.options.output.checkpoint_interval.reset();
  digest.add_list(to_toml(description));
  return digest.value();
}

std::uint64_t shot_fingerprint(std::uint64_t of_case, Shot shot) {
  Digest digest;
  digest.add_number(of_case);
  digest.add_number(shot ? *shot + 1 : 0);
  return digest.value();
}

std::uint64_t plan_fingerprint(const Plan& plan) {
  Digest digest;
  digest.add_list(plan.saved_plan);
  digest.add_number(plan.scheme.dt());
  digest.add_number(plan.scheme.order());
  digest.add_number(plan.unknowns);
  return digest.value();
}

// The hash is undone for each step nearby. A wrong lowest byte spoils only the lowest byte of what is left, and is read
// off there, so one trial serves 256 steps.
std::optional<double> time_step_for(std::uint64_t fingerprint, const Plan& plan) {
  const double own = plan.scheme.dt();
  if (plan_fingerprint(plan) == fingerprint) return own;
  Digest before;
  before.add_list(plan.saved_plan);
  Digest after(fingerprint);
  after.remove_number(plan.unknowns);
  after.remove_number(plan.scheme.order());

  constexpr double rounding = 8 * std::numeric_limits<float>::epsilon();
  const auto last = std::bit_cast<std::uint64_t>(own * (1 + rounding));
  for (auto bits = std::bit_cast<std::uint64_t>(own * (1 - rounding)); bits < last + 256; bits += 256) {
    Digest left = after;
    left.remove_number(bits);
    if (const std::uint64_t wrong = left.value() ^ before.value(); wrong < 256)
      return std::bit_cast<double>(bits ^ wrong);
  }
  return std::nullopt;
}

}  // namespace undula
