// What differs between CPUs and GPUs, at compile time. UNDULA_DEVICE_PATH gives a CPU the launch shape of a GPU.
#pragma once

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cstddef>
#include <vector>

#include "base/unrolled.hpp"

#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#define UNDULA_GPU
#ifndef UNDULA_DEVICE_PATH
#define UNDULA_DEVICE_PATH
#endif
#else
#include "base/cpu.hpp"
#endif

namespace undula::kernels {

using Space = Kokkos::DefaultExecutionSpace;

#ifdef UNDULA_DEVICE_PATH

using TeamMember = Kokkos::TeamPolicy<Space>::member_type;

/// Its number counts within its shot.
struct Team {
  int number;
  const TeamMember& member;

  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION int league_rank() const { return number; }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION int team_rank() const { return member.team_rank(); }
  [[nodiscard]] KOKKOS_FORCEINLINE_FUNCTION int team_size() const { return member.team_size(); }
  KOKKOS_FORCEINLINE_FUNCTION void team_barrier() const { member.team_barrier(); }
  /// Gives all threads the value of the first.
  KOKKOS_FORCEINLINE_FUNCTION void broadcast(int& value) const { member.team_broadcast(value, 0); }
};

inline constexpr bool device_path = true;
#ifdef KOKKOS_ENABLE_HIP
inline constexpr int patch_threads = 256;  // scratch memory admits few teams, so each has a wavefront for every SIMD
#else
inline constexpr int patch_threads = 128;
#endif
inline constexpr int shared_node_threads = 64;
/// The nodal values for which a thread of the fused kernel has registers.
constexpr int most_values_a_thread(std::size_t bytes_per_value) { return bytes_per_value == sizeof(float) ? 65 : 40; }
/// The scratch memory that every GPU grants a team, less what Kokkos keeps for itself.
inline constexpr std::size_t team_scratch_bytes = 46 * 1024;

/// Cells that one thread works on at once.
constexpr int simd_width(std::size_t /*bytes_per_value*/) { return 1; }
constexpr int layout_lanes(std::size_t /*bytes_per_value*/) { return 32; }

#else

/// A CPU's team is one thread, which needs none of Kokkos's means of working together.
struct Team {
  int number = 0;

  [[nodiscard]] int league_rank() const { return number; }
  static constexpr int team_rank() { return 0; }
  static constexpr int team_size() { return 1; }
  static void team_barrier() {}
  static void broadcast(int& /*value*/) {}
};

inline constexpr bool device_path = false;
inline constexpr int patch_threads = 1;
inline constexpr int shared_node_threads = 1;
constexpr int most_values_a_thread(std::size_t /*bytes_per_value*/) { return 1 << 10; }
inline constexpr std::size_t team_scratch_bytes = 1 << 22;

/// Cells that one thread works on at once.
constexpr int simd_width(std::size_t bytes_per_value) { return static_cast<int>(simd_bytes / bytes_per_value); }
constexpr int layout_lanes(std::size_t bytes_per_value) { return simd_width(bytes_per_value); }

#endif

/// On a GPU, the fused kernel gives each component of a 3D solid's cell a thread. Any other cell has one.
constexpr int threads_a_cell(int components) { return device_path && components == 3 ? 3 : 1; }
/// The cells that a team of that kernel works on at once, which fill whole warps.
constexpr int team_cells(int components) { return threads_a_cell(components) > 1 ? patch_threads / 4 : patch_threads; }
/// The scratch values through which the threads of those cells pass their derivatives; see ComponentExchange.
constexpr int exchanged_values(int components) {
  return threads_a_cell(components) > 1 ? components * components * components * team_cells(components) : 0;
}
/// A larger cell takes the pointwise kernel. A thread with one component of three needs as much again for the stress.
constexpr int most_fused_nodes(std::size_t bytes_per_value, int components) {
  return most_values_a_thread(bytes_per_value) / (threads_a_cell(components) > 1 ? 2 : components);
}

// Without a bound hipcc spills, to leave registers for teams of 1024. With one nvcc either spills or squanders them.
#ifdef KOKKOS_ENABLE_HIP
using TeamBounds = Kokkos::LaunchBounds<patch_threads, 1>;
#else
using TeamBounds = Kokkos::LaunchBounds<>;
#endif

#ifdef UNDULA_GPU

inline constexpr int scratch_level = 0;
inline int team_size(int wanted) { return wanted; }

#else

inline constexpr int scratch_level = 1;  // level 0 is limited to the size of an L1 cache
inline int team_size(int wanted) { return std::min({wanted, static_cast<int>(Space().concurrency()), 64}); }

#endif

/// A team asks for its scratch memory once, and for no more than its launch has stated.
#ifdef UNDULA_DEVICE_PATH
KOKKOS_FORCEINLINE_FUNCTION void* scratch_of(const Team& team, std::size_t bytes) {
  return team.member.team_scratch(int{scratch_level}).get_shmem(bytes);
}
#else
[[gnu::noinline]] inline void* scratch_of(const Team& /*team*/, std::size_t bytes) {
  thread_local std::vector<std::byte> scratch;
  if (scratch.size() < bytes) scratch.resize(bytes);
  return scratch.data();
}
#endif

}  // namespace undula::kernels
