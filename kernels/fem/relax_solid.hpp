// The memory variables of a lossy solid, which belong to its nodes; see stepping/relaxation.hpp.
//
// The first term of the stiffness acts on  u - sum of weight m,  and each further term on its difference to that.
#pragma once

#include <array>
#include <span>

#include "kernels/device/lanes.hpp"
#include "kernels/fem/patch_update.hpp"
#include "stepping/relaxation.hpp"

namespace undula::kernels {

template <typename Real>
struct MemorySteps {
  MemoryStep<Real> of[most_mechanisms];
  int count = 0;
};

/// Before a stage of a solid. A memory lacks the part of the present displacement.
template <typename Real>
struct RelaxSolid {
  MemorySteps<Real> steps;
  Real weights[most_terms][most_mechanisms];
  int terms = 1;
  Array<Real> in, now, before, memories, relaxed;
  bool is_second_stage = false;
  bool ends_step = false;

  struct Bound {
    const RelaxSolid& own;
    const Real *in, *now, *before;
    Real *memories, *relaxed;
    DofIndex places, dofs;

    template <typename Simd>
    KOKKOS_FORCEINLINE_FUNCTION void at(DofIndex dof, DofIndex place) const {
      at<Simd>(dof, place, relaxed + dof, dofs);
    }

    // The terms' inputs go `stride` apart. The second stage acts on x + x'' step^2 / 12 for every x, and for a memory
    // m'' = rate (u' - m').
    template <typename Simd>
    KOKKOS_FORCEINLINE_FUNCTION void at(DofIndex dof, DofIndex place, Real* inputs, DofIndex stride) const {
      using Value = typename Simd::Value;
      const Value u = Simd::load(now + dof);
      const bool looks_back = own.is_second_stage || own.ends_step;
      Real* const history = memories + own.steps.count * places + place;
      const Value last = looks_back ? Simd::load(before + dof) : Value{};
      const Value earlier = own.ends_step ? Simd::load(history) : Value{};
      Value fields[most_terms] = {Simd::load(in + dof)};
      const Value change = u - last + 6 * (fields[0] - u);
      for (int l = 0; l < own.steps.count; ++l) {
        const MemoryStep<Real> step = own.steps.of[l];
        Real* const stored = memories + l * places + place;
        Value memory = Simd::load(stored) + step.next * u;
        if (own.ends_step)
          Simd::store(stored, step.decay * memory + step.now * u + step.before * last + step.earlier * earlier);
        if (own.is_second_stage) memory += Real{1} / 12 * step.rate * (change - step.rate * (u - memory));
        unrolled<most_terms>([&](int k) UNDULA_INLINE { fields[k] -= own.weights[k][l] * memory; });
      }
      if (own.ends_step) Simd::store(history, last);
      unrolled<most_terms>([&](int k) UNDULA_INLINE {
        if (k < own.terms) Simd::store(inputs + k * stride, fields[k]);
      });
    }
  };

  KOKKOS_FORCEINLINE_FUNCTION Bound on(Device device, int /*patch*/ = 0) const {
    return {*this,
            device[in],
            device[now],
            device[before],
            device[memories],
            device[relaxed],
            static_cast<DofIndex>(memories.size() / (steps.count + 1)),
            static_cast<DofIndex>(in.size())};
  }
};

/// What a CPU's fused kernel needs to apply all terms at once. It lies in the host's memory.
template <typename Real>
struct RelaxedTerms {
  RelaxSolid<Real> relax;
  /// For each patch, the first place of its skeleton and that of its cells' interiors.
  std::span<const std::array<DofIndex, 2>> first_places;
  std::span<const DeviceCells<Real>> further_cells{};  ///< with the moduli of each term but the first
};

}  // namespace undula::kernels
