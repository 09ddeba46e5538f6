// Attenuation in a fluid, for the elements and the finite differences alike. There  p'' = M (div (grad p / rho) +
// source), so the relaxation filters the acceleration that a stage has added to a node, and needs no operator of its
// own.
#pragma once

#include <cstdint>

#include "base/unrolled.hpp"
#include "stepping/relaxation.hpp"

namespace undula {

/// Its lists have that many places each. A memory lacks the part of the coming acceleration.
template <typename Real>
struct FluidRelaxation {
  const MemoryStep<Real>* steps;
  int mechanisms;
  std::int64_t places;
  const Real* weights;                   ///< a list for each mechanism
  Real* memories;                        ///< likewise, and then the accelerations of the last two steps
  const Real* common_weights = nullptr;  ///< one for each mechanism, if the places at hand all have the same

  static constexpr int histories = 2;

  template <typename Simd>
  UNDULA_KERNEL_FUNCTION typename Simd::Value weight(int mechanism, std::int64_t entry) const {
    return common_weights != nullptr ? typename Simd::Value{} + common_weights[mechanism] : Simd::load(weights + entry);
  }

  /// For the first of two stages, which has added a twelfth of what a step would.
  template <typename Simd>
  UNDULA_KERNEL_FUNCTION typename Simd::Value predicted_loss(std::int64_t place, typename Simd::Value added) const {
    typename Simd::Value loss{};
    for (int l = 0; l < mechanisms; ++l) {
      const std::int64_t own = l * places + place;
      loss += weight<Simd>(l, own) * (Real{1} / 12 * Simd::load(memories + own) + steps[l].next * added);
    }
    return loss;
  }

  /// For the stage that ends a step. It moves the memories on.
  template <typename Simd>
  UNDULA_KERNEL_FUNCTION typename Simd::Value loss(std::int64_t place, typename Simd::Value added) const {
    using Value = typename Simd::Value;
    Real* const history = memories + mechanisms * places + place;
    const Value before = Simd::load(history);
    const Value earlier = Simd::load(history + places);
    Value sum{};
    for (int l = 0; l < mechanisms; ++l) {
      const MemoryStep<Real> step = steps[l];
      const std::int64_t own = l * places + place;
      const Value memory = Simd::load(memories + own) + step.next * added;
      sum += weight<Simd>(l, own) * memory;
      Simd::store(memories + own,
                  step.decay * memory + step.now * added + step.before * before + step.earlier * earlier);
    }
    Simd::store(history, added);
    Simd::store(history + places, before);
    return sum;
  }
};

}  // namespace undula
