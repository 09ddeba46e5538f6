// What a CPU needs to run wave kernels at full speed: its SIMD, large pages, and no denormal numbers.
#pragma once

#include <cstddef>
#include <memory>
#include <string>

#if defined(__linux__)
#include <sys/mman.h>
#endif
#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace undula {

// Not inline: files that are compiled for different CPUs each have their own.
#if defined(__AVX512F__)
constexpr const char* instruction_set = "AVX-512";
constexpr int simd_bytes = 64;
#elif defined(__AVX2__)
constexpr const char* instruction_set = "AVX2";
constexpr int simd_bytes = 32;
#else
constexpr const char* instruction_set = "128-bit SIMD";
constexpr int simd_bytes = 16;
#endif

/// Such as "OpenMP, AVX-512, 2 threads".
inline std::string cpu_description(const std::string& backend, int threads, const char* simd = instruction_set) {
  return backend + ", " + simd + ", " + std::to_string(threads) + (threads == 1 ? " thread" : " threads");
}

template <typename Real, int Width>
using Vector [[gnu::vector_size(Width * sizeof(Real))]] = Real;

template <typename Real, int Width>
using UnalignedVector [[gnu::vector_size(Width * sizeof(Real)), gnu::aligned(sizeof(Real))]] = Real;

template <int Width, typename Real>
[[gnu::always_inline]] inline Vector<Real, Width> load_vector(const Real* from) {
  return *reinterpret_cast<const UnalignedVector<Real, Width>*>(from);
}

template <int Width, typename Real>
[[gnu::always_inline]] inline void store_vector(Real* to, decltype(load_vector<Width>(to)) value) {
  *reinterpret_cast<UnalignedVector<Real, Width>*>(to) = value;
}

/// Large pages spare the CPU most page faults and TLB misses. The advice may be ignored, and that does no harm.
inline void prefer_large_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t page = 4096;
  if (std::align(page, page, data, bytes) != nullptr) madvise(data, bytes / page * page, MADV_HUGEPAGE);
#endif
}

/// While it lives, this thread takes denormal numbers for zero. Ahead of a wave front the field is full of them, and
/// x86 CPUs need a hundred cycles for each.
class FlushDenormals {
#if defined(__SSE__)
 public:
  FlushDenormals() { _mm_setcsr(saved_ | flush_results | flush_operands); }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned flush_results = 0x8000;
  static constexpr unsigned flush_operands = 0x40;
  unsigned saved_ = _mm_getcsr();
#endif
};

}  // namespace undula
