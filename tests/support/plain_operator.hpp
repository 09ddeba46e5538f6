// The oracle for the fused kernel: dense matrices a cell, and nodes that are told apart by where they lie.
#pragma once

#include <map>

#include "mesh/geometry.hpp"
#include "tests/support/random_mesh.hpp"

namespace undula::test {

template <int Dim>
class PlainOperator {
 public:
  PlainOperator(const Mesh<Dim>& mesh, const Discretisation& discretisation)
      : mesh_(mesh), element_(discretisation.element), nodes_(mesh.cells.size()) {
    std::map<std::array<long, Dim>, int> numbers;
    for_each_node(mesh, discretisation, [&](Index cell, int node, Slot slot, const Point<Dim>& point) {
      std::array<long, Dim> key{};
      for (int axis = 0; axis < Dim; ++axis) key[axis] = std::lround(point[axis] * 3e7);
      const auto [entry, added] = numbers.try_emplace(key, static_cast<int>(numbers.size()));
      if (added) mass.push_back(0);
      if (added) held.push_back(top_is_free() && point[Dim - 1] > 1 - 1e-9);
      const Material& material = mesh.materials[mesh.cell_material[cell]];
      mass[entry->second] += jacobian(mesh, cell) * element_.weights()[node] /
                             (material.rho.least() * material.vp.least() * material.vp.least());
      nodes_[cell].push_back(entry->second);
      node_of_slot[slot] = entry->second;
    });
  }

  /// -M^-1 K u, in SI units.
  [[nodiscard]] std::vector<double> apply(const std::vector<double>& u) const {
    std::vector<double> result(u.size());
    for (Index cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
      const Eigen::MatrixXd stiffness = element_.stiffness(cell_metric(mesh_, cell));
      const double rho = mesh_.materials[mesh_.cell_material[cell]].rho.least();
      const std::vector<int>& nodes = nodes_[cell];
      for (int i = 0; i < element_.size(); ++i) {
        for (int j = 0; j < element_.size() && !held[nodes[i]]; ++j) {
          result[nodes[i]] -= stiffness(i, j) * u[nodes[j]] / (rho * mass[nodes[i]]);
        }
      }
    }
    return result;
  }

  /// Zero on free walls.
  [[nodiscard]] std::vector<double> random_field(std::mt19937& random) const {
    std::vector<double> field(mass.size());
    for (std::size_t i = 0; i < field.size(); ++i)
      field[i] = held[i] ? 0 : std::uniform_real_distribution(-1.0, 1.0)(random);
    return field;
  }

  std::vector<double> mass;
  std::vector<bool> held;
  std::map<Slot, int> node_of_slot;

 private:
  [[nodiscard]] bool top_is_free() const {
    return std::any_of(mesh_.boundary.begin(), mesh_.boundary.end(),
                       [](auto& facet) { return facet.wall == Wall::free; });
  }

  const Mesh<Dim>& mesh_;
  const ReferenceElement& element_;
  std::vector<std::vector<int>> nodes_;
};

}  // namespace undula::test
