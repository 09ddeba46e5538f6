#include "kernels/roofline.hpp"

#include "base/stopwatch.hpp"
#include "kernels/arrays.hpp"
#include "kernels/device.hpp"
#include "kernels/lanes.hpp"

namespace undula {
namespace kernels {

template <typename Real>
double streaming_rate(const Array<Real>& a, const Array<Real>& b, const Array<Real>& c) {
  constexpr int width = simd_width(sizeof(Real));
  constexpr int repeats = 2;
  Kokkos::fence();
  const Stopwatch stopwatch;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    Kokkos::parallel_for(
        "undula::roofline::streaming", Range(0, a.size() / width), KOKKOS_LAMBDA(std::int64_t pack) {
          using Simd = Lanes<Real, width>;
          const std::int64_t i = pack * width;
          Simd::store(a.data() + i, Simd::load(b.data() + i) * Simd::load(c.data() + i) - Simd::load(a.data() + i));
        });
  }
  Kokkos::fence();
  return repeats * static_cast<double>(a.size()) / stopwatch.seconds();
}

/// Independent chains hide the latency of a multiply-add. Their ends are stored, so that none is optimised away.
template <typename Real>
double multiply_add_rate(const Array<Real>& ends, Real factor) {
  constexpr int width = simd_width(sizeof(Real));
  constexpr int chains = 12;
  constexpr int rounds = 1 << 17;
  const std::int64_t tasks =
      std::min<std::int64_t>(Space().concurrency() * (width > 1 ? 64 : 4), ends.size() / width / chains);
  Kokkos::fence();
  const Stopwatch stopwatch;
  Kokkos::parallel_for(
      "undula::roofline::arithmetic", Range(0, tasks), KOKKOS_LAMBDA(std::int64_t task) {
        using Simd = Lanes<Real, width>;
        Real* const end = ends.data() + task * chains * width;
        typename Simd::Value x[chains];
        unrolled<chains>([&](int chain) UNDULA_INLINE { x[chain] = Simd::load(end + chain * width); });
        for (int round = 0; round < rounds; ++round) {
          unrolled<chains>([&](int chain) UNDULA_INLINE { x[chain] = x[chain] * factor + factor; });
        }
        unrolled<chains>([&](int chain) UNDULA_INLINE { Simd::store(end + chain * width, x[chain]); });
      });
  Kokkos::fence();
  return static_cast<double>(tasks) * rounds * chains * width / stopwatch.seconds();
}

}  // namespace kernels

template <typename Real>
RooflineProbes make_roofline_probes() {
  start_device();
  constexpr std::size_t size = (std::size_t{256} << 20) / sizeof(Real);
  const auto a = kernels::zeros<Real>("roofline::a", size);
  const auto b = kernels::zeros<Real>("roofline::b", size);
  const auto c = kernels::zeros<Real>("roofline::c", size);
  return {.streaming = [=] { return kernels::streaming_rate(a, b, c); },
          .multiply_adds = [=] { return kernels::multiply_add_rate(a, Real{0.5}); }};
}

template RooflineProbes make_roofline_probes<float>();
template RooflineProbes make_roofline_probes<double>();

}  // namespace undula
