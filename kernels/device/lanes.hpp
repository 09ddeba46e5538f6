// The values that a thread computes with: one number on a GPU, and on a CPU a SIMD pack with a cell in each lane.
#pragma once

#include <cstdint>
#include <utility>

#include "kernels/device/backend.hpp"

#if defined(__AVX2__) && !defined(UNDULA_DEVICE_PATH)
#include <immintrin.h>
#endif

namespace undula::kernels {

/// As `unrolled`, for a large body. A CPU keeps one copy of it; a GPU unrolls it, so that arrays stay in registers.
template <int Count, typename Body>
KOKKOS_FORCEINLINE_FUNCTION void repeated(const Body& body) {
#ifdef UNDULA_GPU
  unrolled<Count>(body);
#else
#pragma GCC unroll 1
  for (int i = 0; i < Count; ++i) body(i);
#endif
}

template <typename Real, int Width>
struct Lanes;

template <typename Real>
struct Lanes<Real, 1> {
  using Value = Real;

  KOKKOS_FORCEINLINE_FUNCTION static Value load(const Real* from) { return *from; }
  KOKKOS_FORCEINLINE_FUNCTION static void store(Real* to, Value value) { *to = value; }

  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION static void gather(const Real* from, const std::uint16_t* start, Value* values) {
    for (int i = 0; i < Count; ++i) values[i] = from[*start + i];
  }

  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION static void scatter_add(Real* to, const std::uint16_t* start, const Value* values) {
    for (int i = 0; i < Count; ++i) to[*start + i] += values[i];
  }

  template <typename T>
  KOKKOS_FORCEINLINE_FUNCTION static void prefetch(const T* /*array*/, std::size_t /*index*/) {}

  /// As literals, which a GPU keeps in its instructions.
  template <typename Element>
  struct Coefficients {
    KOKKOS_FORCEINLINE_FUNCTION Real operator()(int /*index*/, double value) const { return static_cast<Real>(value); }
  };
};

#ifndef UNDULA_DEVICE_PATH

/// Hides from the compiler where a pointer points, so that it neither caches nor folds what is read through it.
template <typename T>
[[gnu::always_inline]] inline T* opaque(T* pointer) {
  asm volatile("" : "+r"(pointer));
  return pointer;
}

/// Hardware gathers and scatters are slow. The nodes of an edge or a face lie together, so a cell's are moved with one
/// 128-bit access, and turned into packs by shuffles that stay within 128-bit blocks.
template <typename Real, int Width>
struct Lanes {
  using Value = Vector<Real, Width>;

  [[gnu::always_inline]] static Value load(const Real* from) { return load_vector<Width>(from); }
  [[gnu::always_inline]] static void store(Real* to, Value value) { store_vector<Width>(to, value); }

  /// values[i] = from[start[lane] + i]. Reads up to 3 numbers further.
  template <int Count>
  [[gnu::always_inline]] static void gather(const Real* from, const std::uint16_t* start, Value* values) {
    Value rows[block];
#pragma GCC unroll 4
    for (int row = 0; row < block; ++row) rows[row] = load_blocks<Width>(from, start + row);
    transpose<block>(rows);
    constexpr int run = std::min(Count, block);
#pragma GCC unroll 4
    for (int i = 0; i < run; ++i) values[i] = rows[i];
    if constexpr (Count > block) gather<Count - block>(from + block, start, values + block);
  }

  /// to[start[lane] + i] += values[i], a lane after the other, so lanes may share nodes. May add zero to one more.
  template <int Count>
  [[gnu::always_inline]] static void scatter_add(Real* to, const std::uint16_t* start, const Value* values) {
    constexpr int run = Count > 2 ? block : Count;
    Value rows[run];
#pragma GCC unroll 4
    for (int i = 0; i < run; ++i) rows[i] = i < Count ? values[i] : Value{};
    transpose<run>(rows);
    const Real* runs = opaque(reinterpret_cast<const Real*>(rows));
    asm volatile("" : : "m"(rows));
    start = opaque(start);  // or the compiler keeps the gather's indices on the stack for this
#pragma GCC unroll 16
    for (int lane = 0; lane < Width; ++lane) {
      const int position = lane % block * run;
      const Real* term = runs + position / block * Width + lane / block * block + position % block;
      Real* sum = to + start[lane];
      if constexpr (run == 1) {
        *sum += *term;
      } else {
        store_vector<run>(sum, load_vector<run>(sum) + load_vector<run>(term));
      }
    }
    if constexpr (Count > run) scatter_add<Count - run>(to + run, start, values + run);
  }

  /// Into the L2 cache. The index may lie past the array's end.
  template <typename T>
  [[gnu::always_inline]] static void prefetch(const T* array, std::size_t index) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved that far
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(array) + index * sizeof(T)), 0,
                       2);
  }

  /// Broadcast from a compact table. As literals they would become full-width constants that crowd the L1 cache.
  template <typename Element>
  class Coefficients {
   public:
    [[gnu::always_inline]] Real operator()(int index, double /*value*/) const { return table_[index]; }

   private:
    const Real* table_ = opaque(Element::template coefficients<Real>);
  };

 private:
  static constexpr int block = 16 / sizeof(Real);

  /// Block b of the result is read at from + start[b * block].
  template <int Count>
  [[gnu::always_inline]] static Vector<Real, Count> load_blocks(const Real* from, const std::uint16_t* start) {
    const auto part = [&](int b) { return load_vector<block>(from + start[b * block]); };
#if defined(__AVX512F__)
    __m512 all = _mm512_castps128_ps512(__m128(part(0)));
    all = _mm512_insertf32x4(all, __m128(part(1)), 1);
    all = _mm512_insertf32x4(all, __m128(part(2)), 2);
    return Value(_mm512_insertf32x4(all, __m128(part(3)), 3));
#elif defined(__AVX2__)
    return Value(_mm256_insertf128_ps(_mm256_castps128_ps256(__m128(part(0))), __m128(part(1)), 1));
#else
    return part(0);
#endif
  }

  /// In each block, alternates between a and b, taking their first or their second halves.
  template <int Half, int... Lane>
  [[gnu::always_inline]] static Value interleave(Value a, Value b, std::integer_sequence<int, Lane...> /*lanes*/) {
    return __builtin_shufflevector(a, b,
                                   (Lane % 2 * Width + Lane / block * block + Half * block / 2 + Lane % block / 2)...);
  }

  /// Block by block, lists the entries of `rows` by column. With as many rows as a block is long, it is its own
  /// inverse.
  template <int Rows, int Done = 1>
  [[gnu::always_inline]] static void transpose(Value* rows) {
    if constexpr (Done < Rows) {
      constexpr std::make_integer_sequence<int, Width> lanes;
      Value mixed[Rows];
#pragma GCC unroll 2
      for (int i = 0; i < Rows / 2; ++i) {
        mixed[2 * i] = interleave<0>(rows[i], rows[i + Rows / 2], lanes);
        mixed[2 * i + 1] = interleave<1>(rows[i], rows[i + Rows / 2], lanes);
      }
#pragma GCC unroll 4
      for (int i = 0; i < Rows; ++i) rows[i] = mixed[i];
      transpose<Rows, 2 * Done>(rows);
    }
  }
};

#endif

#ifdef UNDULA_GPU
struct FlushDenormals {};  ///< a GPU handles them at full speed
#endif

}  // namespace undula::kernels
