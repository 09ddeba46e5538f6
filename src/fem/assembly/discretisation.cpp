#include "fem/assembly/discretisation.hpp"

#include "fem/assembly/assembly.hpp"
#include "mesh/boundaries.hpp"
#include "mesh/cell_material.hpp"

namespace undula {

template <int Dim>
Units units_of(const Mesh<Dim>& mesh) {
  const auto cell = static_cast<Index>(mesh.cells.size() / 2);
  const double length = cell_size(mesh, cell);
  return {.length = length, .time = length / cell_speed(mesh, cell), .density = material_of(mesh, cell).rho.least()};
}

double Discretisation::inverse_mass(Slot slot) const {
  const PatchLayout& layout = numbering.layout;
  if (slot < std::ssize(wave_operator.inverse_mass)) return wave_operator.inverse_mass[slot];
  const int interior = element.interior_nodes();
  const Slot row = (slot - layout.skeleton_slots) / layout.lanes;
  return wave_operator.cell_inverse_mass[layout.cell_of_slot(slot)] / element.weights().tail(interior)[row % interior];
}

std::vector<double> Discretisation::lumped_mass() const {
  const PatchLayout& layout = numbering.layout;
  std::vector<double> mass(layout.slots);
  for (const Patch& patch : layout.patches) {
    for (Slot slot = patch.first_slot; slot < patch.first_slot + patch.primary_slots; ++slot) {
      if (wave_operator.inverse_mass[slot] > 0) mass[slot] = 1 / wave_operator.inverse_mass[slot];
    }
  }
  const int interior = element.interior_nodes();
  for (std::size_t position = 0; position < numbering.cell_at.size(); ++position) {
    const Slot first = layout.skeleton_slots + lane_position(position, 0, interior, layout.lanes);
    for (int node = 0; node < interior; ++node) {
      const Slot slot = first + node * layout.lanes;
      mass[slot] = slot < std::ssize(wave_operator.inverse_mass)
                       ? 1 / wave_operator.inverse_mass[slot]
                       : element.weights().tail(interior)[node] / wave_operator.cell_inverse_mass[position];
    }
  }
  mass.resize(slots());
  for (int c = 1; c < components(); ++c) std::copy_n(mass.begin(), layout.slots, mass.begin() + c * layout.slots);
  return mass;
}

std::unique_ptr<WaveFields> Discretisation::make_fields() const {
  const auto make = precision == Precision::single ? make_device_fields<float> : make_device_fields<double>;
  return make(element.definition().name, {{numbering.layout, wave_operator}}, {}, {});
}

template <int Dim>
Eigen::Matrix<double, Dim, Dim> cell_axes(const Mesh<Dim>& mesh, Index cell) {
  static const Eigen::Matrix<double, Dim, Dim + 1> axes = reference_axes(Dim);
  return std::sqrt(jacobian(mesh, cell)) * axes * barycentric_gradients(mesh, cell);
}

template <int Dim>
Discretisation discretise(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision,
                          const Surroundings& surroundings, DeviceShape shape) {
  const Units units = surroundings.units ? *surroundings.units : units_of(mesh);
  const Medium medium = surroundings.medium ? *surroundings.medium : medium_of(mesh, 0);
  Discretisation result{
      medium,         ReferenceElement(element), precision, {}, units, {}, cell_kinds(mesh, surroundings.layer),
      is_porous(mesh)};
  result.numbering = number_nodes(mesh, result.element, result.kinds, shape, surroundings.border, holding_wall(medium));
  assemble_masses(mesh, surroundings.tolerance, result);
  if (result.porous) assemble_pores(mesh, result);
  assemble_stiffness(mesh, !result.porous && result.element.size() <= shape.most_fused_nodes, surroundings.tolerance,
                     result);
  assemble_layer(mesh, surroundings.layer, result);
  assemble_walls(mesh, result);
  return result;
}

template <int Dim>
Discretisation discretise(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision,
                          const Surroundings& surroundings) {
  const int components =
      components_of(surroundings.medium ? *surroundings.medium : medium_of(mesh, 0), Dim, is_porous(mesh));
  return discretise(mesh, element, precision, surroundings, device_shape(Dim, bytes_of(precision), components));
}

template decltype(units_of<2>) units_of<2>;
template decltype(units_of<3>) units_of<3>;
template decltype(cell_axes<2>) cell_axes<2>;
template decltype(cell_axes<3>) cell_axes<3>;
template Discretisation discretise(const Mesh<2>&, const ElementDefinition&, Precision, const Surroundings&);
template Discretisation discretise(const Mesh<3>&, const ElementDefinition&, Precision, const Surroundings&);
template Discretisation discretise(const Mesh<2>&, const ElementDefinition&, Precision, const Surroundings&,
                                   DeviceShape);
template Discretisation discretise(const Mesh<3>&, const ElementDefinition&, Precision, const Surroundings&,
                                   DeviceShape);

}  // namespace undula
