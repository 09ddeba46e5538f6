#include "driver/gathers.hpp"

#include <map>
#include <tuple>

#include "base/text.hpp"
#include "case/materials.hpp"
#include "driver/distance.hpp"
#include "io/output_file.hpp"
#include "model/layers.hpp"

namespace undula {
namespace {

/// Short, and of characters that every file system and shell takes.
std::string safe_name(std::string_view name) {
  constexpr std::string_view plain = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-";
  std::string safe;
  for (const char letter : name) {
    if ((letter & 0xC0) != 0x80) safe += plain.find(letter) != std::string_view::npos ? letter : '_';
  }
  return safe.substr(0, 40);
}

/// Groups whose safe names differ at most in case are told apart by their numbers.
std::vector<std::string> gather_endings(const std::vector<ReceiverGroupDescription>& groups) {
  std::map<std::string, int> uses;
  for (const ReceiverGroupDescription& group : groups) ++uses[lower_case(safe_name(group.name))];
  std::vector<std::string> endings;
  for (const ReceiverGroupDescription& group : groups) {
    const std::string name = safe_name(group.name);
    endings.push_back(uses[lower_case(name)] == 1 ? fmt::format(".{}.sgy", name)
                                                  : fmt::format(".{}.{}.sgy", name, endings.size() + 1));
  }
  return endings;
}

template <int Dim>
std::function<double(const Position&)> surface_of(const DomainDescription& domain) {
  return [layers = std::make_shared<const Layers<Dim>>(domain)](const Position& point) {
    return std::max(layers->heights_at(to_point<Dim>(point).template head<Dim - 1>()).front(), point.back());
  };
}

/// From each receiver to the next; infinite if all are at one place.
double mean_spacing(std::span<const Position> receivers) {
  double length = 0;
  for (std::size_t i = 1; i < receivers.size(); ++i) length += distance_between(receivers[i - 1], receivers[i]);
  return length > 0 ? length / (receivers.size() - 1) : HUGE_VAL;
}

}  // namespace

Gathers::Gathers(const CaseDescription& description) : description_(description) {
  const auto& segy = description.output.segy;
  if (!segy || !segy->value) return;
  check_segy_sampling(description.time, segy->place);
  endings_ = gather_endings(description.receivers);
  visit_materials(description, [&](const Material& material) {
    sample_length_ = std::min(sample_length_, material.vp.least() * description.time.sample_interval);
  });
  if (const auto* domain = std::get_if<DomainDescription>(&description.geometry)) {
    surface_ = description.dimension == 2 ? surface_of<2>(*domain) : surface_of<3>(*domain);
  } else {
    surface_ = [](const Position& point) { return point.back(); };
  }
}

GatherHeaders Gathers::checked_headers(const std::string& group, std::span<const Position> receivers, Shot shot,
                                       const Position& source) const {
  const std::optional<double>& depth = description_.sources[shot.value_or(0)].depth;
  GatherHeaders headers{.group = group,
                        .shot = static_cast<int>(shot.value_or(0) + 1),
                        .receivers = receivers,
                        .source = source,
                        .surface = depth ? source.back() + *depth : surface_(source),
                        .time = description_.time};
  constexpr double harmless_share = 0.05;
  check_segy_geometry(headers, harmless_share * std::min(sample_length_, mean_spacing(receivers)),
                      description_.output.segy->place);
  return headers;
}

void Gathers::check_geometry(const CaseDescription& resolved) const {
  if (endings_.empty()) return;
  for (const Shot shot : shots_of(resolved)) {
    for (const ReceiverGroupDescription& group : resolved.receivers) {
      std::ignore = checked_headers(group.name, group.positions, shot, resolved.sources[shot.value_or(0)].position);
    }
  }
}

std::vector<std::filesystem::path> Gathers::files(const std::filesystem::path& result_file) const {
  std::vector<std::filesystem::path> paths(endings_.size());
  for (std::size_t i = 0; i < paths.size(); ++i) paths[i] = path_beside(result_file, endings_[i]);
  return paths;
}

GatherFile Gathers::examine(const std::filesystem::path& file, std::size_t group, std::uint64_t fingerprint) const {
  return examine_segy_gather(file, fingerprint, description_.receivers[group].positions.size(),
                             description_.time.samples);
}

bool Gathers::are_complete(const std::filesystem::path& result_file, std::uint64_t fingerprint) const {
  const std::vector<std::filesystem::path> paths = files(result_file);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    if (examine(paths[i], i, fingerprint) != GatherFile::complete) return false;
  }
  return true;
}

void Gathers::write(const Result& result, Shot shot, const std::filesystem::path& result_file,
                    std::uint64_t fingerprint, const Observer& observer) const {
  const std::vector<std::filesystem::path> paths = files(result_file);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const std::string& name = description_.receivers[i].name;
    const ReceiverGroup& group = result.receivers.at(name);
    GatherHeaders headers = checked_headers(name, group.positions, shot, result.sources.at(0));
    headers.fingerprint = fingerprint;
    headers.remarks = {"CASE " + std::filesystem::path(description_.place).filename().string(),
                       "PROGRAM VERSION " + result.program_version};
    if (result.sources.size() > 1) {
      headers.remarks.push_back(
          fmt::format("{} SOURCES FIRED TOGETHER. HEADERS GIVE THE FIRST", result.sources.size()));
    }
    if (examine(paths[i], i, fingerprint) == GatherFile::foreign) set_aside(paths[i], observer);
    write_segy_gather(paths[i], headers, group.quantities.at("pressure").values);
  }
}

}  // namespace undula
