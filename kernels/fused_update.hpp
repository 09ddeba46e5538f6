// The fused kernel: gather, stiffness, inverse mass and time update, in one pass over memory.
#pragma once

#include "elements.hpp"
#include "kernels/acoustic_law.hpp"
#include "kernels/lanes.hpp"
#include "kernels/patch_update.hpp"

namespace undula::kernels {

/// A team updates a patch. Each of its threads takes `Width` cells at a time.
template <typename Element, typename Real, int Width>
class FusedUpdate {
 public:
  FusedUpdate(const DeviceOperator<Real>& wave_operator, const Front& front, const DeviceUpdate<Real>& update)
      : operator_(wave_operator), front_(front), update_(update) {}

  static void launch(const DeviceOperator<Real>& wave_operator, const Front& front, const DeviceUpdate<Real>& update) {
    // Idle threads take over patches, since those that are awake lie together.
    Kokkos::TeamPolicy<Space, Kokkos::Schedule<Kokkos::Dynamic>> policy(static_cast<int>(wave_operator.patches.size()),
                                                                        patch_team_size);
    policy.set_scratch_size(scratch_level, Kokkos::PerTeam(scratch_bytes(wave_operator.largest_patch)));
    Kokkos::parallel_for("undula::update::patches", policy, FusedUpdate(wave_operator, front, update));
  }

  KOKKOS_FUNCTION void operator()(const Team& team) const {
    if (!front_.is_awake(team.league_rank())) return;
    [[maybe_unused]] const FlushDenormals flush_denormals;
    const Patch patch = operator_.patches(team.league_rank());
    const Blend blend(update_);
    const int mine = team.team_rank() * Width;
    const int stride = team.team_size() * Width;

    Real* const force = scratch(team, patch);
    for (int slot = mine; slot < patch.slots; slot += stride) Simd::store(force + slot, Value{});
    team.team_barrier();

    for (int first = 0; first < patch.cells; first += stride) {
      const int cell = patch.first_cell + first + mine;
      const bool busy = Width > 1 || first + mine < patch.cells;
      Value f[Element::nodes];
      if (busy) apply_stiffness(patch, cell, blend, f);
      if constexpr (Width > 1) {
        scatter(cell, f, force);
      } else {
        // Threads add their forces a colour at a time, which needs no atomics and fixes the order of the sums.
        const int last = first + stride < patch.cells ? first + stride - 1 : patch.cells - 1;
        const int last_colour = operator_.colours(patch.first_cell + last);
        for (int colour = operator_.colours(patch.first_cell + first); colour <= last_colour; ++colour) {
          if (busy && operator_.colours(cell) == colour) scatter(cell, f, force);
          team.team_barrier();
        }
      }
    }

    const Real* const inverse_mass = operator_.inverse_mass.data() + patch.first_slot;
    for (int slot = mine; slot < patch.slots; slot += stride) {
      const Value acceleration = Simd::load(inverse_mass + slot) * Simd::load(force + slot);
      blend.write(patch.first_slot + slot, acceleration, slot < patch.primary_slots);
    }
  }

 private:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;
  using Law = AcousticLaw<Value, Element::dimension>;

  static constexpr int lanes = layout_lanes(sizeof(Real));
  static constexpr int vertices = Element::dimension + 1;
  static constexpr int edges = Element::edge_nodes == 0 ? 0 : vertices * Element::dimension / 2;
  static constexpr int faces = Element::face_nodes == 0 ? 0 : 4;
  static constexpr int skeleton_nodes = Element::nodes - Element::interior_nodes;
  static constexpr int entities = vertices + edges + faces;
  static constexpr std::size_t cache_line = 64;

  /// The update's factors and fields, held by value so that no store can seem to change them.
  class Blend {
   public:
    KOKKOS_FORCEINLINE_FUNCTION explicit Blend(const DeviceUpdate<Real>& update)
        : out_(update.out.data()),
          base_(update.base.data()),
          out_factor_(update.out_factor),
          base_factor_(update.base_factor),
          force_factor_(-update.operator_factor) {}

    /// `acceleration` is M^-1 K in. Only a node's primary copy carries the terms that are not sums over cells.
    KOKKOS_FORCEINLINE_FUNCTION void write(Slot slot, Value acceleration, bool primary) const {
      Value value = force_factor_ * acceleration;
      if (primary) value += base_factor_ * Simd::load(base_ + slot);
      if (primary && out_factor_ != 0) value += out_factor_ * Simd::load(out_ + slot);
      Simd::store(out_ + slot, value);
    }

   private:
    Real* out_;
    const Real* base_;
    Real out_factor_;
    Real base_factor_;
    Real force_factor_;
  };

  KOKKOS_FORCEINLINE_FUNCTION static std::size_t scratch_bytes(int slots) { return slots * sizeof(Real) + cache_line; }

  KOKKOS_FORCEINLINE_FUNCTION static Real* scratch(const Team& team, const Patch& patch) {
    auto* const bytes = static_cast<char*>(team.team_scratch(scratch_level).get_shmem(scratch_bytes(patch.slots)));
    return reinterpret_cast<Real*>(bytes + -reinterpret_cast<std::uintptr_t>(bytes) % cache_line);
  }

  /// Where a cell's first item lies; the next ones follow `lanes` apart.
  KOKKOS_FORCEINLINE_FUNCTION static std::size_t first_item(std::size_t cell, std::size_t items) {
    return cell / lanes * items * lanes + cell % lanes;
  }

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
      const Slot slot = operator_.skeleton_slots + first_item(later, Element::interior_nodes) + node * lanes;
      Simd::prefetch(update_.in.data(), slot);
      Simd::prefetch(update_.out.data(), slot);
      Simd::prefetch(update_.base.data(), slot);
    }
    Simd::prefetch(operator_.metric.data(), first_item(later, Law::entries) + entity * Law::entries / entities * lanes);
    Simd::prefetch(operator_.connectivity.data(), first_item(later, entities) + entity * lanes);
  }

  /// f = K in on the cell. Its interior nodes belong to no other cell, so they are updated at once.
  KOKKOS_FORCEINLINE_FUNCTION void apply_stiffness(const Patch& patch, int cell, const Blend& blend, Value* f) const {
    const Real* const in = update_.in.data();
    const Slot interior = operator_.skeleton_slots + first_item(cell, Element::interior_nodes);
    Value u[Element::nodes];
    const std::uint16_t* const starts = operator_.connectivity.data() + first_item(cell, entities);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template gather<decltype(count)::value>(in + patch.first_slot, starts + entity * lanes, u + node);
      prefetch_skeleton(patch, cell, entity);
    });
    unrolled<Element::interior_nodes>(
        [&](auto i) UNDULA_INLINE { u[skeleton_nodes + i] = Simd::load(in + interior + i * lanes); });

    Law law;
    const Real* const metric = operator_.metric.data() + first_item(cell, Law::entries);
    unrolled<Law::entries>([&](auto i) UNDULA_INLINE { law.m[i] = Simd::load(metric + i * lanes); });
    Element::stiffness(u, f, law, typename Simd::template Coefficients<Element>{});

    const Value inverse_mass = Simd::load(operator_.cell_inverse_mass.data() + cell);
    unrolled<Element::interior_nodes>([&](auto i) UNDULA_INLINE {
      constexpr auto inverse_weight = static_cast<Real>(1 / Element::interior_weight(decltype(i)::value));
      blend.write(interior + i * lanes, inverse_weight * inverse_mass * f[skeleton_nodes + i], true);
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void scatter(int cell, const Value* f, Real* force) const {
    const std::uint16_t* const starts = operator_.connectivity.data() + first_item(cell, entities);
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
