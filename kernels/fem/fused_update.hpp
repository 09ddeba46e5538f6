// The fused kernel: gather, stiffness, inverse mass and time update, in one pass over memory.
#pragma once

#include "kernels/fem/cell_law.hpp"
#include "kernels/fem/component_exchange.hpp"
#include "kernels/fem/element_steps.hpp"
#include "kernels/fem/pml_filters.hpp"
#include "kernels/fem/solid_inputs.hpp"

namespace undula::kernels {

/// Whether the moduli are the same throughout each cell or vary within it, or whether a PML stretches it.
enum class Cells { uniform, varying, pml };

/// The factored gradient that serves such cells.
template <typename Element, Cells Kind>
constexpr auto gradient_for() {
  if constexpr (Kind == Cells::uniform) {
    return typename Element::InModes{};
  } else if constexpr (Kind == Cells::varying) {
    return typename Element::AtPoints{};
  } else {
    return typename Element::AtPointsWithUnresolvedModes{};
  }
}

/// A CPU's loop over the points of PML cells. It is compiled for each set of damped axes, so that it has no branches,
/// and once for all elements.
template <int Axes, int Dim, typename Law, typename Filters, typename Value>
[[gnu::noinline]] void apply_stretched(const Law& law, const Filters& filters, Value* __restrict fluxes, int rows,
                                       int points, int interior_nodes) {
  const Law own_law = law;  // copies, which no store can seem to change
  const Filters own = filters;
  for (int point = 0; point < points; ++point) {
    own_law.prefetch(point, points);
    own.template prefetch<Axes>(point, points, interior_nodes);
    own_law.apply(point, fluxes + point * Dim, rows,
                  [&](auto& g, const auto& flux) UNDULA_INLINE { own.template stretch<Axes>(point, g, flux); });
  }
}

template <typename Element, typename Medium, typename Real, Cells Kind>
class FusedUpdate {
 public:
  static void launch(const PatchTask<Real>& task) {
    constexpr std::array labels{"undula::update::uniform", "undula::update::varying", "undula::update::pml"};
    const int threads =
        splits ? team_size(components * team_cells(components)) / components * components : patch_threads;
    for_each_team(
        labels[static_cast<int>(Kind)], task.active.in_each_shot(task.patches.count), threads,
        Sweep::scratch_bytes(task.wave_operator.largest_patch, spare_of(task, task.wave_operator.largest_patch)),
        FusedUpdate(task));
  }

  [[gnu::flatten]] KOKKOS_FUNCTION void operator()(Device device, const Team& team) const {
    const int number = task_.patches.of(device, team);
    if (!task_.active.is_awake(device, number)) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    const DeviceOperator<Real>& wave_operator = task_.wave_operator;
    const Patch patch = device[wave_operator.patches][number];
    const Sweep sweep(team, patch, device[wave_operator.colours], spare_of(task_, patch.dofs));
    if constexpr (device_path) sweep.stage(device[task_.update.in], wave_operator.dofs);
    const Nodes nodes(device, task_, patch, components, sweep.spare());
    const Filters pml(device, task_, shape(), patch, in_pml ? device[task_.pml.patches][number] : DampedPatch{});

    if constexpr (interleaves) {
      SolidInputs<Real, components> inputs(device, task_, number, Element::interior_nodes, sweep.spare());
      update_solid_cells(device, patch, inputs, nodes, pml, sweep.forces(0));
    } else if constexpr (splits) {
      update_split_cells(device, team, patch, sweep, nodes, pml);
    } else {
      update_cells(device, patch, sweep, nodes, pml);
    }
    sweep.finish(StageUpdate<Real, width>(device, task_.update), device[wave_operator.inverse_mass], wave_operator.dofs,
                 [&](int dof, Value* force) UNDULA_INLINE {
                   if constexpr (in_pml) pml.unstretch_skeleton(dof, force);
                 });
  }

 private:
  static constexpr int dimension = Element::dimension;
  static constexpr int components = components_of(Medium::family, dimension);
  static constexpr int width = simd_width(sizeof(Real));
  static constexpr int lanes = layout_lanes(sizeof(Real));
  static constexpr bool in_pml = Kind == Cells::pml;
  /// A uniform fluid stays in the reference axes, and never holds all its fluxes at once.
  static constexpr bool uses_metric = components == 1 && Kind == Cells::uniform;

  /// See SolidInput.
  static constexpr bool interleaves = !device_path && components > 1;
  /// See ComponentExchange.
  static constexpr bool splits = threads_a_cell(components) > 1;

  using Gradient = GradientSteps<Element, decltype(gradient_for<Element, Kind>()), Real>;
  using Steps = NodeSteps<Element, Real>;
  using Nodes = PatchNodes<Element, Real>;
  using Law = CellLaw<Medium, dimension, Real, width, splits && Kind == Cells::uniform>;
  using Filters = PmlFilters<Real, width, components, dimension>;
  using Sweep = PatchSweep<Real, width, components, interleaves>;
  using Simd = Lanes<Real, width>;
  using Value = typename Simd::Value;
  using CellMetric = Metric<Value, dimension>;
  using Fluxes = Value[components * Gradient::rows];

  /// The modes or the points at which the law applies.
  static constexpr int sites = Kind == Cells::uniform ? Gradient::rows / dimension : Element::points;

  explicit FusedUpdate(const PatchTask<Real>& task) : task_(task) {}

  KOKKOS_FORCEINLINE_FUNCTION static constexpr CellShape shape() {
    return {components,          dimension,
            Element::nodes,      Element::edge_nodes,
            Element::face_nodes, Element::interior_nodes,
            Element::points,     Element::unresolved_modes};
  }

  KOKKOS_FORCEINLINE_FUNCTION bool moduli_vary() const {
    return in_pml ? task_.cells.moduli_vary : Kind == Cells::varying;
  }

  KOKKOS_FORCEINLINE_FUNCTION static int spare_of([[maybe_unused]] const PatchTask<Real>& task, int dofs) {
    if constexpr (interleaves) return SolidInputs<Real, components>::scratch_size(task);
    return device_path ? components * dofs + exchanged_values(components) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION void update_cells(Device device, const Patch& patch, const Sweep& sweep,
                                                const Nodes& nodes, const Filters& pml) const {
    for (int first = 0; first < patch.mesh_cells; first += sweep.threads() * width) {
      const int cell = first + sweep.thread() * width;
      const bool busy = !device_path || cell < patch.mesh_cells;
      if (nodes.prefetches()) prefetch_cells(device, patch.first_cell + cell + 2 * width);
      if (in_pml && !device_path) pml.prefetch_skeleton(cell);
      [[maybe_unused]] Fluxes fluxes;
      if constexpr (!uses_metric) {
        if (busy)
          find_fluxes(Law(device, task_.cells, patch.first_cell + cell, moduli_vary(), sites), nodes, pml, cell,
                      fluxes);
      }
      repeated<components>([&](int component) UNDULA_INLINE {
        Value f[Element::nodes];
        if constexpr (uses_metric) {
          if (busy) update_with_metric(metric_of(device, patch.first_cell + cell), nodes, cell, f);
        } else {
          if (busy) update_with_fluxes(fluxes + component * Gradient::rows, nodes, pml, cell, component, f);
        }
        if constexpr (device_path) {
          nodes.scatter_by_colour(sweep, first, sweep.threads(), busy ? cell : -1,
                                  nodes.load_starts(busy ? cell : first), component, f);
        } else if constexpr (uses_metric) {
          nodes.scatter(cell, component, f, sweep.forces(component));
        } else {
          Steps::scatter(nodes, cell, component, f, sweep.forces(component));
        }
      });
    }
  }

  /// Each thread has one component of a cell, and the threads of a warp have the same one.
  KOKKOS_FORCEINLINE_FUNCTION void update_split_cells(Device device, const Team& team, const Patch& patch,
                                                      const Sweep& sweep, const Nodes& nodes,
                                                      const Filters& pml) const {
    const int cells = sweep.threads() / components;
    const int place = sweep.thread() % cells;
    const int component = sweep.thread() / cells;
    const ComponentExchange<Real, components, dimension> exchange(team, sweep.spare() + components * patch.dofs, place,
                                                                  component);
    for (int first = 0; first < patch.mesh_cells; first += cells) {
      const bool busy = first + place < patch.mesh_cells;
      const int cell = busy ? first + place : first;
      Value fluxes[Gradient::rows];
      Value nodal[Element::nodes];
      const typename Nodes::Starts starts = nodes.load_starts(cell);
      nodes.gather(starts, cell, component, nodal);
      Gradient::apply(nodal, fluxes);
      const Law law(device, task_.cells, patch.first_cell + cell, moduli_vary(), sites);
      const typename Filters::Points filters = pml.at_points(cell);
      exchange.template apply<sites>(busy, fluxes, [&](int site, Value* along) UNDULA_INLINE {
        apply_law_at(site, law, filters, along, dimension);
      });
      if constexpr (in_pml) {
        if (busy) apply_friction<1>(pml, cell, fluxes, component);
      }
      if (busy) update_with_fluxes(fluxes, nodes, pml, cell, component, nodal);
      nodes.scatter_by_colour(sweep, first, cells, busy ? cell : -1, starts, component, nodal);
    }
  }

  /// The fluxes of all terms add up before they turn into forces.
  void update_solid_cells(Device device, const Patch& patch, SolidInputs<Real, components>& inputs, const Nodes& nodes,
                          const Filters& pml, Real* sums) const {
    const std::size_t memories = task_.pml.memory.size() / inputs.terms();
    for (int cell = 0; cell < patch.mesh_cells; cell += width) {
      if (nodes.prefetches()) prefetch_cells(device, patch.first_cell + cell + 2 * width);
      if (in_pml) pml.prefetch_skeleton(cell);
      Value nodal[components * Element::nodes];
      Fluxes fluxes;
      Fluxes of_term;
      for (int term = 0; term < inputs.terms(); ++term) {
        SolidSteps<Element, Real>::gather(nodes, cell, inputs.of(term), nodes.prefetches() && term == 0, nodal);
        Value* const own = term == 0 ? fluxes : of_term;
        repeated<components>([&](int c) {
          inputs.prefetch_next();
          Gradient::apply(nodal + c * Element::nodes, own + c * Gradient::rows);
        });
        const DeviceCells<Real>& cells = term == 0 ? task_.cells : task_.terms->further_cells[term - 1];
        apply_law(Law(device, cells, patch.first_cell + cell, moduli_vary(), sites),
                  pml.at_points(cell, term * memories), own);
        for (int c = 0; c < components && term > 0; ++c) {
          for (int row = c * Gradient::rows; row < c * Gradient::rows + sites * dimension; ++row)
            fluxes[row] += own[row];
        }
      }
      if constexpr (in_pml) apply_friction(pml, cell, fluxes);
      repeated<components>([&](int c) {
        inputs.prefetch_next();
        update_with_fluxes(fluxes + c * Gradient::rows, nodes, pml, cell, c, nodal + c * Element::nodes);
      });
      SolidSteps<Element, Real>::scatter(nodes, cell, nodal, sums);
    }
  }

  /// What they have only once.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_cells(Device device, int cell) const {
    const DeviceCells<Real>& cells = task_.cells;
    const auto prefetch = [&](const Array<Real>& list, int first_cell, int items) UNDULA_INLINE {
      for (int item = 0; item < items; ++item)
        Simd::prefetch(device[list], first_item<Real>(cell - first_cell, items) + item * lanes);
    };
    if (uses_metric) return prefetch(cells.metrics, cells.first_cell, CellMetric::entries);
    prefetch(cells.axes, cells.first_axes_cell, dimension * dimension);
    if (!moduli_vary()) prefetch(cells.moduli, cells.first_axes_cell, moduli_of<Medium>);
    if (in_pml) prefetch(cells.frictions, cells.first_pml_cell, 2);
  }

  KOKKOS_FORCEINLINE_FUNCTION CellMetric metric_of(Device device, int cell) const {
    const Real* const stored =
        device[task_.cells.metrics] + first_item<Real>(cell - task_.cells.first_cell, CellMetric::entries);
    CellMetric metric;
    unrolled<CellMetric::entries>([&](int i) UNDULA_INLINE { metric.m[i] = Simd::load(stored + i * lanes); });
    return metric;
  }

  /// Leaves f = K in on the cell, and updates its interior with that.
  KOKKOS_FORCEINLINE_FUNCTION static void update_with_metric(const CellMetric& metric, const Nodes& nodes, int cell,
                                                             Value* f) {
    Value u[Element::nodes];
    nodes.gather(cell, 0, u);
    Element::stiffness(u, f, metric, typename Simd::template Coefficients<Element>{});
    nodes.update_interior(cell, 0, f);
  }

  /// Likewise, for one component.
  KOKKOS_FORCEINLINE_FUNCTION static void update_with_fluxes(const Value* fluxes, const Nodes& nodes,
                                                             const Filters& pml, int cell, int component, Value* f) {
    Gradient::apply_transposed(fluxes, f);
    if constexpr (in_pml)
      pml.template unstretch_interior<Element::interior_nodes>(cell, 0, component, f + Nodes::skeleton_nodes);
    Steps::update_interior(nodes, cell, component, f);
  }

  /// A medium needs the gradients of all components before it gives the flux of any.
  KOKKOS_FORCEINLINE_FUNCTION static void find_fluxes(const Law& law, const Nodes& nodes, const Filters& pml, int cell,
                                                      Fluxes& fluxes) {
    repeated<components>([&](int component) UNDULA_INLINE {
      Value u[Element::nodes];
      Steps::gather(nodes, cell, component, u);
      Gradient::apply(u, fluxes + component * Gradient::rows);
    });
    if constexpr (Kind == Cells::varying && components == 1 && moduli_of<Medium> == 1) {
      scale_metric(law, fluxes);
    } else {
      apply_law(law, pml.at_points(cell), fluxes);
    }
    if constexpr (in_pml) apply_friction(pml, cell, fluxes);
  }

  /// To the fluxes of that many components, from `first` on.
  template <int Count = components>
  KOKKOS_FORCEINLINE_FUNCTION static void apply_friction(const Filters& pml, int cell, Value* fluxes, int first = 0) {
    const Value friction = pml.friction(cell);
    repeated<Element::unresolved_modes>([&](int mode) UNDULA_INLINE {
      unrolled<Count>([&](int c) UNDULA_INLINE {
        Value& amplitude = fluxes[c * Gradient::rows + sites * dimension + mode];
        amplitude = friction * pml.change_of_mode(cell, mode, first + c, amplitude);
      });
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION static void apply_law(const Law& law, const typename Filters::Points& filters,
                                                    Value* fluxes) {
    if constexpr (in_pml && !device_path) {
      unrolled<1 << dimension, 1>([&](auto axes) UNDULA_INLINE {
        if (filters.axes != axes) return;
        apply_stretched<decltype(axes)::value, dimension>(law, filters, fluxes, Gradient::rows, sites,
                                                          Element::interior_nodes);
      });
    } else {
      repeated<sites>([&](int site) UNDULA_INLINE {
        if constexpr (Kind == Cells::varying) law.prefetch(site, sites);
        apply_law_at(site, law, filters, fluxes + site * dimension, Gradient::rows);
      });
    }
  }

  /// The derivatives of the components lie that many rows apart.
  KOKKOS_FORCEINLINE_FUNCTION static void apply_law_at(int site, const Law& law,
                                                       const typename Filters::Points& filters, Value* along,
                                                       int rows) {
    law.apply(site, along, rows, [&](auto& g, const auto& flux) UNDULA_INLINE {
      filters.template stretch<in_pml ? any_axes : 0>(site, g, flux);
    });
  }

  /// A fluid's only modulus is a factor on its metric.
  KOKKOS_FORCEINLINE_FUNCTION static void scale_metric(const Law& law, Value* derivatives) {
    const CellMetric metric = law.unit_metric();
    repeated<sites>([&](int site) UNDULA_INLINE {
      law.prefetch(site, sites);
      Value* const along = derivatives + site * dimension;
      const Flux<Value, dimension> flux = metric(along);
      const Value modulus = law.modulus(site, 0);
      unrolled<dimension>([&](int a) UNDULA_INLINE { along[a] = modulus * flux.along[a]; });
    });
  }

  PatchTask<Real> task_;
};

}  // namespace undula::kernels
