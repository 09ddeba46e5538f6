// The kernels around the fused one: sources, receivers, first-order walls and vector algebra.
#pragma once

#include "kernels/acoustic_operator.hpp"
#include "kernels/arrays.hpp"
#include "kernels/lanes.hpp"

namespace undula::kernels {

struct DeviceRows {
  Array<std::int64_t> starts;
  Array<std::int64_t> columns;
  Array<double> weights;

  DeviceRows(const std::string& label, const SparseRows& rows)
      : starts(to_device<std::int64_t>(label + "::starts", rows.starts)),
        columns(to_device<std::int64_t>(label + "::columns", rows.columns)),
        weights(to_device<double>(label + "::weights", rows.weights)) {}

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }

  template <typename T>
  KOKKOS_INLINE_FUNCTION double times(std::int64_t row, const T* vector) const {
    double sum = 0;
    for (auto entry = starts(row); entry < starts(row + 1); ++entry) sum += weights(entry) * vector[columns(entry)];
    return sum;
  }
};

/// field[slots] += factor injection amplitudes[first ...]
template <typename Real>
void inject(const Array<Slot>& slots, const DeviceRows& injection, const Array<double>& amplitudes, std::size_t first,
            double factor, const Array<Real>& field) {
  Kokkos::parallel_for(
      "undula::update::sources", Range(0, slots.size()), KOKKOS_LAMBDA(std::int64_t row) {
        field(slots(row)) += static_cast<Real>(factor * injection.times(row, amplitudes.data() + first));
      });
}

/// records[first ...] = sampling field
template <typename Real>
void sample(const DeviceRows& sampling, const Array<Real>& field, const Array<double>& records, std::size_t first) {
  Kokkos::parallel_for(
      "undula::receivers", Range(0, sampling.size()),
      KOKKOS_LAMBDA(std::int64_t row) { records(first + row) = sampling.times(row, field.data()); });
}

/// A WallDamping on the device.
template <typename Real>
struct DeviceWalls {
  Array<Slot> slots;
  Array<Real> rates;
  Array<Real> previous;  ///< the pressure a step before the present one
};

/// Turns the result of an undamped step into that of  (1 + m) (next - 2 now + previous) + g (next - previous) = dt^2 A
/// p, with g = rate dt / 2. In a scheme of higher order the early stages are not damped, and m = g^2 / 3 makes up for
/// it.
template <typename Real>
void damp_walls(const DeviceWalls<Real>& walls, const Array<Real>& now, const Array<Real>& next, Real half_step,
                bool higher_order) {
  if (walls.slots.size() == 0) return;
  Kokkos::parallel_for(
      "undula::update::walls", Range(0, walls.slots.size()), KOKKOS_LAMBDA(std::int64_t i) {
        const Slot slot = walls.slots(i);
        const Real g = half_step * walls.rates(i);
        const Real m = higher_order ? g * g / 3 : 0;
        next(slot) = (next(slot) + 2 * m * now(slot) + (g - m) * walls.previous(i)) / (1 + m + g);
        walls.previous(i) = now(slot);
      });
}

template <typename Real>
void add_scaled(const Array<Real>& field, Real factor, const Array<Real>& other) {
  using Simd = Lanes<Real, simd_width(sizeof(Real))>;
  constexpr int width = simd_width(sizeof(Real));
  Kokkos::parallel_for(
      "undula::algebra::add", Range(0, field.size() / width), KOKKOS_LAMBDA(std::int64_t pack) {
        Real* const sum = field.data() + pack * width;
        Simd::store(sum, Simd::load(sum) + factor * Simd::load(other.data() + pack * width));
      });
}

/// Entry i of `sums` gets the sum of a b weight over the i-th of as many equal shares of the slots.
template <typename Real>
void partial_dots(const Array<Real>& a, const Array<Real>& b, const Array<Real>& weight, const Array<double>& sums) {
  using Simd = Lanes<Real, simd_width(sizeof(Real))>;
  constexpr int width = simd_width(sizeof(Real));
  const std::int64_t packs = a.size() / width;
  const std::int64_t shares = sums.size();
  Kokkos::parallel_for(
      "undula::algebra::dot", Range(0, shares), KOKKOS_LAMBDA(std::int64_t share) {
        [[maybe_unused]] const FlushDenormals flush_denormals;
        typename Simd::Value sum{};
        for (Slot slot = packs * share / shares * width; slot < packs * (share + 1) / shares * width; slot += width) {
          sum += Simd::load(a.data() + slot) * Simd::load(weight.data() + slot) * Simd::load(b.data() + slot);
        }
        Real lanes[width];
        Simd::store(lanes, sum);
        sums(share) = 0;
        for (const Real lane : lanes) sums(share) += lane;
      });
}

template <typename Real>
std::int64_t count_beyond(const Array<Real>& field, Real limit) {
  std::int64_t count = 0;
  Kokkos::parallel_reduce(
      "undula::algebra::bound", Range(0, field.size() / block_alignment),
      KOKKOS_LAMBDA(std::int64_t block, std::int64_t & beyond) {
        const Real* const values = field.data() + block * block_alignment;
        int within = 0;
        for (int i = 0; i < block_alignment; ++i) within += (values[i] >= -limit) & (values[i] <= limit);
        beyond += block_alignment - within;
      },
      count);
  return count;
}

}  // namespace undula::kernels
