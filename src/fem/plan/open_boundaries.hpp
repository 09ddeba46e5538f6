// What the elements make of absorbing walls.
#pragma once

#include "fem/plan/error_model.hpp"
#include "mesh/mesh.hpp"
#include "planning/pml/pml.hpp"

namespace undula {

/// The layer for cells of that element and crossing.
AbsorbingLayer layer_for(const ElementModel& model, double crossing, const OpenBox& box,
                         const CaseDescription& description, const ErrorBudget& budget);

/// Moves a side out of the cells of any source near it. A source's force is not stretched, so it must meet no damping.
void keep_clear_of_sources(AbsorbingLayer& layer, double crossing, const OpenBox& box,
                           const CaseDescription& description);

/// The layer of the case's thickness inside a user's mesh, whose absorbing walls then become free. Without a thickness
/// they stay, as first-order walls. Refuses walls that such a layer cannot line.
template <int Dim>
AbsorbingLayer layer_inside(Mesh<Dim>& mesh, const ElementModel& model, const Resolution& resolution,
                            const CaseDescription& description, const ErrorBudget& budget, const Observer& observer);

/// The far side of the layer is a free wall, along which a solid would guide waves that grow. There it becomes rigid.
template <int Dim>
void hold_far_sides(Mesh<Dim>& mesh, const AbsorbingLayer& layer);

/// How many of the cells, by their kinds, the layer damps.
std::int64_t layer_cells(const std::vector<std::uint8_t>& kinds);

/// The factor by which the layer shortens the stable step.
double layer_margin(const std::vector<std::uint8_t>& kinds, const std::vector<float>& sharpness);

/// Refuses sources and receivers that lie in the layer, or beyond it. `model` is the part that is left for them.
template <int Dim>
void keep_stations_out(const AbsorbingLayer& layer, const CaseDescription& description, const Box<Dim>& model);

}  // namespace undula
