#include "undula/case.hpp"

#include <utility>

#include "base/text.hpp"
#include "case/toml/overrides.hpp"
#include "case/toml/placement.hpp"
#include "case/toml/sections.hpp"
#include "model/materials.hpp"
#include "survey/phases.hpp"

namespace undula {
namespace {

void read_geometry(const Section& root, InputFiles& files, CaseDescription& description) {
  if (root.find("domain") != nullptr) {
    root.forbid({"mesh"}, "beside [domain]; keep one of the two");
    root.forbid({"material"}, "with [domain], whose materials are given by [[layer]]");
    description.geometry = read_domain(root, files);
    description.dimension = static_cast<int>(std::get<DomainDescription>(description.geometry).min.size());
    return;
  }
  if (root.find("mesh") == nullptr) refuse(root.place(), "the case has no model; add a [domain] or a [mesh]");
  root.forbid({"layer"}, "with [mesh], whose materials are given by [[material]]");
  description.dimension = dimension_of_survey(root, files);
  description.geometry = read_mesh(root, description.dimension, files);
}

/// Where fluids and solids meet, only a mesh can tell.
void settle_single_medium(CaseDescription& description) {
  if (has_medium(description, Medium::fluid) && has_medium(description, Medium::solid)) return;
  const Medium only = has_medium(description, Medium::solid) ? Medium::solid : Medium::fluid;
  settle_media(description, [&](std::size_t, Medium medium) { return medium == only; });
}

std::shared_ptr<const CaseDescription> read_case(std::string_view toml, const Place& name, InputFiles files,
                                                 const std::vector<std::string>& overrides) {
  Node document = parse_document(toml, name);
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  const Section root(document, "the case",
                     {"domain", "layer", "mesh", "material", "boundary", "source", "initial", "receivers", "survey",
                      "time", "solver", "output", "electromagnetic_boundary"});

  CaseDescription description;
  description.place = name;
  read_geometry(root, files, description);
  description.boundary = read_boundary(root, std::get_if<DomainDescription>(&description.geometry));
  description.time = read_time(root);
  description.mode = read_mode(root, description.dimension);
  description.initial = read_initial(root, description.dimension);
  if (description.initial.empty() || root.find("source") != nullptr) {
    description.sources = read_sources(root, description, files);
  }
  description.receivers = read_receivers(root, description, files);
  description.survey = read_survey(root);
  description.solver = read_solver(root, description);
  description.output = read_output(root, description.time);
  description.electric_walls = read_electric_walls(root, description);
  check_electroseismics(description);
  if (description.dimension == 1) check_line_case(description);
  settle_single_medium(description);
  description.files = std::move(files.found);
  return std::make_shared<const CaseDescription>(std::move(description));
}

}  // namespace

Case::Case(std::shared_ptr<const CaseDescription> description) : description_(std::move(description)) {}

Case Case::from_file(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return Case(read_case(read_text(file), file.string(), {.directory = file.parent_path(), .found = {file}}, overrides));
}

Case Case::from_text(std::string_view toml, const std::filesystem::path& directory,
                     const std::vector<std::string>& overrides) {
  const Place name = "case";
  return Case(read_case(decode_text(toml, name), name, {.directory = directory}, overrides));
}

const CaseDescription& description_of(const Case& the_case) { return *the_case.description_; }

}  // namespace undula
