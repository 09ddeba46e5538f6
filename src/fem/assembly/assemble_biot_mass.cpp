#include <algorithm>
#include <cmath>

#include "fem/assembly/assembly.hpp"
#include "mesh/cell_material.hpp"
#include "model/biot.hpp"

namespace undula {

// Twice a node's kinetic energy is  rho (u' + rho_f / rho w')^2 + (m - rho_f^2 / rho) w'^2,  with each coefficient
// summed over its cells.
template <int Dim>
void assemble_pores(const Mesh<Dim>& mesh, Discretisation& discretisation) {
  const Numbering& numbering = discretisation.numbering;
  const ReferenceElement& element = discretisation.element;
  std::array<std::vector<double>, 5> sums;
  sums.fill(std::vector<double>(numbering.layout.slots));
  auto& [rho, rho_f, inertia, drag, sealed] = sums;
  std::vector<Slot> slots(element.size());
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Biot biot = biot_of(material_of(mesh, cell));
    const std::array own{biot.rho, biot.rho_f, biot.inertia, biot.drag, biot.has_pores() ? 0.0 : 1.0};
    const double volume = jacobian(mesh, cell);
    numbering.find_slots(numbering.cell_position[cell], slots);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      for (int node = 0; node < element.size(); ++node)
        sums[i][slots[node]] += volume * element.weights()[node] * own[i];
    }
  }
  for (std::vector<double>& sum : sums) sum_copies(numbering.layout, sum);

  Pores& pores = discretisation.wave_operator.pores;
  pores.shifts = pores.scales = pores.rates = std::vector<double>(rho.size());
  for (std::size_t slot = 0; slot < rho.size(); ++slot) {
    if (rho[slot] == 0 || sealed[slot] > 0) continue;
    const double own_inertia = inertia[slot] - rho_f[slot] * rho_f[slot] / rho[slot];
    pores.scales[slot] = std::sqrt(rho[slot] / own_inertia);
    pores.shifts[slot] = rho_f[slot] / rho[slot] * pores.scales[slot];
    pores.rates[slot] = drag[slot] / own_inertia * discretisation.units.time;
  }
  if (std::ranges::all_of(pores.rates, [](double rate) { return rate == 0; })) pores.rates.clear();
}

template decltype(assemble_pores<2>) assemble_pores<2>;
template decltype(assemble_pores<3>) assemble_pores<3>;

}  // namespace undula
