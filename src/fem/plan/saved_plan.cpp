#include "fem/plan/saved_plan.hpp"

#include "fem/assembly/assembly.hpp"
#include "fem/distributed/subdomains.hpp"
#include "fem/plan/open_boundaries.hpp"
#include "model/materials.hpp"

namespace undula {
namespace {

struct StoredChoices {
  std::string element;
  std::int32_t bytes_per_value = 0;
  double size = 0;  ///< zero for none
  std::vector<Index> earshot{};

  template <int Dim>
  void transfer_with(Archive& archive, Mesh<Dim>& mesh, AbsorbingLayer& layer) {
    archive.lists(element, earshot);
    archive.values(bytes_per_value, size);
    transfer(archive, layer);
    transfer(archive, mesh);
  }
};

}  // namespace

template <int Dim>
Bytes blueprint_of(MeshedCase<Dim>& meshed, const TimeScheme& scheme) {
  StoredChoices choices{meshed.element->name, static_cast<std::int32_t>(bytes_of(meshed.precision)),
                        meshed.size.value_or(0), meshed.earshot};
  Archive archive;
  choices.transfer_with(archive, meshed.mesh, meshed.layer);
  std::int32_t order = scheme.order();
  double dt = scheme.dt();
  archive.values(order, dt);
  Bytes bytes = archive.take_bytes();
  bytes.shrink_to_fit();
  return bytes;
}

template <int Dim>
std::pair<MeshedCase<Dim>, TimeScheme> from_blueprint(const Bytes& blueprint, const CaseDescription& description) {
  StoredChoices choices;
  Mesh<Dim> mesh;
  AbsorbingLayer layer;
  Archive archive(blueprint);
  choices.transfer_with(archive, mesh, layer);
  std::int32_t order = 0;
  double dt = 0;
  archive.values(order, dt);
  const CaseDescription whole =
      std::holds_alternative<DomainDescription>(description.geometry) ? extended_by(layer, description) : description;
  visit_materials(whole, [&](const Material& material) { mesh.materials.push_back(material); });

  MeshedCase<Dim> meshed = survey_mesh(description, std::move(mesh));
  meshed.layer = layer;
  meshed.earshot = std::move(choices.earshot);
  meshed.kinds = cell_kinds(meshed.mesh, layer);
  meshed.element = &element_named(choices.element);
  meshed.precision = choices.bytes_per_value == sizeof(float) ? Precision::single : Precision::double_;
  if (choices.size > 0) meshed.size = choices.size;
  check_memory(description, *meshed.element, meshed.precision, meshed.mesh.cells.size(), layer_cells(meshed.kinds));
  return {std::move(meshed), TimeScheme(order, dt)};
}

template decltype(blueprint_of<2>) blueprint_of<2>;
template decltype(blueprint_of<3>) blueprint_of<3>;
template decltype(from_blueprint<2>) from_blueprint<2>;
template decltype(from_blueprint<3>) from_blueprint<3>;

}  // namespace undula
