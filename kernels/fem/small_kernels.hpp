// The kernels around the fused one: sources, receivers, first-order boundaries, pores and vector algebra.
#pragma once

#include <array>
#include <cmath>
#include <numeric>

#include "kernels/device/arrays.hpp"
#include "kernels/device/lanes.hpp"
#include "kernels/fem/stretch.hpp"
#include "kernels/fem/wave_operator.hpp"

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

  /// With only that column, unless it is negative.
  template <typename T>
  KOKKOS_INLINE_FUNCTION double times(Device device, std::int64_t row, const T* vector, std::int64_t only = -1) const {
    double sum = 0;
    for (auto entry = device[starts][row]; entry < device[starts][row + 1]; ++entry) {
      const std::int64_t column = device[columns][entry];
      if (only < 0 || column == only) sum += device[weights][entry] * vector[column];
    }
    return sum;
  }
};

/// Some rows of a matrix, for each shot of a batch: the first of the `numbers`.
struct RowList {
  Array<std::int64_t> numbers;
  Array<std::int64_t> count;
  std::size_t longest = 0;

  /// All of that many.
  RowList(const std::string& label, std::size_t rows, int shots) : numbers(label, rows, shots), count(label, 1, shots) {
    for (int shot = 0; shot < shots; ++shot) choose_all(shot);
  }

  /// The shots of a batch choose in their order.
  void choose(std::span<const std::int64_t> rows, int shot) {
    numbers.of_shot(shot).write(rows);
    count.of_shot(shot).write(std::array{static_cast<std::int64_t>(rows.size())});
    longest = std::max(shot == 0 ? 0 : longest, rows.size());
  }
  void choose_all(int shot) {
    std::vector<std::int64_t> all(numbers.size());
    std::iota(all.begin(), all.end(), 0);
    choose(all, shot);
  }
};

/// Divides the sources' forces by the PML's stretches at their dofs. The lists have three entries for each dof, or
/// none.
struct SourceFilters {
  Array<double> damping;
  Array<double> memory;
  double shift = 0;
  double shift_slope = 0;
};

/// What the sources do in an update.
struct Amplitudes {
  Array<double> rows;  ///< for all shots of a batch
  std::size_t first = 0;
  Array<std::int64_t> only_source;  ///< of each shot; negative if all fire
};

/// field[dofs] += factor injection amplitudes, in those rows.
template <typename Real>
void inject(const Array<DofIndex>& dofs, const DeviceRows& injection, const RowList& rows, const SourceFilters& filters,
            const Amplitudes& amplitudes, double factor, const Array<Real>& field, int shots) {
  const StretchRates<double> rates(filters.shift, filters.shift_slope, std::sqrt(factor) / 2);
  for_each(
      "undula::update::sources", LaunchSize{rows.longest, shots}, KOKKOS_LAMBDA(Device device, std::int64_t i) {
        if (i >= *device[rows.count]) return;
        const std::int64_t row = device[rows.numbers][i];
        double force =
            injection.times(device, row, device[amplitudes.rows] + amplitudes.first, *device[amplitudes.only_source]);
        for (auto entry = 3 * row; filters.damping.size() > 0 && entry < 3 * row + 3; ++entry) {
          force = Stretch<double, 1>(device[filters.damping] + entry, rates)
                      .inverse_times(force, device[filters.memory] + entry);
        }
        device[field][device[dofs][row]] += static_cast<Real>(factor * force);
      });
}

/// Those rows of sampling field become that row of the records.
template <typename Real>
void sample(const DeviceRows& sampling, const RowList& rows, const Array<Real>& field, const Array<double>& records,
            int row, int shots) {
  for_each(
      "undula::receivers", LaunchSize{rows.longest, shots}, KOKKOS_LAMBDA(Device device, std::int64_t i) {
        const std::int64_t count = *device[rows.count];
        if (i < count)
          device[records][row * count + i] = sampling.times(device, device[rows.numbers][i], device[field]);
      });
}

/// A BoundaryDamping on the device.
template <typename Real>
struct DeviceDamping {
  Array<DofIndex> dofs;
  Array<Real> rates;
  Array<Real> shapes;
  Array<Real> previous;  ///< each node's components a step before the present one, which the step overwrites
  int components = 1;
  DofIndex stride = 0;  ///< from one component to the next
};

template <typename Real>
void keep_previous(const DeviceDamping<Real>& damping, const Array<Real>& previous, int shots) {
  for_each(
      "undula::update::keep_previous", LaunchSize{damping.previous.size(), shots},
      KOKKOS_LAMBDA(Device device, std::int64_t i) {
        device[damping.previous][i] =
            device[previous][device[damping.dofs][i / damping.components] + i % damping.components * damping.stride];
      });
}

/// Turns the result of an undamped step into that of  (1 + m) (next - 2 now + previous) + g (next - previous) = dt^2 A
/// p, with g = rate dt / 2. In a scheme of higher order the early stages are not damped, and m = g^2 / 3 makes up for
/// it.
template <typename Real>
void damp_boundaries(const DeviceDamping<Real>& damping, const Array<Real>& now, const Array<Real>& next,
                     Real half_step, bool higher_order, int shots) {
  for_each(
      "undula::update::boundaries", LaunchSize{damping.dofs.size(), shots},
      KOKKOS_LAMBDA(Device device, std::int64_t i) {
        const DofIndex dof = device[damping.dofs][i];
        const int count = damping.components;
        for (auto mode = i * count; mode < (i + 1) * count; ++mode) {
          const Real g = half_step * device[damping.rates][mode];
          const Real m = higher_order ? g * g / 3 : 0;
          const Real* const shape = device[damping.shapes] + 2 * count * mode;
          Real change = 0;
          for (int c = 0; c < count; ++c) {
            const DofIndex own = dof + c * damping.stride;
            const Real before = device[damping.previous][i * count + c];
            change -=
                shape[c] * (g * (device[next][own] - before) + m * (device[next][own] - 2 * device[now][own] + before));
          }
          for (int c = 0; c < count; ++c)
            device[next][dof + c * damping.stride] += shape[count + c] * change / (1 + m + g);
        }
      });
}

/// With g = rate dt / 2, centred drag is  (1 + g) next = 2 now - (1 - g) previous + dt^2 A now.  So the flow, which is
/// the second half of a field, is multiplied by 1 - g before a step and divided by 1 + g after it. The two factors add
/// up to 2 exactly, or their rounding would act as a spring.
template <typename Real>
void drag_flow(const Array<Real>& rates, const Array<Real>& field, Real half_step, bool before, int shots) {
  using Simd = Lanes<Real, simd_width(sizeof(Real))>;
  constexpr int width = simd_width(sizeof(Real));
  for_each(
      "undula::update::drag", LaunchSize{rates.size() / width, shots}, KOKKOS_LAMBDA(Device device, std::int64_t pack) {
        [[maybe_unused]] const FlushDenormals flush_denormals;
        const typename Simd::Value divisor = 1 + half_step * Simd::load(device[rates] + pack * width);
        for (auto dof = field.size() / 2 + pack * width; dof < field.size(); dof += rates.size()) {
          const typename Simd::Value flow = Simd::load(device[field] + dof);
          Simd::store(device[field] + dof, before ? flow * (2 - divisor) : flow / divisor);
        }
      });
}

/// Takes the flow along the normals out of a field; see SealedPores. Its components lie `stride` apart.
template <typename Real>
void seal_pores(const Array<DofIndex>& dofs, const Array<Real>& normals, const Array<Real>& field, DofIndex stride,
                int shots) {
  for_each(
      "undula::update::sealed_pores", LaunchSize{dofs.size(), shots}, KOKKOS_LAMBDA(Device device, std::int64_t i) {
        const auto dimension = static_cast<int>(normals.size() / dofs.size());
        const Real* const normal = device[normals] + i * dimension;
        Real* const flow = device[field] + dimension * stride + device[dofs][i];
        Real outflow = 0;
        for (int j = 0; j < dimension; ++j) outflow += normal[j] * flow[j * stride];
        for (int j = 0; j < dimension; ++j) flow[j * stride] -= outflow * normal[j];
      });
}

template <typename Real>
void add_scaled(const Array<Real>& field, Real factor, const Array<Real>& other) {
  using Simd = Lanes<Real, simd_width(sizeof(Real))>;
  constexpr int width = simd_width(sizeof(Real));
  for_each(
      "undula::algebra::add", field.size() / width, KOKKOS_LAMBDA(Device device, std::int64_t pack) {
        Real* const sum = device[field] + pack * width;
        Simd::store(sum, Simd::load(sum) + factor * Simd::load(device[other] + pack * width));
      });
}

/// Entry i of `sums` gets the sum of a b weight over the i-th of as many equal shares of the dofs.
template <typename Real>
void partial_dots(const Array<Real>& a, const Array<Real>& b, const Array<Real>& weight, const Array<double>& sums) {
  using Simd = Lanes<Real, simd_width(sizeof(Real))>;
  constexpr int width = simd_width(sizeof(Real));
  const std::int64_t packs = a.size() / width;
  const std::int64_t shares = sums.size();
  for_each(
      "undula::algebra::dot", shares, KOKKOS_LAMBDA(Device device, std::int64_t share) {
        [[maybe_unused]] const FlushDenormals flush_denormals;
        typename Simd::Value sum{};
        // On a GPU the shares are interleaved, so that neighbouring threads read side by side.
        const DofIndex first = device_path ? share : packs * share / shares * width;
        const DofIndex end = device_path ? packs : packs * (share + 1) / shares * width;
        for (DofIndex dof = first; dof < end; dof += device_path ? shares : width) {
          sum += Simd::load(device[a] + dof) * Simd::load(device[weight] + dof) * Simd::load(device[b] + dof);
        }
        Real lanes[width];
        Simd::store(lanes, sum);
        double total = 0;
        for (const Real lane : lanes) total += lane;
        device[sums][share] = total;
      });
}

/// Makes the one entry of `alarm` positive if a value is beyond the limit, or is NaN.
template <typename Real>
void check_limit(const Array<Real>& field, Real limit, const Array<int>& alarm) {
  constexpr int block = device_path ? 1 : block_alignment;
  alarm.clear();
  for_each(
      "undula::algebra::bound", field.size() / block, KOKKOS_LAMBDA(Device device, std::int64_t number) {
        const Real* const values = device[field] + number * block;
        int within = 0;
        for (int i = 0; i < block; ++i) within += (values[i] >= -limit) & (values[i] <= limit);
        if (within < block) Kokkos::atomic_fetch_or(device[alarm], 1);
      });
}

}  // namespace undula::kernels
