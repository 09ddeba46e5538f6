#include "fem/discretisation.hpp"

#include <limits>

#include "mesh/geometry.hpp"

namespace undula {
namespace {

template <int Dim>
Units units_of(const Mesh<Dim>& mesh) {
  const auto cell = static_cast<Index>(mesh.cells.size() / 2);
  const Material& material = mesh.materials[mesh.cell_material[cell]];
  const double length = cell_size(mesh, cell);
  return {.length = length, .time = length / material.vp.least(), .density = material.rho.least()};
}

template <int Dim>
AcousticOperator assemble(const Mesh<Dim>& mesh, const ReferenceElement& element, const Numbering& numbering,
                          const Units& units) {
  constexpr int entries = Dim * (Dim + 1) / 2;
  const PatchLayout& layout = numbering.layout;
  const double stiffness_unit = std::pow(units.length, Dim - 2) / units.density;
  const double mass_unit = stiffness_unit * units.time * units.time;

  AcousticOperator result;
  result.metric.resize(layout.colours.size() * entries);
  result.cell_inverse_mass.resize(layout.colours.size());
  std::vector<double> mass(layout.skeleton_slots);
  std::vector<Slot> slots(element.size());
  for (Index position = 0; position < std::ssize(mesh.cells); ++position) {
    const Index cell = numbering.cell_at[position];
    const Material& material = mesh.materials[mesh.cell_material[cell]];
    const Eigen::Matrix<double, Dim, Dim> metric = cell_metric(mesh, cell) / (material.rho.least() * stiffness_unit);
    for (int a = 0, entry = 0; a < Dim; ++a) {
      for (int b = a; b < Dim; ++b)
        result.metric[lane_position(position, entry++, entries, layout.lanes)] = metric(a, b);
    }
    const double cell_mass =
        jacobian(mesh, cell) / (material.rho.least() * material.vp.least() * material.vp.least() * mass_unit);
    result.cell_inverse_mass[position] = 1 / cell_mass;
    numbering.find_slots(position, slots);
    for (int node = 0; node < element.size() - element.interior_nodes(); ++node) {
      mass[slots[node]] += cell_mass * element.weights()[node];
    }
  }

  // The pressure stays zero on a free wall, as if its nodes were infinitely heavy.
  for (const Slot slot : numbering.held_slots) mass[slot] = std::numeric_limits<double>::infinity();
  sum_copies(layout, mass);
  for (double& value : mass) value = value > 0 ? 1 / value : 0;
  result.inverse_mass = std::move(mass);
  return result;
}

}  // namespace

double Discretisation::inverse_mass(Slot slot) const {
  const PatchLayout& layout = numbering.layout;
  if (slot < layout.skeleton_slots) return wave_operator.inverse_mass[slot];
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
      mass[first + node * layout.lanes] =
          element.weights().tail(interior)[node] / wave_operator.cell_inverse_mass[position];
    }
  }
  return mass;
}

std::unique_ptr<WaveFields> Discretisation::make_fields(const PointOperators& points) const {
  const auto make = precision == Precision::single ? make_device_fields<float> : make_device_fields<double>;
  return make(element.definition().name, numbering.layout, wave_operator, points);
}

template <int Dim>
Eigen::Matrix<double, Dim, Dim> cell_metric(const Mesh<Dim>& mesh, Index cell) {
  static const Eigen::Matrix<double, Dim, Dim + 1> axes = reference_axes(Dim);
  const Eigen::Matrix<double, Dim, Dim> along = axes * barycentric_gradients(mesh, cell);
  return jacobian(mesh, cell) * along * along.transpose();
}

template <int Dim>
Discretisation discretise(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision,
                          DeviceShape shape) {
  Discretisation result{ReferenceElement(element), precision, {}, units_of(mesh), {}};
  result.numbering = number_nodes(mesh, result.element, shape);
  result.wave_operator = assemble(mesh, result.element, result.numbering, result.units);
  return result;
}

template <int Dim>
Discretisation discretise(const Mesh<Dim>& mesh, const ElementDefinition& element, Precision precision) {
  return discretise(mesh, element, precision, device_shape(Dim, bytes_of(precision)));
}

template Eigen::Matrix2d cell_metric(const Mesh<2>&, Index);
template Eigen::Matrix3d cell_metric(const Mesh<3>&, Index);
template Discretisation discretise(const Mesh<2>&, const ElementDefinition&, Precision);
template Discretisation discretise(const Mesh<3>&, const ElementDefinition&, Precision);
template Discretisation discretise(const Mesh<2>&, const ElementDefinition&, Precision, DeviceShape);
template Discretisation discretise(const Mesh<3>&, const ElementDefinition&, Precision, DeviceShape);

}  // namespace undula
