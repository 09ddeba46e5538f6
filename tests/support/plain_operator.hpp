// The oracle for the kernels: dense matrices, and nodes that are told apart by where they lie.
#pragma once

#include <map>

#include "mesh/cell_material.hpp"
#include "model/biot.hpp"
#include "tests/support/random_mesh.hpp"

namespace undula::test {

/// K u on one cell, from the flux or the stress at the points of its rule. The components of a node lie side by side.
template <int Dim>
std::vector<double> cell_forces(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell,
                                const std::vector<double>& u) {
  const Material& material = material_of(mesh, cell);
  const double mu = material.rho().least() * std::pow(material.vs().least(), 2);
  const double lambda = material.rho().least() * std::pow(material.vp().least(), 2) - 2 * mu;
  const int count = components_of(material.phase(), Dim, is_porous(mesh));
  const Biot biot = biot_of(material);
  const Eigen::Matrix<double, Dim, Dim> axes = cell_axes(mesh, cell);
  std::vector<double> f(u.size());
  for (int row = 0; row < element.gradient().rows(); row += Dim) {
    const auto for_each_entry = [&](auto visit) {
      for (int a = 0; a < Dim; ++a) {
        for (int i = 0; i < std::ssize(u); ++i) visit(a, i, element.gradient().coeff(row + a, i / count));
      }
    };
    using Tensor = Eigen::Matrix<double, Dim, Dim>;
    std::array<Tensor, 2> tensors{Tensor::Zero(), Tensor::Zero()};
    const auto entry = [&](int a, int i) -> double& { return tensors[i % count / Dim](a, i % count % Dim); };
    for_each_entry([&](int a, int i, double weight) { entry(a, i) += weight * u[i]; });
    const Tensor g = axes.transpose() * tensors[0];
    const double outflow = (axes.transpose() * tensors[1]).trace();
    const Tensor stress = mu * (g + g.transpose()) + (lambda * g.trace() + biot.coupling * outflow) * g.Identity();
    tensors = {axes * (count > 1 ? stress : (g / material.rho().least()).eval()),
               axes * (biot.coupling * g.trace() + biot.storage * outflow)};
    for_each_entry([&](int a, int i, double weight) { f[i] += weight * entry(a, i); });
  }
  return f;
}

/// For one medium, and a mesh whose top is free. Its nodes are the components of the mesh's.
template <int Dim>
class PlainOperator {
 public:
  PlainOperator(const Mesh<Dim>& mesh, const Discretisation& discretisation)
      : mesh_(mesh), element_(discretisation.element), nodes_(mesh.cells.size()) {
    const bool solid = discretisation.phase == Phase::solid;
    std::map<std::array<long, Dim + 1>, int> numbers;
    for_each_node(mesh, discretisation, [&](Index cell, int node, DofIndex dof, const Point<Dim>& point) {
      const Material& material = material_of(mesh, cell);
      const bool on_rigid_boundary = point.minCoeff() < 1e-9 || point.template head<Dim - 1>().maxCoeff() > 1 - 1e-9;
      std::array<long, Dim + 1> key{};
      for (int axis = 0; axis < Dim; ++axis) key[axis] = std::lround(point[axis] * 3e7);
      for (; key[Dim] < discretisation.components(); ++key[Dim]) {
        const auto [entry, added] = numbers.try_emplace(key, static_cast<int>(numbers.size()));
        if (added) mass.push_back(0);
        if (added) shared_mass_.push_back(0);
        if (added) held.push_back(solid ? on_rigid_boundary : point[Dim - 1] > 1 - 1e-9);
        const double rho = material.rho().least();
        const double volume = jacobian(mesh, cell) * element_.weights()[node];
        const double of_solid = key[Dim] < Dim ? rho : biot_of(material).inertia;
        mass[entry->second] += volume * (solid ? of_solid : 1 / (rho * std::pow(material.vp().least(), 2)));
        shared_mass_[entry->second] += key[Dim] < Dim ? 0 : volume * biot_of(material).rho_f;
        nodes_[cell].push_back(entry->second);
        node_of_dof[key[Dim] * discretisation.dof_map.layout.dofs + dof] = entry->second;
      }
    });
  }

  /// -M^-1 K u, in SI units.
  [[nodiscard]] std::vector<double> apply(const std::vector<double>& u) const {
    std::vector<double> result(u.size());
    for (Index cell = 0; cell < std::ssize(nodes_); ++cell) {
      const std::vector<int>& nodes = nodes_[cell];
      std::vector<double> own(nodes.size());
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = u[nodes[i]];
      own = cell_forces(mesh_, element_, cell, own);
      for (std::size_t i = 0; i < own.size(); ++i) result[nodes[i]] -= held[nodes[i]] ? 0 : own[i] / mass[nodes[i]];
    }
    for (std::size_t w = 0; w < result.size(); ++w) {
      if (shared_mass_[w] == 0) continue;
      const double on_solid = shared_mass_[w] / mass[w - Dim];
      const double on_fluid = shared_mass_[w] / mass[w];
      result[w] = (result[w] - on_fluid * result[w - Dim]) / (1 - on_solid * on_fluid);
      result[w - Dim] -= on_solid * result[w];
    }
    return result;
  }

  /// Zero where a boundary holds it.
  [[nodiscard]] std::vector<double> random_field(std::mt19937& random) const {
    std::vector<double> field(mass.size());
    for (std::size_t i = 0; i < field.size(); ++i)
      field[i] = held[i] ? 0 : std::uniform_real_distribution(-1.0, 1.0)(random);
    return field;
  }

  std::vector<double> mass;
  std::vector<bool> held;
  std::map<DofIndex, int> node_of_dof;

 private:
  const Mesh<Dim>& mesh_;
  const ReferenceElement& element_;
  std::vector<std::vector<int>> nodes_;
  std::vector<double> shared_mass_;  ///< of a flow with the displacement along its axis
};

}  // namespace undula::test
