// The fused kernel: gather, stiffness, inverse mass and time update, in one pass over memory.
#pragma once

#include "elements.hpp"
#include "kernels/acoustic_law.hpp"
#include "kernels/patch_sweep.hpp"

namespace undula::kernels {

/// For cells of one density each.
template <typename Element, typename Real, int Width>
class FusedUpdate {
 public:
  FusedUpdate(const DeviceOperator<Real>& wave_operator, const Front& front, const DeviceUpdate<Real>& update)
      : operator_(wave_operator), front_(front), update_(update) {}

  static void launch(const DeviceOperator<Real>& wave_operator, const Front& front, const DeviceUpdate<Real>& update,
                     int patches) {
    Sweep::launch("undula::update::patches", patches, wave_operator.largest_patch,
                  FusedUpdate(wave_operator, front, update));
  }

  KOKKOS_FUNCTION void operator()(const Team& team) const {
    if (!front_.is_awake(team.league_rank())) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    const Patch patch = operator_.patches(team.league_rank());
    const Blend<Real, Width> blend(update_);
    const Real* const inverse_mass = operator_.inverse_mass.data() + patch.first_slot;
    Sweep::template run<Element::nodes>(
        team, patch, operator_.colours.data(),
        [&](int cell, Value* f) UNDULA_INLINE { apply_stiffness(patch, cell, blend, f); },
        [&](int cell, const Value* f, Real* force) UNDULA_INLINE { scatter(cell, f, force); },
        [&](int slot, Value force) UNDULA_INLINE {
          blend.write(patch.first_slot + slot, Simd::load(inverse_mass + slot) * force, slot < patch.primary_slots);
        });
  }

 private:
  using Sweep = PatchSweep<Real, Width>;
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  using Law = AcousticLaw<Value, Element::dimension>;

  static constexpr int lanes = Sweep::lanes;
  static constexpr int vertices = Element::dimension + 1;
  static constexpr int edges = Element::edge_nodes == 0 ? 0 : vertices * Element::dimension / 2;
  static constexpr int faces = Element::face_nodes == 0 ? 0 : 4;
  static constexpr int skeleton_nodes = Element::nodes - Element::interior_nodes;
  static constexpr int entities = vertices + edges + faces;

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

  /// While the cells keep the CPU busy, memory brings what comes after them: this patch's block of the other fields,
  /// and the next patch's block of `in`. It comes a little with every entity, since a burst would stall.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_skeleton(const Patch& patch, int cell, int entity) const {
    const int pace = patch.slots * Width / (patch.cells * entities) + 1;
    const Slot first = patch.first_slot + ((cell - patch.first_cell) / Width * entities + entity) * pace;
    unrolled<(skeleton_nodes > 3 * entities ? 2 : 1)>([&](int line) UNDULA_INLINE {
      const Slot slot = first + line * (cache_line / sizeof(Real));
      Simd::prefetch(update_.in.data(), slot + patch.slots);
      Simd::prefetch(update_.out.data(), slot);
      Simd::prefetch(update_.base.data(), slot);
      Simd::prefetch(operator_.inverse_mass.data(), slot);
    });
  }

  /// Likewise the data of the cells after the next.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_cells(int cell, int entity) const {
    const std::size_t later = cell + 2 * Width;
    for (int node = entity; node < Element::interior_nodes; node += entities) {
      const Slot slot = operator_.skeleton_slots + Sweep::first_item(later, Element::interior_nodes) + node * lanes;
      Simd::prefetch(update_.in.data(), slot);
      Simd::prefetch(update_.out.data(), slot);
      Simd::prefetch(update_.base.data(), slot);
      if (operator_.has_nodal_masses) Simd::prefetch(operator_.inverse_mass.data(), slot);
    }
    Simd::prefetch(operator_.metric.data(),
                   Sweep::first_item(later, Law::entries) + entity * Law::entries / entities * lanes);
    Simd::prefetch(operator_.connectivity.data(), Sweep::first_item(later, entities) + entity * lanes);
  }

  /// f = K in on the cell. Its interior nodes belong to no other cell, so they are updated at once.
  KOKKOS_FORCEINLINE_FUNCTION void apply_stiffness(const Patch& patch, int cell, const Blend<Real, Width>& blend,
                                                   Value* f) const {
    const Real* const in = update_.in.data();
    const Slot interior = operator_.skeleton_slots + Sweep::first_item(cell, Element::interior_nodes);
    Value u[Element::nodes];
    const std::uint16_t* const starts = operator_.connectivity.data() + Sweep::first_item(cell, entities);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template gather<decltype(count)::value>(in + patch.first_slot, starts + entity * lanes, u + node);
      prefetch_skeleton(patch, cell, entity);
    });
    unrolled<Element::interior_nodes>(
        [&](auto i) UNDULA_INLINE { u[skeleton_nodes + i] = Simd::load(in + interior + i * lanes); });

    Law law;
    const Real* const metric = operator_.metric.data() + Sweep::first_item(cell, Law::entries);
    unrolled<Law::entries>([&](auto i) UNDULA_INLINE { law.m[i] = Simd::load(metric + i * lanes); });
    Element::stiffness(u, f, law, typename Simd::template Coefficients<Element>{});

    const Value cell_inverse_mass = Simd::load(operator_.cell_inverse_mass.data() + cell);
    const Real* const nodal = operator_.has_nodal_masses ? operator_.inverse_mass.data() + interior : nullptr;
    unrolled<Element::interior_nodes>([&](auto i) UNDULA_INLINE {
      constexpr auto inverse_weight = static_cast<Real>(1 / Element::interior_weight(decltype(i)::value));
      const Value inverse_mass = nodal != nullptr ? Simd::load(nodal + i * lanes) : inverse_weight * cell_inverse_mass;
      blend.write(interior + i * lanes, inverse_mass * f[skeleton_nodes + i], true);
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void scatter(int cell, const Value* f, Real* force) const {
    const std::uint16_t* const starts = operator_.connectivity.data() + Sweep::first_item(cell, entities);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template scatter_add<decltype(count)::value>(force, starts + entity * lanes, f + node);
      prefetch_cells(cell, entity);
    });
  }

  DeviceOperator<Real> operator_;
  Front front_;
  DeviceUpdate<Real> update_;
};

template <typename Real, typename... Element>
PatchUpdate<Real> find_among(elements::List<Element...> /*elements*/, std::string_view name) {
  PatchUpdate<Real> found = nullptr;
  ((found = name == Element::name ? &FusedUpdate<Element, Real, simd_width(sizeof(Real))>::launch : found), ...);
  return found;
}

template <typename Real, int Dim>
PatchUpdate<Real> find_patch_update(std::string_view element) {
  return find_among<Real>(std::conditional_t<Dim == 2, elements::Triangles, elements::Tetrahedra>{}, element);
}

}  // namespace undula::kernels
