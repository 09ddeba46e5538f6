// For formulas that both the host and the kernels evaluate, on any device.
#pragma once

#include <type_traits>

// Marks a lambda whose captures must stay in registers. Without optimisation, that would only slow the build.
#if defined(__OPTIMIZE__) || defined(__CUDACC__) || defined(__HIPCC__)
#define UNDULA_INLINE __attribute__((always_inline))
#else
#define UNDULA_INLINE
#endif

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
