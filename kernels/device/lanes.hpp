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

  /// values[i] = from[Stride start[lane] + i]. Reads up to 3 numbers further.
  template <int Count, int Stride = 1>
  [[gnu::always_inline]] static void gather(const Real* from, const std::uint16_t* start, Value* values) {
    constexpr int runs = (Count + block - 1) / block;
    Value rows[runs][block];
#pragma GCC unroll 4
    for (int row = 0; row < block; ++row) {
      unrolled<runs>([&](int run)
                         UNDULA_INLINE { rows[run][row] = load_blocks<Stride>(from + run * block, start + row); });
    }
    unrolled<runs>([&](int run) UNDULA_INLINE { transpose<block>(rows[run]); });
    unrolled<Count>([&](int i) UNDULA_INLINE { values[i] = rows[i / block][i % block]; });
  }

  /// to[Stride start[lane] + i] += values[i], a lane after the other, so lanes may share nodes. May add zero to one
  /// more.
  template <int Count, int Stride = 1>
  [[gnu::always_inline]] static void scatter_add(Real* to, const std::uint16_t* start, const Value* values) {
    constexpr int runs = (Count + block - 1) / block;
    Value rows[runs * block];
    unrolled<runs>([&](auto run) UNDULA_INLINE {
      constexpr int first = decltype(run)::value * block;
      constexpr int length = run_length(Count - first);
      unrolled<length>([&](int i) UNDULA_INLINE { rows[first + i] = first + i < Count ? values[first + i] : Value{}; });
      transpose<length>(rows + first);
    });
    const Real* terms = opaque(reinterpret_cast<const Real*>(rows));
    asm volatile("" : : "m"(rows));
    start = opaque(start);  // or the compiler keeps the gather's indices on the stack for this
#pragma GCC unroll 16
    for (int lane = 0; lane < Width; ++lane) {
      Real* const sums = to + std::size_t{Stride} * start[lane];
      unrolled<runs>([&](auto run) UNDULA_INLINE {
        constexpr int first = decltype(run)::value * block;
        constexpr int length = run_length(Count - first);
        const int position = lane % block * length;
        const Real* term = terms + (first + position / block) * Width + lane / block * block + position % block;
        if constexpr (length == 1) {
          sums[first] += *term;
        } else {
          store_vector<length>(sums + first, load_vector<length>(sums + first) + load_vector<length>(term));
        }
      });
    }
  }

  /// to[Count lane + i] = values[i][lane], for a Count of 2 or 3.
  template <int Count>
  [[gnu::always_inline]] static void store_interleaved(Real* to, const Value* values) {
    unrolled<Count>([&](auto pack) UNDULA_INLINE {
      constexpr int first = decltype(pack)::value * Width;
      store(to + first, pick<Count, first, Count, Width>(values, std::make_integer_sequence<int, Width>()));
    });
  }

  /// The inverse of that.
  template <int Count>
  [[gnu::always_inline]] static void load_interleaved(const Real* from, Value* values) {
    Value packs[Count];
    unrolled<Count>([&](int pack) UNDULA_INLINE { packs[pack] = load(from + pack * Width); });
    unrolled<Count>([&](auto i) UNDULA_INLINE {
      values[i] =
          pick<Count, decltype(i)::value * Width, Width, Count>(packs, std::make_integer_sequence<int, Width>());
    });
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

  /// How many of that many numbers one access moves.
  static constexpr int run_length(int count) { return count > 2 ? block : count; }

  /// Takes the packs as the rows of a matrix of that shape, and gives its entries column by column, from `First` on.
  template <int Packs, int First, int Rows, int Columns, int... Lane>
  [[gnu::always_inline]] static Value pick(const Value* packs, std::integer_sequence<int, Lane...> /*lanes*/) {
    constexpr auto source = [](int lane) { return (First + lane) % Rows * Columns + (First + lane) / Rows; };
    const Value of_two = __builtin_shufflevector(packs[0], packs[1], (source(Lane) < 2 * Width ? source(Lane) : -1)...);
    if constexpr (Packs == 2) {
      return of_two;
    } else {
      return __builtin_shufflevector(of_two, packs[2], (source(Lane) < 2 * Width ? Lane : source(Lane) - Width)...);
    }
  }

  /// Block b of the result is read at from + Stride start[b * block].
  template <int Stride>
  [[gnu::always_inline]] static Value load_blocks(const Real* from, const std::uint16_t* start) {
    const auto part = [&](int b) { return load_vector<block>(from + std::size_t{Stride} * start[b * block]); };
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
