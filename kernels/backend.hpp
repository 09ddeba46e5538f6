// What differs between CPUs and GPUs, at compile time.
#pragma once

#include <Kokkos_Core.hpp>
#include <cstddef>

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#define UNDULA_GPU
#else
#include "base/cpu.hpp"
#endif

// Marks a lambda whose captures must stay in registers.
#define UNDULA_INLINE __attribute__((always_inline))

namespace undula::kernels {

using Space = Kokkos::DefaultExecutionSpace;
using TeamPolicy = Kokkos::TeamPolicy<Space>;
using Team = TeamPolicy::member_type;
using Range = Kokkos::RangePolicy<Space, Kokkos::IndexType<std::int64_t>>;

template <typename T>
using Array = Kokkos::View<T*, Space::memory_space>;

#ifdef UNDULA_GPU

inline constexpr int scratch_level = 0;
inline constexpr int patch_team_size = 128;

/// Cells that one thread works on at once.
constexpr int simd_width(std::size_t /*bytes_per_value*/) { return 1; }
constexpr int layout_lanes(std::size_t /*bytes_per_value*/) { return 32; }

#else

inline constexpr int scratch_level = 1;  // level 0 is limited to the size of an L1 cache
inline constexpr int patch_team_size = 1;

/// Cells that one thread works on at once.
constexpr int simd_width(std::size_t bytes_per_value) { return static_cast<int>(simd_bytes / bytes_per_value); }
constexpr int layout_lanes(std::size_t bytes_per_value) { return simd_width(bytes_per_value); }

#endif

}  // namespace undula::kernels
