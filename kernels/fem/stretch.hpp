#pragma once

#include "kernels/device/lanes.hpp"

namespace undula::kernels {

/// The PML's stretch S = 1 + damping / (d/dt + shift + slope damping) as a filter in time, by the trapezoidal rule.
template <typename Real, int Width>
class Stretch {
 public:
  using Simd = Lanes<Real, Width>;
  using Value = typename Simd::Value;

  KOKKOS_FORCEINLINE_FUNCTION Stretch(const Real* damping, Real shift, Real slope, Real half_step)
      : damping_(half_step * Simd::load(damping)), lag_(1 + half_step * shift + slope * damping_) {}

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

  Value damping_;
  Value lag_;
};

}  // namespace undula::kernels
