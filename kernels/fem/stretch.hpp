#pragma once

#include "kernels/device/lanes.hpp"

namespace undula::kernels {

/// What all filters of a PML share in a step.
template <typename Real>
struct StretchRates {
  KOKKOS_FORCEINLINE_FUNCTION StretchRates(Real shift, Real shift_slope, Real half_of_step)
      : half_step(half_of_step), least_lag(1 + half_of_step * shift), slope(shift_slope) {}

  Real half_step;
  Real least_lag;
  Real slope;
};

/// The PML's stretch S = 1 + damping / (d/dt + shift + slope damping) as a filter in time, by the trapezoidal rule.
template <typename Real, int Width>
class Stretch {
 public:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;

  Stretch() = default;
  KOKKOS_FORCEINLINE_FUNCTION Stretch(const Real* damping, const StretchRates<Real>& rates)
      : damping_(rates.half_step * Simd::load(damping)), lag_(rates.least_lag + rates.slope * damping_) {}

  KOKKOS_FORCEINLINE_FUNCTION Value times(Value x, Real* memory) const {
    return x + damping_ * integral(x, 1 / lag_, memory);
  }
  KOKKOS_FORCEINLINE_FUNCTION Value inverse_times(Value x, Real* memory) const {
    return x - damping_ * integral(x, 1 / (lag_ + damping_), memory);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static Value integral(Value x, Value gain, Real* memory) {
    const Value before = Simd::load(memory);
    const Value sum = gain * (before + x);
    Simd::store(memory, 2 * sum - before);
    return sum;
  }

  Value damping_{};
  Value lag_{};
};

}  // namespace undula::kernels
