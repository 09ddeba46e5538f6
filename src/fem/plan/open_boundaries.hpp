// What the elements make of absorbing boundaries.
#pragma once

#include <span>

#include "fem/plan/error_model.hpp"
#include "mesh/mesh.hpp"
#include "planning/pml/pml.hpp"
#include "stepping/lanczos.hpp"

namespace undula {

/// The PML for cells of that element and crossing. For `unrefined`, see pml_around.
Pml pml_for(const ErrorModel& model, double crossing, const OpenBox& box, const CaseDescription& description,
            const ErrorBudget& budget, const Pml* unrefined = nullptr);

/// Moves a side out of the cells of any source near it. A source's force is not stretched, so it must meet no damping.
void keep_clear_of_sources(Pml& pml, double crossing, const OpenBox& box, const CaseDescription& description);

/// The PML of the case's thickness inside a user's mesh, whose absorbing boundaries then become free. Without a
/// thickness they stay, as first-order boundaries. Refuses boundaries that such a PML cannot line. For `others`, see
/// mesh_case.
template <int Dim>
Pml pml_inside(Mesh<Dim>& mesh, const ErrorModel& model, const Resolution& resolution,
               const CaseDescription& description, const ErrorBudget& budget, const Observer& observer,
               std::span<const Model> others);

/// The far side of the PML is a free boundary, along which a solid would guide waves that grow. There it becomes rigid.
template <int Dim>
void hold_far_sides(Mesh<Dim>& mesh, const Pml& pml);

/// How many cells a PML or a sponge damps.
template <int Dim>
std::int64_t absorbing_cells(const Mesh<Dim>& mesh, const Pml& pml);

/// Raised by the factor by which the PML shortens the stable step.
HighestOmega with_pml_margin(HighestOmega omega, const std::vector<CellKind>& kinds,
                             const std::vector<float>& sharpness);

/// A stretched stage of a PML cell costs about this many of a uniform one. perf/cell_kinds finds 1.8 to 2.8 on CPUs.
inline constexpr double pml_cost = 2.5;

/// What the PML adds to a step, in applications of the operator. It slows only the last stage, which favours few steps.
/// A cell of a sponge adds about as much as one of a PML.
template <int Dim>
double pml_surcharge(const Mesh<Dim>& mesh, const Pml& pml) {
  return (pml_cost - 1) * absorbing_cells(mesh, pml) / mesh.cells.size();
}

/// Refuses sources and receivers that lie in the PML, or beyond it. `model` is the part that is left for them.
template <int Dim>
void keep_stations_out(const Pml& pml, const CaseDescription& description, const Box<Dim>& model);

}  // namespace undula
