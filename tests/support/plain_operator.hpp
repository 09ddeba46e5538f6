// The oracle for the kernels: dense matrices, and nodes that are told apart by where they lie.
#pragma once

#include <map>

#include "fem/assembly/cell_average.hpp"
#include "mesh/cell_material.hpp"
#include "model/biot.hpp"
#include "tests/support/plain_pml.hpp"
#include "tests/support/random_mesh.hpp"

namespace undula::test {

/// By the formulas of fluids and isotropic solids, at the nodes or at the points of one cell.
struct PlainCoefficients {
  Eigen::VectorXd inertia, mu, lambda, buoyancy;
};

template <int Dim>
PlainCoefficients plain_coefficients(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell) {
  const Material& material = material_of(mesh, cell);
  const auto averaged = [&](const SimplexRule& rule, int degree, auto formula) -> Eigen::VectorXd {
    const auto at = [&](const Point<Dim>& x) {
      return formula(material.vp().at(x), material.vs().at(x), material.rho().at(x));
    };
    if (!material.varies()) return Eigen::VectorXd::Constant(rule.weights.size(), at(mesh.origin));
    return CellAverage(rule, degree, element.stiffness_rule(), Surroundings{}.tolerance)
        .values(1, [&](const Eigen::MatrixXd& points) {
          Eigen::VectorXd values(points.cols());
          for (int i = 0; i < values.size(); ++i) values[i] = at(user_corners(mesh, cell) * points.col(i));
          return values;
        });
  };
  const int degree = element.definition().degree;
  const auto modulus = [&](auto formula) { return averaged(element.stiffness_rule(), degree - 1, formula); };
  PlainCoefficients own;
  own.inertia = averaged(element.nodal_rule(), degree,
                         [](double vp, double vs, double rho) { return vs > 0 ? rho : 1 / (rho * vp * vp); });
  if (material.phase() == Phase::fluid) {
    own.buoyancy = modulus([](double, double, double rho) { return 1 / rho; });
    return own;
  }
  own.mu = modulus([](double, double vs, double rho) { return rho * vs * vs; });
  own.lambda =
      modulus([](double vp, double vs, double rho) { return rho * (vp * vp - vs * vs / 0.75); }) - own.mu / 1.5;
  return own;
}

/// K u on one cell, from the flux or the stress at the points of its rule. The components of a node lie side by side.
/// A PML stretches all but pores.
template <int Dim>
std::vector<double> cell_forces(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell,
                                const PlainCoefficients& own, const std::vector<double>& u, PlainPml* pml = nullptr) {
  using Tensor = Eigen::Matrix<double, Dim, Dim>;  // a row for each axis, and a column for each component
  const Material& material = material_of(mesh, cell);
  const int count = components_of(material.phase(), Dim, is_porous(mesh));
  const Biot biot = material.pores ? biot_of(material) : Biot{};
  const Tensor axes = cell_axes(mesh, cell);
  std::vector<double> f(u.size());
  for (int point = 0; point < element.stiffness_rule().weights.size(); ++point) {
    const auto for_each_entry = [&](auto visit) {
      for (int a = 0; a < Dim; ++a) {
        for (int i = 0; i < std::ssize(u); ++i) visit(a, i, element.gradient().coeff(Dim * point + a, i / count));
      }
    };
    const Point<Dim> place = user_corners(mesh, cell) * element.stiffness_rule().points.row(point).transpose();
    const auto stretch = [&](Tensor tensor, bool before) {
      for (int i = 0; pml != nullptr && i < Dim * count; ++i) {
        for (int axis = 0; axis < Dim; ++axis) {
          if ((axis == i % Dim) == before)
            tensor(i) = pml->filter({0, cell, point, i}, axis, place[axis], before, tensor(i));
        }
      }
      return tensor;
    };
    std::array<Tensor, 2> tensors{Tensor::Zero(), Tensor::Zero()};
    const auto entry = [&](int a, int i) -> double& { return tensors[i % count / Dim](a, i % count % Dim); };
    for_each_entry([&](int a, int i, double weight) { entry(a, i) += weight * u[i]; });
    const Tensor g = stretch(axes.transpose() * tensors[0], true);
    const double outflow = (axes.transpose() * tensors[1]).trace();
    Tensor flux = g;
    if (count == 1) flux *= own.buoyancy[point];
    if (count > 1) {
      flux = own.mu[point] * (g + g.transpose()) +
             (own.lambda[point] * g.trace() + biot.coupling * outflow) * g.Identity();
    }
    tensors = {axes * stretch(flux, false), axes * (biot.coupling * g.trace() + biot.storage * outflow)};
    for_each_entry([&](int a, int i, double weight) { f[i] += weight * entry(a, i); });
  }
  return f;
}

/// For one phase, and a mesh whose top is free. Its nodes are the components of the mesh's.
template <int Dim>
class PlainOperator {
 public:
  PlainOperator(const Mesh<Dim>& mesh, const Discretisation& discretisation)
      : mesh_(mesh), element_(discretisation.element), nodes_(mesh.cells.size()) {
    const bool solid = discretisation.phase == Phase::solid;
    for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell)
      coefficients_.push_back(plain_coefficients(mesh, element_, cell));
    std::map<std::array<long, Dim + 1>, int> numbers;
    for_each_node(mesh, discretisation, [&](Index cell, int node, DofIndex dof, const Point<Dim>& point) {
      const Material& material = material_of(mesh, cell);
      const bool on_rigid_boundary = point.minCoeff() < 1e-9 || point.template head<Dim - 1>().maxCoeff() > 1 - 1e-9;
      std::array<long, Dim + 1> key{};
      for (int axis = 0; axis < Dim; ++axis) key[axis] = std::lround(point[axis] * 3e7);
      for (; key[Dim] < discretisation.components(); ++key[Dim]) {
        const auto [entry, added] = numbers.try_emplace(key, static_cast<int>(numbers.size()));
        if (added) mass.push_back(0);
        if (added) points_.push_back(point);
        if (added) shared_mass_.push_back(0);
        if (added) held.push_back(solid ? on_rigid_boundary : point[Dim - 1] > 1 - 1e-9);
        const double volume = jacobian(mesh, cell) * element_.weights()[node];
        mass[entry->second] +=
            volume * (key[Dim] < Dim ? coefficients_[cell].inertia[node] : biot_of(material).inertia);
        shared_mass_[entry->second] += key[Dim] < Dim ? 0 : volume * biot_of(material).rho_f;
        nodes_[cell].push_back(entry->second);
        node_of_dof[key[Dim] * discretisation.dof_map.layout.dofs + dof] = entry->second;
      }
    });
  }

  /// -M^-1 K u, in SI units. A PML moves on by a step, and needs the u of the step before.
  [[nodiscard]] std::vector<double> apply(const std::vector<double>& u, PlainPml* pml = nullptr,
                                          const std::vector<double>& before = {}) const {
    std::vector<double> result(u.size());
    for (Index cell = 0; cell < std::ssize(nodes_); ++cell) {
      const std::vector<int>& nodes = nodes_[cell];
      std::vector<double> own(nodes.size());
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = u[nodes[i]];
      own = cell_forces(mesh_, element_, cell, coefficients_[cell], own, pml);
      if (pml != nullptr) add_friction(*pml, cell, u, before, own);
      for (std::size_t i = 0; i < own.size(); ++i) result[nodes[i]] -= held[nodes[i]] ? 0 : own[i] / mass[nodes[i]];
    }
    for (int node = 0; pml != nullptr && node < std::ssize(result); ++node) {
      for (int axis = 0; axis < Dim; ++axis)
        result[node] = pml->filter({1, node}, axis, points_[node][axis], true, result[node]);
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
  /// Against the change in what the cell holds beyond the polynomials of its degree.
  void add_friction(const PlainPml& pml, Index cell, const std::vector<double>& u, const std::vector<double>& before,
                    std::vector<double>& forces) const {
    double wanted = 0;
    for (int axis = 0; axis < Dim; ++axis) {
      const auto coordinates = user_corners(mesh_, cell).row(axis).eval();
      wanted += pml.dt() * std::max(pml.pml().damping(axis, coordinates.minCoeff()),
                                    pml.pml().damping(axis, coordinates.maxCoeff()));
    }
    const double factor = 1 / (1 / wanted + 1 / 0.38) / std::pow(pml.dt(), 2) * jacobian(mesh_, cell) *
                          coefficients_[cell].inertia.minCoeff();
    const int degree = element_.definition().degree;
    const Eigen::MatrixXd smooth =
        orthonormal_polynomials(element_.nodal_rule(), degree > 1 ? degree : 0, element_.nodes());
    const std::size_t count = forces.size() / element_.size();
    for (std::size_t c = 0; c < count; ++c) {
      Eigen::VectorXd change(element_.size());
      for (int i = 0; i < change.size(); ++i)
        change[i] = u[nodes_[cell][i * count + c]] - before[nodes_[cell][i * count + c]];
      const Eigen::VectorXd moments = smooth.transpose().lazyProduct(change.cwiseProduct(element_.weights()));
      for (int i = 0; i < change.size(); ++i)
        forces[i * count + c] += factor * element_.weights()[i] * (change[i] - smooth.row(i).dot(moments));
    }
  }

  const Mesh<Dim>& mesh_;
  const ReferenceElement& element_;
  std::vector<PlainCoefficients> coefficients_;
  std::vector<Point<Dim>> points_;
  std::vector<std::vector<int>> nodes_;
  std::vector<double> shared_mass_;  ///< of a flow with the displacement along its axis
};

}  // namespace undula::test
