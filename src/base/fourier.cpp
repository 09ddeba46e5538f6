#include "base/fourier.hpp"

#include <algorithm>
#include <bit>
#include <numbers>

namespace undula {

void fourier_transform(std::span<std::complex<double>> values) {
  const std::size_t n = values.size();
  for (std::size_t i = 1, reversed = 0; i < n; ++i) {
    std::size_t bit = n / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed ^= bit;
    if (i < reversed) std::swap(values[i], values[reversed]);
  }
  std::vector<std::complex<double>> turns(n / 2);
  for (std::size_t half = 1; half < n; half *= 2) {
    for (std::size_t k = 0; k < half; ++k) turns[k] = std::polar(1.0, -std::numbers::pi * k / half);
    for (std::size_t block = 0; block < n; block += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        const std::complex<double> odd = turns[k] * values[block + half + k];
        values[block + half + k] = values[block + k] - odd;
        values[block + k] += odd;
      }
    }
  }
}

std::vector<std::complex<double>> padded_transform(std::span<const double> values, std::size_t length) {
  std::vector<std::complex<double>> transform(std::bit_ceil(length));
  std::ranges::copy(values, transform.begin());
  fourier_transform(transform);
  return transform;
}

}  // namespace undula
