// Allocating device arrays, and copying them to and from the host.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "stepping/wave_fields.hpp"

namespace undula::kernels {

/// Zeroed by all threads, so that each page lies near the thread that will use it.
template <typename T>
Array<T> zeros(const std::string& label, std::size_t size) {
  Array<T> array(Kokkos::view_alloc(Kokkos::WithoutInitializing, "undula::" + label), size);
#ifndef UNDULA_GPU
  prefer_large_pages(array.data(), size * sizeof(T));
#endif
  Kokkos::parallel_for(
      "undula::zero", Range(0, size), KOKKOS_LAMBDA(std::int64_t i) { array(i) = T{}; });
  return array;
}

/// Converts `values` into the first entries of `array`.
template <typename T, typename Source>
void upload(const Array<T>& array, std::span<const Source> values) {
  const auto part = Kokkos::subview(array, std::pair<std::size_t, std::size_t>(0, values.size()));
  const auto mirror = Kokkos::create_mirror_view(part);
  std::transform(values.begin(), values.end(), mirror.data(), [](const Source& x) { return static_cast<T>(x); });
  Kokkos::deep_copy(part, mirror);
}

template <typename T, typename Source>
Array<T> to_device(const std::string& label, const std::vector<Source>& values) {
  Array<T> array = zeros<T>(label, values.size());
  upload(array, std::span(values));
  return array;
}

/// Converts the first entries of `array` into `values`.
template <typename T>
void download(const Array<T>& array, std::span<double> values) {
  const auto part = Kokkos::subview(array, std::pair<std::size_t, std::size_t>(0, values.size()));
  const auto mirror = Kokkos::create_mirror_view(part);
  Kokkos::deep_copy(mirror, part);
  std::copy_n(mirror.data(), values.size(), values.begin());
}

/// Shows the array on the host, and takes it back.
template <typename T>
void visit_array(const StateVisitor& visit, const std::string& name, const Array<T>& array) {
  const auto mirror = Kokkos::create_mirror_view(array);
  Kokkos::deep_copy(mirror, array);
  visit(name, std::as_writable_bytes(std::span(mirror.data(), mirror.size())));
  Kokkos::deep_copy(array, mirror);
}

}  // namespace undula::kernels
