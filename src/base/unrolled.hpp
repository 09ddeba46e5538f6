// For formulas that both the host and the kernels evaluate, on any device.
#pragma once

#include <type_traits>

// Marks a lambda whose captures must stay in registers.
#define UNDULA_INLINE __attribute__((always_inline))

// Marks a function that kernels call.
#if defined(__CUDACC__) || defined(__HIPCC__)
#define UNDULA_KERNEL_FUNCTION __attribute__((host)) __attribute__((device)) inline UNDULA_INLINE
#else
#define UNDULA_KERNEL_FUNCTION inline UNDULA_INLINE
#endif

namespace undula {

/// Calls body(i) for i = First .. Count - 1, with i a compile-time constant.
template <int Count, int First = 0, typename Body>
UNDULA_KERNEL_FUNCTION void unrolled(const Body& body) {
  if constexpr (First < Count) {
    body(std::integral_constant<int, First>{});
    unrolled<Count, First + 1>(body);
  }
}

}  // namespace undula
