#include <algorithm>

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

/// The friction on a cell's unresolved modes is its largest damping.
template <int Dim>
void add_frictions(const Mesh<Dim>& mesh, const Pml& pml, const Discretisation& discretisation, CellGroup& group) {
  const DofMap& dof_map = discretisation.dof_map;
  const Patch& last = dof_map.layout.patches[group.end_patch - 1];
  const int cells = last.first_cell + last.cells - group.first_pml_cell;
  group.frictions.resize(2 * static_cast<std::size_t>(cells));
  for (int i = 0; i < cells; ++i) {
    const Index cell = dof_map.cell_at[group.first_pml_cell + i];
    if (cell < 0) continue;
    const Eigen::Matrix<double, Dim, Dim + 1> corners = user_corners(mesh, cell);
    double damping = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      damping +=
          std::max(pml.damping(axis, corners.row(axis).minCoeff()), pml.damping(axis, corners.row(axis).maxCoeff()));
    }
    group.frictions[lane_position(i, 0, 2, dof_map.layout.lanes)] = damping * discretisation.units.time;
    group.frictions[lane_position(i, 1, 2, dof_map.layout.lanes)] =
        1 / discretisation.wave_operator.cell_inverse_mass[group.first_pml_cell + i];
  }
}

/// Fills in the dampings at the points and nodes of a patch's cell number `local`.
template <typename Corners>
void damp_cell(const Corners& corners, const Pml& pml, const PmlLayout& layout, int local,
               Discretisation& discretisation) {
  const ReferenceElement& element = discretisation.element;
  const CellShape& shape = layout.shape;
  float* const dampings = discretisation.wave_operator.pml.damping.data();
  std::vector<DofIndex> dofs(shape.nodes);
  discretisation.dof_map.find_dofs(layout.patch.first_cell + local, dofs);

  for (int axis = 0; axis < shape.dimension; ++axis) {
    if (!layout.damps(axis)) continue;
    const auto damping = [&](const Eigen::MatrixXd& points, int i) {
      return static_cast<float>(pml.damping(axis, coordinate_of(corners, axis, points, i)) * discretisation.units.time);
    };
    for (int i = 0; i < shape.points; ++i)
      dampings[layout.point_damping(axis, local, i)] = damping(element.stiffness_rule().points, i);
    for (int node = 0; node < shape.nodes; ++node) {
      const int interior = node - (shape.nodes - shape.interior_nodes);
      const std::size_t entry = interior >= 0
                                    ? layout.interior_damping(axis, local, interior)
                                    : layout.dof_damping(axis, static_cast<int>(dofs[node] - layout.patch.first_dof));
      dampings[entry] = damping(element.nodes(), node);
    }
  }
}

/// Each copy of a node is damped on its own.
template <int Dim>
void add_drag(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation) {
  if (!pml.has_drag()) return;
  const ReferenceElement& element = discretisation.element;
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
  const PatchLayout& layout = discretisation.dof_map.layout;
  Drag& drag = discretisation.drag;
  const auto add_run = [&](std::int32_t patch, DofIndex first, int count) {
    const auto own = std::span(rates).subspan(first, count);
    if (std::ranges::count(own, 0) == count) return;
    drag.runs.push_back({first, std::ssize(drag.rates), count, patch});
    for (const double rate : own) drag.rates.push_back(static_cast<float>(rate * discretisation.units.time));
  };
  for (std::int32_t number = 0; number < std::ssize(layout.patches); ++number) {
    const Patch& patch = layout.patches[number];
    add_run(number, patch.first_dof, patch.dofs);
    add_run(number, layout.skeleton_dofs + DofIndex{patch.first_cell} * layout.interior_nodes,
            patch.cells * layout.interior_nodes);
  }
}

}  // namespace

template <int Dim>
void assemble_pml(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation) {
  const DofMap& dof_map = discretisation.dof_map;
  PmlOperator& numbers = discretisation.wave_operator.pml;
  numbers.shift = pml.shift * discretisation.units.time;
  numbers.shift_slope = pml.shift_slope;
  for (CellGroup& group : discretisation.wave_operator.groups) add_frictions(mesh, pml, discretisation, group);
  add_drag(mesh, pml, discretisation);

  for (const Patch& patch : dof_map.layout.patches) {
    const std::span<const Index> cells = dof_map.cells_of(patch);
    const CellKind kind = discretisation.kinds[cells.front()];
    numbers.patches.push_back({kind.damped_axes, numbers.damping.size(), numbers.memories});
    const PmlLayout layout = discretisation.pml_layout(numbers.patches.size() - 1);
    numbers.damping.resize(layout.end_of_dampings());
    numbers.memories = layout.end_of_memories();
    for (int local = 0; local < patch.mesh_cells && kind.is_in_pml(); ++local)
      damp_cell(user_corners(mesh, cells[local]), pml, layout, local, discretisation);
  }
}

template decltype(assemble_pml<2>) assemble_pml<2>;
template decltype(assemble_pml<3>) assemble_pml<3>;

}  // namespace undula
