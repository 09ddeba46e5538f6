// Between the fields and the nodal values of a patch's cells. Nothing here depends on the medium.
#pragma once

#include "kernels/fem/patch_sweep.hpp"

namespace undula::kernels {

/// A solid's field on one patch, as a CPU gathers it. The components of a node lie side by side on the skeleton, so
/// that one index and few accesses serve them all.
template <typename Real>
struct SolidInput {
  const Real* skeleton = nullptr;
  const Real* interior = nullptr;
  DofIndex stride = 0;  ///< between the components of that
};

/// Cells count within the patch. Each call is for the cells in a thread's lanes, and for one component.
template <typename Element, typename Real>
class PatchNodes {
  static constexpr int lanes = layout_lanes(sizeof(Real));
  static constexpr int axes = Element::dimension;
  static constexpr int vertices = Element::dimension + 1;
  static constexpr int edges = Element::edge_nodes == 0 ? 0 : vertices * Element::dimension / 2;
  static constexpr int faces = Element::face_nodes == 0 ? 0 : 4;
  static constexpr int entities = vertices + edges + faces;

 public:
  static constexpr int width = simd_width(sizeof(Real));
  static constexpr int skeleton_nodes = Element::nodes - Element::interior_nodes;
  using Simd = Lanes<Real, width>;
  using Value = typename Simd::Value;

  /// A GPU gathers the skeleton from `staged`; see PatchSweep::stage.
  KOKKOS_FORCEINLINE_FUNCTION PatchNodes(Device device, const PatchTask<Real>& task, const Patch& patch, int components,
                                         const Real* staged)
      : patch_(patch),
        stage_(device, task.update),
        in_(device[task.update.in]),
        staged_(staged),
        connectivity_(device[task.wave_operator.connectivity] + first_item<Real>(patch.first_cell, entities)),
        inverse_mass_(device[task.wave_operator.inverse_mass]),
        cell_inverse_mass_(device[task.wave_operator.cell_inverse_mass] + patch.first_cell),
        first_interior_(task.wave_operator.skeleton_dofs + first_item<Real>(patch.first_cell, Element::interior_nodes)),
        dofs_(task.wave_operator.dofs),
        pace_(patch.dofs * width / (patch.cells * entities) + 1),
        has_nodal_masses_(task.wave_operator.has_nodal_masses),
        // Smaller fields stay in a CPU's cache, where prefetching only costs time.
        prefetches_(!device_path && dofs_ * components * sizeof(Real) > std::size_t{1536} * 1024) {}

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION bool prefetches() const { return prefetches_; }

  /// Where a cell's vertices, edges and faces begin in the patch, for a GPU to keep in its registers.
  struct Starts {
    std::uint16_t of[entities];
  };

  KOKKOS_FORCEINLINE_FUNCTION Starts load_starts(int cell) const {
    Starts starts;
    unrolled<entities>([&](int entity) UNDULA_INLINE { starts.of[entity] = starts_of(cell)[entity * lanes]; });
    return starts;
  }

  KOKKOS_FORCEINLINE_FUNCTION void gather(int cell, int component, Value* u) const {
    gather_from<lanes>(starts_of(cell), cell, component, u);
  }
  KOKKOS_FORCEINLINE_FUNCTION void gather(const Starts& starts, int cell, int component, Value* u) const {
    gather_from<1>(starts.of, cell, component, u);
  }

  /// A cell's interior nodes belong to no other, so they are updated at once with its forces f.
  KOKKOS_FORCEINLINE_FUNCTION void update_interior(int cell, int component, const Value* f) const {
    const DofIndex interior = first_interior(cell);
    Value inside[Element::interior_nodes + 1];
    if (has_nodal_masses_) {
      unrolled<Element::interior_nodes>([&](int i) UNDULA_INLINE {
        inside[i] = f[skeleton_nodes + i] * Simd::load(inverse_mass_ + interior + i * lanes);
      });
    } else {
      const Value cell_inverse_mass = Simd::load(cell_inverse_mass_ + cell);
      unrolled<Element::interior_nodes>([&](auto i) UNDULA_INLINE {
        constexpr auto inverse_weight = static_cast<Real>(1 / Element::interior_weight(decltype(i)::value));
        inside[i] = f[skeleton_nodes + i] * (inverse_weight * cell_inverse_mass);
      });
    }
    constexpr int room = Element::interior_nodes * lanes;
    stage_.template write_spaced<Element::interior_nodes>(component * dofs_ + interior, lanes, room, room, inside);
  }

  /// Adds its forces on the other nodes to the patch's `sums` of that component. For a CPU.
  KOKKOS_FORCEINLINE_FUNCTION void scatter(int cell, int component, const Value* f, Real* sums) const {
    const std::uint16_t* const starts = starts_of(cell);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template scatter_add<decltype(count)::value>(sums, starts + entity * lanes, f + node);
      if (prefetches_) prefetch_cells(cell + 2 * width, component, entity);
    });
  }

  /// For a CPU: all components of a solid, whose nodal values follow each other in u.
  void gather_solid(int cell, const SolidInput<Real>& input, bool prefetches, Value* u) const {
    const std::uint16_t* const starts = starts_of(cell);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      constexpr int values = axes * decltype(count)::value;
      Value own[values];
      Simd::template gather<values, axes>(input.skeleton, starts + entity * lanes, own);
      unrolled<values>([&](int i) UNDULA_INLINE { u[i % axes * Element::nodes + node + i / axes] = own[i]; });
      if (prefetches) unrolled<axes>([&](int c) UNDULA_INLINE { prefetch_skeleton(cell, c, entity); });
    });
    const Real* const interior = input.interior + first_item<Real>(cell, Element::interior_nodes);
    for (int c = 0; c < axes; ++c) {
      unrolled<Element::interior_nodes>([&](int i) UNDULA_INLINE {
        u[c * Element::nodes + skeleton_nodes + i] = Simd::load(interior + c * input.stride + i * lanes);
      });
    }
  }

  /// Likewise, into sums that are interleaved.
  void scatter_solid(int cell, const Value* f, Real* sums) const {
    const std::uint16_t* const starts = starts_of(cell);
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      constexpr int values = axes * decltype(count)::value;
      Value own[values];
      unrolled<values>([&](int i) UNDULA_INLINE { own[i] = f[i % axes * Element::nodes + node + i / axes]; });
      Simd::template scatter_add<values, axes>(sums, starts + entity * lanes, own);
      if (prefetches_) unrolled<axes>([&](int c) UNDULA_INLINE { prefetch_cells(cell + 2 * width, c, entity); });
    });
  }

  /// As `scatter`, for a GPU's team, which is at that many cells from `first` on; `mine` is negative for an idle
  /// thread. The whole team waits during a colour's turn, so that holds only one round of loads from the scratch
  /// memory.
  template <typename Sweep>
  KOKKOS_FORCEINLINE_FUNCTION void scatter_by_colour(const Sweep& sweep, int first, int cells, int mine,
                                                     const Starts& starts, int component, const Value* f) const {
    sweep.add_forces(first, cells, mine, [&](Real* force) UNDULA_INLINE {
      force += component * patch_.dofs;
      Value sums[skeleton_nodes];
      for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
        Simd::template gather<decltype(count)::value>(force, starts.of + entity, sums + node);
      });
      for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
        unrolled<decltype(count)::value>(
            [&](int i) UNDULA_INLINE { Simd::store(force + starts.of[entity] + i, sums[node + i] + f[node + i]); });
      });
    });
  }

 private:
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

  /// The starts of the entities lie `Stride` apart.
  template <int Stride>
  KOKKOS_FORCEINLINE_FUNCTION void gather_from(const std::uint16_t* starts, int cell, int component, Value* u) const {
    const Real* const in = in_ + component * dofs_;
    const Real* const skeleton = device_path ? staged_ + component * patch_.dofs : in + patch_.first_dof;
    for_each_entity([&](auto count, int entity, int node) UNDULA_INLINE {
      Simd::template gather<decltype(count)::value>(skeleton, starts + entity * Stride, u + node);
      if (prefetches_) prefetch_skeleton(cell, component, entity);
    });
    unrolled<Element::interior_nodes>(
        [&](int i) UNDULA_INLINE { u[skeleton_nodes + i] = Simd::load(in + first_interior(cell) + i * lanes); });
  }

  KOKKOS_FORCEINLINE_FUNCTION const std::uint16_t* starts_of(int cell) const {
    return connectivity_ + first_item<Real>(cell, entities);
  }
  KOKKOS_FORCEINLINE_FUNCTION DofIndex first_interior(int cell) const {
    return first_interior_ + first_item<Real>(cell, Element::interior_nodes);
  }

  /// While the cells keep the CPU busy, memory brings what comes after them: this patch's block of the other fields,
  /// and the next patch's block of `in`. It comes a little with every entity, since a burst would stall.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_skeleton(int cell, int component, int entity) const {
    const DofIndex first = patch_.first_dof + (cell / width * entities + entity) * pace_;
    unrolled<(skeleton_nodes > 3 * entities ? 2 : 1)>([&](int line) UNDULA_INLINE {
      const DofIndex dof = first + line * (cache_line / sizeof(Real));
      Simd::prefetch(in_, component * dofs_ + dof + patch_.dofs);
      stage_.prefetch(component * dofs_ + dof);
      if (component == 0) Simd::prefetch(inverse_mass_, dof);
    });
  }

  /// Likewise the interiors of later cells.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_cells(int later, int component, int entity) const {
    for (int node = entity; node < Element::interior_nodes; node += entities) {
      const DofIndex dof = first_interior(later) + node * lanes;
      Simd::prefetch(in_, component * dofs_ + dof);
      stage_.prefetch(component * dofs_ + dof);
      if (has_nodal_masses_) Simd::prefetch(inverse_mass_, dof);
    }
    if (component == 0) Simd::prefetch(connectivity_, first_item<Real>(later, entities) + entity * lanes);
  }

  Patch patch_;
  StageUpdate<Real, width> stage_;
  const Real* in_;
  const Real* staged_;
  const std::uint16_t* connectivity_;
  const Real* inverse_mass_;
  const Real* cell_inverse_mass_;
  DofIndex first_interior_;
  DofIndex dofs_;  ///< of one component
  int pace_;       ///< the dofs to prefetch for each entity
  bool has_nodal_masses_;
  bool prefetches_;
};

}  // namespace undula::kernels
