#include <algorithm>
#include <cmath>

#include "fem/assembly/assembly.hpp"
#include "fem/assembly/cell_coefficients.hpp"
#include "model/biot.hpp"

namespace undula {
namespace {

using MassTerms = std::array<double, 6>;

/// rho, rho_f, m, m - rho_f^2 / rho, b, and whether there are no pores.
MassTerms mass_terms(const Biot& biot) {
  return {biot.rho,     biot.rho_f,
          biot.inertia, biot.inertia - biot.rho_f * biot.rho_f / biot.rho,
          biot.drag,    biot.has_pores() ? 0.0 : 1.0};
}

}  // namespace

// Twice a node's kinetic energy is  rho (u' + rho_f / rho w')^2 + (m - rho_f^2 / rho) w'^2,  with each coefficient
// summed over its cells. The second factor is concave in them, so its own sum bounds it from below.
template <int Dim>
void assemble_biot_mass(const Mesh<Dim>& mesh, double tolerance, Discretisation& discretisation) {
  const DofMap& dof_map = discretisation.dof_map;
  const ReferenceElement& element = discretisation.element;
  std::array<std::vector<double>, MassTerms().size()> sums;
  sums.fill(std::vector<double>(dof_map.layout.dofs));
  auto& [rho, rho_f, inertia, least_inertia, drag, sealed] = sums;
  CellCoefficients<Dim> averages(mesh, element, tolerance);
  std::vector<DofIndex> dofs(element.size());
  Eigen::VectorXd values(element.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Material& material = material_of(mesh, cell);
    const MassTerms uniform = material.varies() ? MassTerms{} : mass_terms(biot_of(material));
    if (material.varies()) averages.move_to(cell);
    const double volume = jacobian(mesh, cell);
    dof_map.find_dofs(dof_map.cell_position[cell], dofs);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      if (material.varies()) {
        values = averages.at_nodes([&](const Point<Dim>& point) { return mass_terms(biot_at(material, point))[i]; });
      } else {
        values.setConstant(uniform[i]);
      }
      for (int node = 0; node < element.size(); ++node)
        sums[i][dofs[node]] += volume * element.weights()[node] * values[node];
    }
  }
  for (std::vector<double>& sum : sums) sum_copies(dof_map.layout, sum);

  BiotMass& pores = discretisation.wave_operator.biot_mass;
  pores.shifts = pores.scales = pores.rates = std::vector<double>(rho.size());
  for (std::size_t dof = 0; dof < rho.size(); ++dof) {
    if (rho[dof] == 0 || sealed[dof] > 0) continue;
    const double own_inertia = std::max(inertia[dof] - rho_f[dof] * rho_f[dof] / rho[dof], least_inertia[dof]);
    pores.scales[dof] = std::sqrt(rho[dof] / own_inertia);
    pores.shifts[dof] = rho_f[dof] / rho[dof] * pores.scales[dof];
    pores.rates[dof] = drag[dof] / own_inertia * discretisation.units.time;
  }
  if (std::ranges::all_of(pores.rates, [](double rate) { return rate == 0; })) pores.rates.clear();
}

template decltype(assemble_biot_mass<2>) assemble_biot_mass<2>;
template decltype(assemble_biot_mass<3>) assemble_biot_mass<3>;

}  // namespace undula
