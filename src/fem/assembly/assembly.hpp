// The numbers of the operator, from a mesh and its materials.
#pragma once

#include <vector>

#include "fem/assembly/discretisation.hpp"
#include "mesh/parts.hpp"

namespace undula {

/// In a model with porous rock, every solid counts as porous.
template <int Dim>
std::vector<CellKind> cell_kinds(const Mesh<Dim>& mesh, const Pml& pml);

/// The shape of the cells and their groups, whose lists are still empty.
void lay_out_operator(bool is_fused, Discretisation& discretisation);

/// After that, each fills its part of `wave_operator`, in this order.
template <int Dim>
void assemble_materials(const Mesh<Dim>& mesh, double tolerance, const Relaxation& relaxation,
                        Discretisation& discretisation);
template <int Dim>
void assemble_biot_mass(const Mesh<Dim>& mesh, double tolerance, Discretisation& discretisation);
template <int Dim>
void assemble_pml(const Mesh<Dim>& mesh, const Pml& pml, Discretisation& discretisation);
template <int Dim>
void assemble_boundaries(const Mesh<Dim>& mesh, Discretisation& discretisation);

/// The facets name their cells in the meshes of the two phases.
template <int Dim>
FluidSolidCoupling assemble_coupling(const Mesh<Dim>& solid_mesh, const std::vector<CouplingFacet>& facets,
                                     const Pml& pml, const Discretisation& solid, const Discretisation& fluid);

/// For the same facets. All ranks must call it.
template <int Dim>
SealedPores assemble_sealed_pores(const Mesh<Dim>& solid_mesh, const std::vector<CouplingFacet>& facets,
                                  const Discretisation& solid);

}  // namespace undula
