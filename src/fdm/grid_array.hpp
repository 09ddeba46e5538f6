#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>

#include "base/cpu.hpp"
#include "stepping/wave_fields.hpp"

namespace undula {

/// Values aligned to cache lines, on large pages that the threads which will use them touch first.
template <typename T>
class GridArray {
 public:
  GridArray() = default;

  /// All zero, or converted from `values`.
  template <typename Source = T>
  GridArray(DofIndex size, int threads, const Source* values = nullptr)
      : data_(static_cast<T*>(std::aligned_alloc(cache_line, (size * sizeof(T) / cache_line + 1) * cache_line))) {
    if (!data_) throw std::bad_alloc();
    prefer_large_pages(data(), size * sizeof(T));
#pragma omp parallel for num_threads(threads)
    for (DofIndex i = 0; i < size; ++i) data()[i] = values != nullptr ? static_cast<T>(values[i]) : T{};
  }

  [[nodiscard]] T* data() const { return data_.get(); }

 private:
  static constexpr std::size_t cache_line = 64;
  struct Free {
    void operator()(T* data) const { std::free(data); }
  };

  std::unique_ptr<T, Free> data_;
};

}  // namespace undula
