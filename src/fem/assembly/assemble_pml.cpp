#include <algorithm>

#include "element/polynomials.hpp"
#include "fem/assembly/assembly.hpp"
#include "mesh/cell_material.hpp"

namespace undula {
namespace {

/// Of a cell's point number i. It is summed in order, so that all cells agree on a node that they share.
template <typename Corners>
double coordinate_of(const Corners& corners, int axis, const Eigen::MatrixXd& points, int i) {
  double coordinate = 0;
  for (int a = 0; a < corners.cols(); ++a) coordinate += corners(axis, a) * points(i, a);
  return coordinate;
}

/// The unresolved modes are what a cell holds beyond the polynomials of its degree, and their friction is its largest
/// damping.
template <int Dim>
void add_friction(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation) {
  const ReferenceElement& element = discretisation.element;
  WaveOperator& wave_operator = discretisation.wave_operator;
  PointwiseOperator& pointwise = wave_operator.pointwise;
  const int degree = element.definition().degree;
  const Eigen::MatrixXd modes = modes_beyond(element.nodal_rule(), degree > 1 ? degree : 0);
  pointwise.shape.unresolved_modes = static_cast<int>(modes.cols());
  for (int mode = 0; mode < modes.cols(); ++mode) {
    for (int node = 0; node < modes.rows(); ++node)
      pointwise.gradient.push_back(element.weights()[node] * modes(node, mode));
  }
  for (const double inverse : std::span(wave_operator.cell_inverse_mass).subspan(pointwise.shape.first_cell)) {
    pointwise.cell_masses.push_back(inverse > 0 ? 1 / inverse : 0);
  }
  for (const Index cell : std::span(discretisation.dof_map.cell_at)
                              .subspan(std::min<std::size_t>(pointwise.shape.first_cell, mesh.cells.size()))) {
    const Eigen::Matrix<double, Dim, Dim + 1> corners = user_corners(mesh, cell);
    double damping = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      damping +=
          std::max(pml.damping(axis, corners.row(axis).minCoeff()), pml.damping(axis, corners.row(axis).maxCoeff()));
    }
    pointwise.frictions.push_back(damping * discretisation.units.time);
  }
  pointwise.frictions.resize(pointwise.cell_masses.size());
}

/// Fills in the dampings at the points and nodes of a patch's cell number `local`.
template <typename Corners>
void damp_cell(const Corners& corners, const Pml& pml, const Patch& patch, const DampedPatch& damped, int local,
               Discretisation& discretisation) {
  const ReferenceElement& element = discretisation.element;
  const PointwiseShape& shape = discretisation.wave_operator.pointwise.shape;
  float* const dampings = discretisation.wave_operator.pointwise.damping.data();
  std::vector<DofIndex> dofs(shape.nodes);
  discretisation.dof_map.find_dofs(patch.first_cell + local, dofs);

  for (int row = 0; row < damped.count; ++row) {
    const auto damping = [&](const Eigen::MatrixXd& points, int i) {
      const double coordinate = coordinate_of(corners, damped.axis(row), points, i);
      return static_cast<float>(pml.damping(damped.axis(row), coordinate) * discretisation.units.time);
    };
    const auto cell_entry = [&](int item) {
      return damped.cell_damping(shape, local, item, row, discretisation.dof_map.layout.lanes);
    };
    for (int i = 0; i < shape.points; ++i) dampings[cell_entry(i)] = damping(element.stiffness_rule().points, i);
    for (int node = 0; node < shape.nodes; ++node) {
      const int interior = node - (shape.nodes - shape.interior_nodes);
      const std::size_t entry = interior >= 0 ? cell_entry(shape.points + interior)
                                              : damped.dof_damping(shape, patch, row, dofs[node] - patch.first_dof);
      dampings[entry] = damping(element.nodes(), node);
    }
  }
}

/// Each copy of a node is damped on its own.
template <int Dim>
void add_sponge(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation) {
  if (!pml.has_sponge()) return;
  const ReferenceElement& element = discretisation.element;
  const int count = discretisation.components();
  std::vector<double> rates(discretisation.dof_map.layout.dofs);
  std::vector<DofIndex> dofs(element.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Eigen::Matrix<double, Dim, Dim + 1> corners = user_corners(mesh, cell);
    discretisation.dof_map.find_dofs(discretisation.dof_map.cell_position[cell], dofs);
    for (int node = 0; node < element.size(); ++node) {
      rates[dofs[node]] = 0;
      for (int axis = 0; axis < Dim; ++axis)
        rates[dofs[node]] += pml.drag(axis, coordinate_of(corners, axis, element.nodes(), node));
    }
  }
  BoundaryDamping& boundaries = discretisation.wave_operator.damping;
  for (DofIndex dof = 0; dof < std::ssize(rates); ++dof) {
    if (rates[dof] == 0) continue;
    boundaries.dofs.push_back(dof);
    for (int mode = 0; mode < count; ++mode) {
      boundaries.rates.push_back(rates[dof] * discretisation.units.time);
      for (int i = 0; i < 2 * count; ++i) boundaries.shapes.push_back(i % count == mode ? 1 : 0);
    }
  }
}

}  // namespace

template <int Dim>
std::vector<std::uint8_t> cell_kinds(const Mesh<Dim>& mesh, const Pml& pml) {
  std::vector<std::uint8_t> damped(mesh.vertices.size());
  for (std::size_t vertex = 0; vertex < damped.size(); ++vertex) {
    for (int axis = 0; axis < Dim; ++axis) {
      if (pml.damping(axis, mesh.origin[axis] + mesh.vertices[vertex][axis]) > 0) damped[vertex] |= 1 << axis;
    }
  }
  std::vector<std::uint8_t> kinds(mesh.cells.size());
  for (Index cell = 0; cell < std::ssize(kinds); ++cell) {
    for (const Index vertex : mesh.cells[cell]) kinds[cell] |= damped[vertex];
    const Material& material = material_of(mesh, cell);
    if (material.moduli_vary()) kinds[cell] |= varying_moduli;
  }
  return kinds;
}

template <int Dim>
void assemble_pml(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation) {
  const DofMap& dof_map = discretisation.dof_map;
  PointwiseOperator& pointwise = discretisation.wave_operator.pointwise;
  const PointwiseShape& shape = pointwise.shape;
  pointwise.shape.shift = pml.shift * discretisation.units.time;
  pointwise.shape.shift_slope = pml.shift_slope;
  add_friction(mesh, pml, discretisation);
  add_sponge(mesh, pml, discretisation);

  for (const Patch& patch : std::span(dof_map.layout.patches).subspan(shape.first_patch)) {
    const auto cells = std::span(dof_map.cell_at).subspan(patch.first_cell);
    const int count = std::min<int>(patch.cells, cells.size());
    DampedPatch& damped = pointwise.patches.emplace_back(
        DampedPatch{.first_damping = pointwise.damping.size(), .first_memory = pointwise.memories});
    for (int axis = 0; axis < Dim; ++axis) {
      const auto is_damped = [&](Index cell) { return (discretisation.kinds[cell] >> axis & 1) != 0; };
      if (std::ranges::any_of(cells.first(count), is_damped)) damped.axes |= axis << 2 * damped.count++;
    }
    pointwise.damping.resize(damped.dof_damping(shape, patch, damped.count, 0));
    pointwise.memories = damped.dof_memory(shape, patch, damped.count, 0);
    if (damped.count > 0)
      pointwise.memories += static_cast<std::size_t>(patch.cells) * shape.unresolved_modes * shape.components;

    for (int local = 0; local < count && damped.count > 0; ++local) {
      damp_cell(user_corners(mesh, cells[local]), pml, patch, damped, local, discretisation);
    }
  }
}

template decltype(cell_kinds<2>) cell_kinds<2>;
template decltype(cell_kinds<3>) cell_kinds<3>;
template decltype(assemble_pml<2>) assemble_pml<2>;
template decltype(assemble_pml<3>) assemble_pml<3>;

}  // namespace undula
