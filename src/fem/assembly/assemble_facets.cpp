// The terms on facets: first-order boundaries, and the coupling between a solid and a fluid.
#include <Eigen/Eigenvalues>
#include <algorithm>

#include "element/facets.hpp"
#include "fem/assembly/assembly.hpp"
#include "mesh/cell_material.hpp"
#include "model/biot.hpp"
#include "model/plane_waves.hpp"

namespace undula {
namespace {

/// What turns the rates of a node's components into their fluxes through a boundary, for a wave that meets it head-on.
/// In the device's units.
template <int Dim>
Eigen::MatrixXd boundary_impedance(const Material& material, const Point<Dim>& point, const Point<Dim>& normal,
                                   const Discretisation& discretisation, DofIndex dof) {
  const Units& units = discretisation.units;
  const double unit = units.density * units.length / units.time;
  if (!discretisation.porous) {
    return plane_wave_impedance(material.medium(), material.values_at(point), normal) *
           (material.phase() == Phase::fluid ? unit : 1 / unit);
  }
  const auto [head_on, tangential] = impedance_of(biot_at(material, point));
  const int count = discretisation.components();
  Eigen::MatrixXd impedance(count, count);
  Eigen::MatrixXd expansion = Eigen::MatrixXd::Zero(count, count);
  for (int i = 0; i < count; ++i) {
    discretisation.expand(i, dof, [&](int j, double factor) { expansion(i, j) = factor; });
    for (int j = 0; j < count; ++j) {
      const double across = normal[i % Dim] * normal[j % Dim];
      const double along = std::max(i, j) < Dim ? (i == j ? 1 : 0) - across : 0;
      impedance(i, j) = (head_on[i / Dim][j / Dim] * across + tangential * along) / unit;
    }
  }
  return expansion.transpose().lazyProduct(impedance.lazyProduct(expansion).eval());
}

/// It takes over the node's drag, since two dampings that do not commute may be unstable one after the other.
void add_boundary_node(DofIndex dof, Eigen::MatrixXd rates, WaveOperator& wave_operator) {
  const Eigen::Index count = rates.rows();
  if (std::vector<double>& drags = wave_operator.biot_mass.rates; !drags.empty())
    rates.diagonal().tail(count / 2).array() += std::exchange(drags[dof], 0);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(rates);
  BoundaryDamping& boundaries = wave_operator.damping;
  boundaries.dofs.push_back(dof);
  for (int mode = 0; mode < count; ++mode) {
    boundaries.rates.push_back(std::max(modes.eigenvalues()[mode], 0.0));
    for (int i = 0; i < 2 * count; ++i) boundaries.shapes.push_back(modes.eigenvectors()(i % count, mode));
  }
}

void add_coupling_side(const Discretisation& discretisation, const CellFacet& facet, FluidSolidCoupling::Side& side) {
  std::vector<DofIndex> dofs(discretisation.element.size());
  discretisation.dof_map.find_dofs(discretisation.dof_map.cell_position[facet.cell], dofs);
  for (const int node : facet_nodes(discretisation.element, facet.opposite)) {
    side.dofs.push_back(dofs[node]);
    side.inverse_masses.push_back(discretisation.inverse_mass(dofs[node]));
  }
}

template <int Dim>
Point<Dim> node_position(const Mesh<Dim>& mesh, const ReferenceElement& element, Index cell, int node) {
  return user_corners(mesh, cell) * element.nodes().row(node).template head<Dim + 1>().transpose();
}

}  // namespace

template <int Dim>
void assemble_boundaries(const Mesh<Dim>& mesh, Discretisation& discretisation) {
  const auto absorbs = [](const BoundaryFacet<Dim>& facet) { return facet.condition == BoundaryCondition::absorbing; };
  if (std::ranges::none_of(mesh.boundary, absorbs) && !discretisation.dof_map.layout.halo.exchange) return;
  auto& [phase, element, precision, dof_map, units, wave_operator, kinds, porous, unused_drag] = discretisation;
  std::array<Eigen::VectorXd, Dim + 1> shares;
  for (int opposite = 0; opposite <= Dim; ++opposite) shares[opposite] = facet_shares(element, opposite);
  const std::vector<OuterFacet<Dim>> outer = outer_facets(mesh);

  const int count = discretisation.components();
  std::vector damping(static_cast<std::size_t>(count) * count, std::vector<double>(dof_map.layout.skeleton_dofs));
  std::vector<DofIndex> dofs(element.size());
  for (const BoundaryFacet<Dim>& facet : mesh.boundary) {
    if (!absorbs(facet)) continue;
    const OuterFacet<Dim>& owner = *std::ranges::lower_bound(outer, facet.vertices, {}, &OuterFacet<Dim>::vertices);
    const auto opposite = std::ranges::find(mesh.cells[owner.cell], owner.opposite) - mesh.cells[owner.cell].begin();
    const Point<Dim> normal = facet_normal(mesh, owner.cell, opposite) / std::pow(units.length, Dim - 1);
    dof_map.find_dofs(dof_map.cell_position[owner.cell], dofs);
    for (const int node : facet_nodes(element, opposite)) {
      const Eigen::MatrixXd impedance =
          boundary_impedance<Dim>(material_of(mesh, owner.cell), node_position(mesh, element, owner.cell, node),
                                  normal.normalized(), discretisation, dofs[node]);
      for (int i = 0; i < count * count; ++i)
        damping[i][dofs[node]] += normal.norm() * shares[opposite][node] * impedance(i / count, i % count);
    }
  }
  for (std::vector<double>& entry : damping) sum_copies(dof_map.layout, entry);
  for (DofIndex dof = 0; dof < dof_map.layout.skeleton_dofs; ++dof) {
    if (damping[0][dof] * wave_operator.inverse_mass[dof] == 0) continue;
    Eigen::MatrixXd rates(count, count);
    for (int i = 0; i < count * count; ++i)
      rates(i / count, i % count) = damping[i][dof] * wave_operator.inverse_mass[dof];
    add_boundary_node(dof, std::move(rates), wave_operator);
  }
}

template <int Dim>
FluidSolidCoupling assemble_coupling(const Mesh<Dim>& solid_mesh, const std::vector<CouplingFacet>& facets,
                                     const Pml& pml, const Discretisation& solid, const Discretisation& fluid) {
  const Eigen::MatrixXd mass = facet_mass(solid.element);
  FluidSolidCoupling coupling;
  coupling.dimension = Dim;
  coupling.nodes = static_cast<int>(mass.rows());
  coupling.mass.assign(mass.data(), mass.data() + mass.size());
  coupling.shift = pml.shift * solid.units.time;
  coupling.shift_slope = pml.shift_slope;
  for (const CouplingFacet& facet : facets) {
    const auto [cell, opposite] = facet.solid;
    for (const double part : facet_normal(solid_mesh, cell, opposite))
      coupling.normals.push_back(part / std::pow(solid.units.length, Dim - 1));
    add_coupling_side(solid, facet.solid, coupling.solid);
    add_coupling_side(fluid, facet.fluid, coupling.fluid);
    if (pml.empty()) continue;
    for (const int node : facet_nodes(solid.element, opposite)) {
      const Point<Dim> point = node_position(solid_mesh, solid.element, cell, node);
      for (int axis = 0; axis < Dim; ++axis)
        coupling.damping.push_back(static_cast<float>(pml.damping(axis, point[axis]) * solid.units.time));
    }
  }
  if (const BiotMass& pores = solid.wave_operator.biot_mass; solid.porous) {
    for (const DofIndex dof : coupling.solid.dofs)
      coupling.flow_shares.push_back(pores.scales[dof] - pores.shifts[dof]);
  }
  return coupling;
}

// A node's normal is the mean of its facets', weighted so that no fluid crosses them in all.
template <int Dim>
SealedPores assemble_sealed_pores(const Mesh<Dim>& solid_mesh, const std::vector<CouplingFacet>& facets,
                                  const Discretisation& solid) {
  const DofMap& dof_map = solid.dof_map;
  std::array<Eigen::VectorXd, Dim + 1> shares;
  for (int opposite = 0; opposite <= Dim; ++opposite) shares[opposite] = facet_shares(solid.element, opposite);
  std::vector sums(Dim, std::vector<double>(dof_map.layout.skeleton_dofs));
  std::vector<DofIndex> dofs(solid.element.size());
  for (const CouplingFacet& facet : facets) {
    const auto [cell, opposite] = facet.solid;
    if (!material_of(solid_mesh, cell).pores.value_or(Pores{}).are_sealed) continue;
    const Point<Dim> normal = facet_normal(solid_mesh, cell, opposite);
    dof_map.find_dofs(dof_map.cell_position[cell], dofs);
    for (const int node : facet_nodes(solid.element, opposite)) {
      for (int axis = 0; axis < Dim; ++axis) sums[axis][dofs[node]] += shares[opposite][node] * normal[axis];
    }
  }
  for (std::vector<double>& sum : sums) sum_copies(dof_map.layout, sum);
  SealedPores sealed;
  for (DofIndex dof = 0; dof < dof_map.layout.skeleton_dofs; ++dof) {
    const Point<Dim> normal = Point<Dim>::NullaryExpr([&](Eigen::Index axis) { return sums[axis][dof]; });
    if (normal.isZero(0)) continue;
    sealed.dofs.push_back(dof);
    for (const double part : normal.normalized()) sealed.normals.push_back(part);
  }
  return sealed;
}

template decltype(assemble_boundaries<2>) assemble_boundaries<2>;
template decltype(assemble_boundaries<3>) assemble_boundaries<3>;
template decltype(assemble_sealed_pores<2>) assemble_sealed_pores<2>;
template decltype(assemble_sealed_pores<3>) assemble_sealed_pores<3>;
template decltype(assemble_coupling<2>) assemble_coupling<2>;
template decltype(assemble_coupling<3>) assemble_coupling<3>;

}  // namespace undula
