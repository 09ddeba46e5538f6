// The fused kernel: gather, stiffness, inverse mass and time update, in one pass over memory.
#pragma once

#include "elements.hpp"
#include "kernels/fem/laws.hpp"
#include "kernels/fem/patch_sweep.hpp"

namespace undula::kernels {

/// For cells whose moduli do not vary.
template <typename Element, typename Law, typename Real, int Width>
class FusedUpdate {
 public:
  static void launch(const DeviceOperator<Real>& wave_operator, const ActivePatches& active,
                     const DeviceUpdate<Real>& update, const PatchList& patches) {
    for_each_team("undula::update::patches", patches.count, patch_threads,
                  Sweep::scratch_bytes(wave_operator.largest_patch),
                  FusedUpdate(wave_operator, active, update, patches));
  }

  KOKKOS_FUNCTION void operator()(Device device, const Team& team) const {
    const int number = patches_.of(device, team);
    if (!active_.is_awake(device, number)) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    const Patch patch = device[operator_.patches][number];
    const StageUpdate<Real, Width> stage(device, update_);
    const Sweep sweep(team, patch, device[operator_.colours]);

    const int at_once = sweep.threads() * Width;
    for (int first = 0; first < patch.cells; first += at_once) {
      const int mine = first + sweep.thread() * Width;
      const bool busy = !device_path || mine < patch.cells;
      const int cell = patch.first_cell + mine;
      [[maybe_unused]] Fluxes fluxes;
      if constexpr (components > 1) {
        if (busy) find_fluxes(device, patch, cell, fluxes);
      }
      repeated<components>([&](int component) UNDULA_INLINE {
        Value f[Element::nodes];
        if (busy) {
          find_forces(device, patch, cell, fluxes[component], f);
          update_interior(device, cell, component, stage, f + skeleton_nodes);
        }
        if constexpr (device_path) {
          add_by_colour(device, sweep, patch, first, busy ? mine : -1, component, f);
        } else {
          sweep.add_forces(first, at_once, mine, [&](Real* force) UNDULA_INLINE {
            scatter(device, cell, component, f, force + component * patch.dofs);
          });
        }
      });
    }
    sweep.finish(stage, device[operator_.inverse_mass], operator_.dofs);
  }

 private:
  static constexpr int dimension = Element::dimension;
  static constexpr int components = Law::components;
  static constexpr int cell_entries =
      components == 1 ? dimension * (dimension + 1) / 2 : dimension * dimension + Law::moduli;

  using Sweep = PatchSweep<Real, Width, components>;
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  using Coefficients = typename Simd::template Coefficients<Element>;
  using Fluxes = Value[components][Element::modes][dimension];

  static constexpr int lanes = Sweep::lanes;
  static constexpr int vertices = Element::dimension + 1;
  static constexpr int edges = Element::edge_nodes == 0 ? 0 : vertices * Element::dimension / 2;
  static constexpr int faces = Element::face_nodes == 0 ? 0 : 4;
  static constexpr int skeleton_nodes = Element::nodes - Element::interior_nodes;
  static constexpr int entities = vertices + edges + faces;

  FusedUpdate(const DeviceOperator<Real>& wave_operator, const ActivePatches& active, const DeviceUpdate<Real>& update,
              const PatchList& patches)
      : operator_(wave_operator), active_(active), update_(update), patches_(patches) {}

  /// Calls visit(count, entity, node) for each vertex, edge and face. Its `count` nodes begin at `node` in the element.
  template <typename Visit>
  KOKKOS_FORCEINLINE_FUNCTION static void for_each_entity(const Visit& visit) {
    constexpr int edge_nodes = Element::edge_nodes;
    constexpr int face_nodes = Element::face_nodes;
    unrolled<vertices>([&](int i) UNDULA_INLINE { visit(std::integral_constant<int, 1>{}, i, i); });
    unrolled<edges>([&](auto i) UNDULA_INLINE {
      visit(std::integral_constant<int, edge_nodes>{}, vertices + i, vertices + i * edge_nodes);
    });
    unrolled<faces>([&](auto i) UNDULA_INLINE {
      visit(std::integral_constant<int, face_nodes>{}, vertices + edges + i,
            vertices + edges * edge_nodes + i * face_nodes);
    });
  }

  /// Smaller fields stay in a CPU's cache, where prefetching only costs time.
  KOKKOS_FORCEINLINE_FUNCTION bool outgrows_cache() const {
    constexpr DofIndex cached_dofs = 1536 * 1024 / (components * sizeof(Real));
    return !device_path && operator_.dofs > cached_dofs;
  }

  /// While the cells keep the CPU busy, memory brings what comes after them: this patch's block of the other fields,
  /// and the next patch's block of `in`. It comes a little with every entity, since a burst would stall.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_skeleton(Device device, const Patch& patch, int cell, DofIndex offset,
                                                     int entity) const {
    const int pace = patch.dofs * Width / (patch.cells * entities) + 1;
    const DofIndex first = patch.first_dof + ((cell - patch.first_cell) / Width * entities + entity) * pace;
    unrolled<(skeleton_nodes > 3 * entities ? 2 : 1)>([&](int line) UNDULA_INLINE {
      const DofIndex dof = first + line * (cache_line / sizeof(Real));
      Simd::prefetch(device[update_.in], offset + dof + patch.dofs);
      Simd::prefetch(device[update_.out], offset + dof);
      Simd::prefetch(device[update_.base], offset + dof);
      Simd::prefetch(device[operator_.inverse_mass], dof);
    });
  }

  /// Likewise the data of the cells after the next.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_cells(Device device, int cell, int component, int entity) const {
    const std::size_t later = cell + 2 * Width;
    const DofIndex offset = component * operator_.dofs;
    for (int node = entity; node < Element::interior_nodes; node += entities) {
      const DofIndex dof = operator_.skeleton_dofs + Sweep::first_item(later, Element::interior_nodes) + node * lanes;
      Simd::prefetch(device[update_.in], offset + dof);
      Simd::prefetch(device[update_.out], offset + dof);
      Simd::prefetch(device[update_.base], offset + dof);
      if (operator_.has_nodal_masses) Simd::prefetch(device[operator_.inverse_mass], dof);
    }
    Simd::prefetch(device[operator_.cells],
                   Sweep::first_item(later, cell_entries) + entity * cell_entries / entities * lanes);
    Simd::prefetch(device[operator_.connectivity], Sweep::first_item(later, entities) + entity * lanes);
  }

  KOKKOS_FORCEINLINE_FUNCTION DofIndex first_interior(int cell) const {
    return operator_.skeleton_dofs + Sweep::first_item(cell, Element::interior_nodes);
  }

  KOKKOS_FORCEINLINE_FUNCTION void gather(Device device, const Patch& patch, int cell, int component, Value* u) const {
    const DofIndex offset = component * operator_.dofs;
    const Real* const in = device[update_.in] + offset;
    const std::uint16_t* const starts = device[operator_.connectivity] + Sweep::first_item(cell, entities);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template gather<decltype(count)::value>(in + patch.first_dof, starts + entity * lanes, u + node);
      if (outgrows_cache()) prefetch_skeleton(device, patch, cell, offset, entity);
    });
    unrolled<Element::interior_nodes>(
        [&](int i) UNDULA_INLINE { u[skeleton_nodes + i] = Simd::load(in + first_interior(cell) + i * lanes); });
  }

  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION void load_entries(Device device, int cell, int first, Value (&entries)[Count]) const {
    const Real* const stored = device[operator_.cells] + Sweep::first_item(cell, cell_entries) + first * lanes;
    unrolled<Count>([&](int i) UNDULA_INLINE { entries[i] = Simd::load(stored + i * lanes); });
  }

  /// A law of several components needs the gradients of all before it gives the flux of any.
  KOKKOS_FORCEINLINE_FUNCTION void find_fluxes(Device device, const Patch& patch, int cell, Fluxes& fluxes) const {
    repeated<components>([&](int component) UNDULA_INLINE {
      Value u[Element::nodes];
      gather(device, patch, cell, component, u);
      Element::gradient(u, fluxes[component], Coefficients{});
    });
    CellAxes<Value, dimension> axes;
    Value moduli[Law::moduli];
    load_entries(device, cell, 0, axes.t);
    load_entries(device, cell, dimension * dimension, moduli);
    repeated<Element::modes>([&](int mode) UNDULA_INLINE {
      Value g[components][dimension];
      unrolled<components>([&](int c) UNDULA_INLINE { axes.to_model(fluxes[c][mode], g[c]); });
      Law::apply(moduli, g);
      unrolled<components>([&](int c) UNDULA_INLINE { axes.to_reference(g[c], fluxes[c][mode]); });
    });
  }

  /// f = K in on the cell. A single component never holds all its fluxes at once.
  KOKKOS_FORCEINLINE_FUNCTION void find_forces([[maybe_unused]] Device device, [[maybe_unused]] const Patch& patch,
                                               [[maybe_unused]] int cell,
                                               [[maybe_unused]] const Value (*fluxes)[dimension], Value* f) const {
    if constexpr (components > 1) {
      Element::transposed(fluxes, f, Coefficients{});
    } else {
      Value u[Element::nodes];
      gather(device, patch, cell, 0, u);
      Metric<Value, dimension> metric;
      load_entries(device, cell, 0, metric.m);
      Element::stiffness(u, f, metric, Coefficients{});
    }
  }

  /// A cell's interior nodes belong to no other, so they are updated at once.
  KOKKOS_FORCEINLINE_FUNCTION void update_interior(Device device, int cell, int component,
                                                   const StageUpdate<Real, Width>& stage, Value* inside) const {
    const DofIndex interior = first_interior(cell);
    if (operator_.has_nodal_masses) {
      const Real* const inverse_mass = device[operator_.inverse_mass] + interior;
      unrolled<Element::interior_nodes>([&](int i)
                                            UNDULA_INLINE { inside[i] *= Simd::load(inverse_mass + i * lanes); });
    } else {
      const Value cell_inverse_mass = Simd::load(device[operator_.cell_inverse_mass] + cell);
      unrolled<Element::interior_nodes>([&](auto i) UNDULA_INLINE {
        constexpr auto inverse_weight = static_cast<Real>(1 / Element::interior_weight(decltype(i)::value));
        inside[i] *= inverse_weight * cell_inverse_mass;
      });
    }
    constexpr int room = Element::interior_nodes * lanes;
    stage.template write_spaced<Element::interior_nodes>(component * operator_.dofs + interior, lanes, room, room,
                                                         inside);
  }

  /// The whole team waits during a colour's turn, so that holds only one round of loads from the scratch memory.
  KOKKOS_FORCEINLINE_FUNCTION void add_by_colour(Device device, const Sweep& sweep, const Patch& patch, int first,
                                                 int mine, int component, const Value* f) const {
    const std::uint16_t* const stored =
        device[operator_.connectivity] + Sweep::first_item(patch.first_cell + (mine < 0 ? first : mine), entities);
    std::uint16_t starts[entities];
    unrolled<entities>([&](int entity) UNDULA_INLINE { starts[entity] = stored[entity * lanes]; });
    sweep.add_forces(first, sweep.threads(), mine, [&](Real* force) UNDULA_INLINE {
      force += component * patch.dofs;
      Value sums[skeleton_nodes];
      for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
        Simd::template gather<decltype(count)::value>(force, starts + entity, sums + node);
      });
      for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
        unrolled<decltype(count)::value>(
            [&](int i) UNDULA_INLINE { Simd::store(force + starts[entity] + i, sums[node + i] + f[node + i]); });
      });
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void scatter(Device device, int cell, int component, const Value* f, Real* force) const {
    const std::uint16_t* const starts = device[operator_.connectivity] + Sweep::first_item(cell, entities);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template scatter_add<decltype(count)::value>(force, starts + entity * lanes, f + node);
      if (outgrows_cache()) prefetch_cells(device, cell, component, entity);
    });
  }

  DeviceOperator<Real> operator_;
  ActivePatches active_;
  DeviceUpdate<Real> update_;
  PatchList patches_;
};

template <typename Real, typename Law, typename Element>
PatchUpdate<Real> patch_update_for() {
  if constexpr (Law::components * Element::nodes <= most_values_a_thread(sizeof(Real)) &&
                (Law::components == 1 || Element::conforming)) {
    return &FusedUpdate<Element, Law, Real, simd_width(sizeof(Real))>::launch;
  } else {
    return nullptr;
  }
}

template <typename Real, typename Law, typename... Element>
PatchUpdate<Real> find_among(elements::List<Element...> /*elements*/, std::string_view name) {
  PatchUpdate<Real> found = nullptr;
  ((found = name == Element::name ? patch_update_for<Real, Law, Element>() : found), ...);
  return found;
}

template <typename Real, typename Law>
PatchUpdate<Real> find_patch_update(std::string_view element) {
  return find_among<Real, Law>(std::conditional_t<Law::dimension == 2, elements::Triangles, elements::Tetrahedra>{},
                               element);
}

}  // namespace undula::kernels
