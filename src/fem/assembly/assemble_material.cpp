// The masses of the nodes, and the axes and moduli of the cells.
#include <algorithm>
#include <limits>

#include "fem/assembly/assembly.hpp"
#include "fem/assembly/cell_coefficients.hpp"
#include "kernels/device/device.hpp"
#include "model/biot.hpp"

namespace undula {
namespace {

/// Of a uniform material, as the medium of its cells takes them.
CoefficientValues uniform_coefficients(const Material& material, bool porous) {
  if (!porous) return material.coefficients_at(Position(3));
  const Biot biot = biot_of(material);
  return {biot.rho, biot.shear, biot.lambda, biot.coupling, biot.storage};
}

/// T (moduli) T^T.
template <int Dim>
Eigen::Matrix<double, Dim, Dim> fluid_metric(const Medium& medium, const CoefficientValues& coefficients,
                                             const Eigen::Matrix<double, Dim, Dim>& axes) {
  Eigen::Matrix<double, Dim, Dim> fluxes;
  for (int a = 0; a < Dim; ++a) {
    Gradient gradient{};
    for (int j = 0; j < Dim; ++j) gradient[0][j] = axes(a, j);
    fluxes.col(a) = Point<Dim>(medium.flux(Dim, coefficients, gradient)[0].data());
  }
  return axes * fluxes;
}

/// Patches have no dof in common, so each thread may have one of these.
template <int Dim>
class MaterialAssembly {
 public:
  MaterialAssembly(const Mesh<Dim>& mesh, double tolerance, Discretisation& discretisation, std::vector<double>& mass)
      : mesh_(mesh),
        element_(discretisation.element),
        dof_map_(discretisation.dof_map),
        operator_(discretisation.wave_operator),
        averages_(mesh, element_, tolerance),
        nodal_(std::ssize(mass) > dof_map_.layout.skeleton_dofs),
        mass_(mass),
        dofs_(element_.size()) {
    const Units& units = discretisation.units;
    const bool solid = discretisation.phase == Phase::solid;
    mass_unit_ = std::pow(units.length, Dim) * (solid ? units.density : units.displacement() / units.length);
    modulus_unit_ = solid ? units.density * std::pow(units.length / units.time, 2) : 1 / units.density;
    axes_unit_ = std::sqrt(std::pow(units.length, Dim - 2));
    for (const Material& material : mesh.materials)
      uniform_.push_back(uniform_coefficients(material, discretisation.porous));
  }

  void make_room(CellGroup& group) const {
    const Medium& medium = medium_named(group.medium);
    const std::size_t end =
        dof_map_.layout.patches[group.end_patch - 1].first_cell + dof_map_.layout.patches[group.end_patch - 1].cells;
    const bool has_metrics = operator_.is_fused && medium.family == Family::pressure && !group.moduli_vary;
    const int points = group.moduli_vary ? operator_.shape.points : 1;
    group.metrics.resize(has_metrics ? (end - group.first_cell) * metric_entries : 0);
    group.axes.resize((end - group.first_axes_cell) * Dim * Dim);
    group.moduli.resize((end - group.first_axes_cell) * points * medium.moduli);
  }

  void add(const Patch& patch, CellGroup& group) {
    const Medium& medium = medium_named(group.medium);
    for (Index position = patch.first_cell; position < patch.first_cell + patch.cells; ++position) {
      const Index cell = dof_map_.cell_at[position];
      if (cell < 0) continue;
      if (material_of(mesh_, cell).varies()) averages_.move_to(cell);
      add_mass(cell, position);
      const Eigen::Matrix<double, Dim, Dim> axes = cell_axes(mesh_, cell) / axes_unit_;
      if (!group.metrics.empty()) store_metric(fluid_metric(medium, uniform_of(cell), axes), position, group);
      if (position >= group.first_axes_cell) store_law(medium, axes, cell, position - group.first_axes_cell, group);
    }
  }

 private:
  static constexpr int metric_entries = Dim * (Dim + 1) / 2;

  [[nodiscard]] const CoefficientValues& uniform_of(Index cell) const { return uniform_[mesh_.cell_material[cell]]; }

  double& entry(std::vector<double>& list, int cell, int item, int items) const {
    return list[lane_position(cell, item, items, dof_map_.layout.lanes)];
  }

  void add_mass(Index cell, Index position) {
    if (material_of(mesh_, cell).varies()) {
      inertias_ = averages_.inertia();
    } else {
      inertias_.setConstant(element_.size(), uniform_of(cell)[0]);
    }
    const double scale = jacobian(mesh_, cell) / mass_unit_;
    operator_.cell_inverse_mass[position] = 1 / (scale * inertias_.minCoeff());
    dof_map_.find_dofs(position, dofs_);
    for (int node = 0; node < element_.size() - (nodal_ ? 0 : element_.interior_nodes()); ++node)
      mass_[dofs_[node]] += scale * inertias_[node] * element_.weights()[node];
  }

  void store_metric(const Eigen::Matrix<double, Dim, Dim>& metric, Index position, CellGroup& group) const {
    for (int a = 0, item = 0; a < Dim; ++a) {
      for (int b = a; b < Dim; ++b)
        entry(group.metrics, position - group.first_cell, item++, metric_entries) = metric(a, b) / modulus_unit_;
    }
  }

  void store_law(const Medium& medium, const Eigen::Matrix<double, Dim, Dim>& axes, Index cell, int place,
                 CellGroup& group) {
    for (int i = 0; i < Dim * Dim; ++i) entry(group.axes, place, i, Dim * Dim) = axes(i / Dim, i % Dim);
    for (int i = 0; i < medium.moduli; ++i) {
      if (!group.moduli_vary) {
        entry(group.moduli, place, i, medium.moduli) = uniform_of(cell)[1 + i] / modulus_unit_;
        continue;
      }
      const Eigen::VectorXd values = averages_.modulus(i);
      const auto points = static_cast<int>(values.size());
      for (int point = 0; point < points; ++point)
        entry(group.moduli, place, point * medium.moduli + i, points * medium.moduli) = values[point] / modulus_unit_;
    }
  }

  const Mesh<Dim>& mesh_;
  const ReferenceElement& element_;
  const DofMap& dof_map_;
  WaveOperator& operator_;
  CellCoefficients<Dim> averages_;
  std::vector<CoefficientValues> uniform_;  ///< by material; of one that varies, only those that do not
  bool nodal_;                              ///< whether interior nodes have masses of their own
  std::vector<double>& mass_;
  std::vector<DofIndex> dofs_;
  Eigen::VectorXd inertias_;
  double mass_unit_ = 0;
  double modulus_unit_ = 0;
  double axes_unit_ = 0;
};

}  // namespace

template <int Dim>
void assemble_materials(const Mesh<Dim>& mesh, double tolerance, Discretisation& discretisation) {
  const DofMap& dof_map = discretisation.dof_map;
  WaveOperator& wave_operator = discretisation.wave_operator;
  const bool varies = std::ranges::any_of(mesh.materials, &Material::varies);
  std::vector<double> mass(varies ? dof_map.layout.dofs : dof_map.layout.skeleton_dofs);
  wave_operator.cell_inverse_mass.resize(dof_map.cell_at.size());
  const MaterialAssembly<Dim> first(mesh, tolerance, discretisation, mass);
  for (CellGroup& group : wave_operator.groups) first.make_room(group);
#pragma omp parallel num_threads(start_threads())
  {
    MaterialAssembly<Dim> own = first;
    for (CellGroup& group : wave_operator.groups) {
#pragma omp for schedule(dynamic) nowait
      for (int patch = group.first_patch; patch < group.end_patch; ++patch)
        own.add(dof_map.layout.patches[patch], group);
    }
  }

  // A boundary holds its nodes at rest, as if they were infinitely heavy.
  for (const DofIndex dof : dof_map.held_dofs) mass[dof] = std::numeric_limits<double>::infinity();
  sum_copies(dof_map.layout, mass);
  for (double& value : mass) value = value > 0 ? 1 / value : 0;
  wave_operator.inverse_mass = std::move(mass);
}

template decltype(assemble_materials<2>) assemble_materials<2>;
template decltype(assemble_materials<3>) assemble_materials<3>;

}  // namespace undula
