// The numbers of the operator, from a mesh and its materials.
#pragma once

#include <cstdint>
#include <vector>

#include "fem/assembly/discretisation.hpp"
#include "mesh/parts.hpp"

namespace undula {

/// For each cell, a bit for each axis along which the PML damps it, and above those one for moduli that vary within
/// it.
template <int Dim>
std::vector<std::uint8_t> cell_kinds(const Mesh<Dim>& mesh, const Pml& pml);

inline constexpr std::uint8_t varying_moduli = 8;

/// Each fills its part of `wave_operator`, in this order. The cells must be in the order of their kinds.
/// Unless `fused`, all of them go through the pointwise kernel.
template <int Dim>
void assemble_masses(const Mesh<Dim>& mesh, double tolerance, Discretisation& discretisation);
template <int Dim>
void assemble_biot_mass(const Mesh<Dim>& mesh, Discretisation& discretisation);
template <int Dim>
void assemble_stiffness(const Mesh<Dim>& mesh, bool fused, double tolerance, Discretisation& discretisation);
template <int Dim>
void assemble_pml(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation);
template <int Dim>
void assemble_boundaries(const Mesh<Dim>& mesh, Discretisation& discretisation);

/// The facets name their cells in the meshes of the two media.
template <int Dim>
FluidSolidCoupling assemble_coupling(const Mesh<Dim>& solid_mesh, const std::vector<CouplingFacet>& facets,
                                     const Pml& pml, const Discretisation& solid, const Discretisation& fluid);

}  // namespace undula
