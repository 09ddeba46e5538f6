#include "fem/assembly/system.hpp"

#include "fem/assembly/assembly.hpp"
#include "mesh/cell_material.hpp"

namespace undula {
namespace {

void append_part(Discretisation medium, System& system) {
  System::Part part{std::move(medium)};
  if (!system.parts.empty()) {
    part.first_slot = system.slots();
    part.first_patch = system.parts.back().first_patch + system.parts.back().numbering.layout.patches.size();
  }
  part.first_memory = system.first_contact_memory;
  system.first_contact_memory += part.wave_operator.pointwise.memories;
  system.parts.push_back(std::move(part));
}

template <int Dim>
Mesh<Dim> mesh_of_medium(const Mesh<Dim>& mesh, const std::vector<Index>& wall_cells, Medium medium) {
  std::vector<Index> cells;
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (medium_of(mesh, cell) == medium) cells.push_back(cell);
  }
  std::vector<BoundaryFacet<Dim>> walls;
  for (std::size_t i = 0; i < wall_cells.size(); ++i) {
    if (medium_of(mesh, wall_cells[i]) == medium) walls.push_back(mesh.boundary[i]);
  }
  return part_of<Dim>(mesh, cells, walls);
}

}  // namespace

void System::find_slots(Index cell, std::vector<Slot>& slots) const {
  const Part& part = part_of(cell);
  const std::size_t nodes = part.element.size();
  slots.resize(nodes * part.components());
  part.numbering.find_slots(position_of(cell), slots);
  for (std::size_t i = 0; i < slots.size(); ++i) {
    slots[i] = i < nodes ? part.first_slot + slots[i] : slots[i - nodes] + part.numbering.layout.slots;
  }
}

std::int64_t System::unknowns() const {
  std::int64_t count = 0;
  for (const Part& part : parts) count += part.components() * part.numbering.unknowns;
  return count;
}

std::vector<double> System::lumped_mass() const {
  std::vector<double> mass = parts.front().lumped_mass();
  for (const Part& part : std::span(parts).subspan(1)) {
    const std::vector<double> own = part.lumped_mass();
    mass.insert(mass.end(), own.begin(), own.end());
  }
  return mass;
}

void System::sum_copies(std::span<double> field) const {
  for (const Part& part : parts) {
    const PatchLayout& layout = part.numbering.layout;
    for (int c = 0; c < part.components(); ++c)
      undula::sum_copies(layout, field.subspan(part.first_slot + c * layout.slots));
  }
}

std::vector<double> System::expanded(std::vector<double> field) const {
  const Part& part = parts.front();
  const Slot stride = part.numbering.layout.slots;
  for (Slot slot = 0; part.porous && slot < part.slots(); ++slot) {
    double sum = 0;
    part.expand(slot / stride, slot % stride,
                [&](int c, double factor) { sum += factor * field[c * stride + slot % stride]; });
    field[slot] = sum;
  }
  return field;
}

std::unique_ptr<WaveFields> System::make_fields(const PointOperators& points) const {
  std::vector<MediumNumbers> media;
  media.reserve(parts.size());
  for (const Part& part : parts) media.push_back({part.numbering.layout, part.wave_operator});
  const auto make =
      parts.front().precision == Precision::single ? make_device_fields<float> : make_device_fields<double>;
  return make(parts.front().element.definition().name, media, contact, points);
}

void System::forget_numbers() {
  contact = {};
  for (Part& part : parts) {
    WaveOperator kept;
    kept.pointwise.shape = part.wave_operator.pointwise.shape;
    kept.pointwise.patches = std::move(part.wave_operator.pointwise.patches);
    kept.pores = std::move(part.wave_operator.pores);
    part.wave_operator = std::move(kept);
  }
}

template <int Dim>
System discretise_media(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision,
                        Surroundings surroundings, std::vector<MediumBorder> media) {
  if (media.empty()) {
    for (const Medium medium : media_of(mesh)) media.push_back({medium});
  }
  if (!surroundings.units) surroundings.units = units_of(mesh);
  System system;
  std::array<Index, 2> counts{};
  system.cells.reserve(mesh.cells.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const int part = medium_of(mesh, cell) == media.front().medium ? 0 : 1;
    system.cells.push_back({part, counts[part]++});
  }
  const auto add = [&](const Mesh<Dim>& own, MediumBorder& one) {
    for (Border::Entity& entity : one.border.entities) entity.cell = system.cells[entity.cell].number;
    surroundings.medium = one.medium;
    surroundings.border = std::move(one.border);
    append_part(discretise(own, element, precision, surroundings), system);
  };
  if (media.size() == 1) {
    add(mesh, media.front());
    return system;
  }

  const Entities<Dim> facets = number_entities<Dim>(mesh);
  const std::vector<Index> wall_cells = cells_of_walls(mesh, facets);
  const Mesh<Dim> solid = mesh_of_medium(mesh, wall_cells, Medium::solid);
  add(solid, media.front());
  add(mesh_of_medium(mesh, wall_cells, Medium::fluid), media.back());
  std::vector<ContactFacet> contacts = contact_facets(mesh, facets);
  for (ContactFacet& contact : contacts) {
    system.contact_cells.push_back(contact.solid.cell);
    for (CellFacet* side : {&contact.solid, &contact.fluid}) side->cell = system.cells[side->cell].number;
  }
  system.contact = assemble_contact(solid, contacts, surroundings.layer, system.parts.front(), system.parts.back());
  system.facet_memories = static_cast<std::size_t>(system.contact.nodes) * system.contact.memories();
  return system;
}

template decltype(discretise_media<2>) discretise_media<2>;
template decltype(discretise_media<3>) discretise_media<3>;

}  // namespace undula
