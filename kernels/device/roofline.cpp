#include "kernels/device/roofline.hpp"

#include "base/stopwatch.hpp"
#include "kernels/device/arrays.hpp"
#include "kernels/device/device.hpp"
#include "kernels/device/lanes.hpp"

namespace undula {
namespace kernels {

template <typename Real>
double streaming_rate(const Array<Real>& a, const Array<Real>& b, const Array<Real>& c) {
  constexpr int width = simd_width(sizeof(Real));
  constexpr int repeats = 2;
  wait_for_device();
  const Stopwatch stopwatch;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    for_each(
        "undula::roofline::streaming", a.size() / width, KOKKOS_LAMBDA(Device device, std::int64_t pack) {
          using Simd = Lanes<Real, width>;
          const std::int64_t i = pack * width;
          Simd::store(device[a] + i, Simd::load(device[b] + i) * Simd::load(device[c] + i) - Simd::load(device[a] + i));
        });
  }
  wait_for_device();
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
  wait_for_device();
  const Stopwatch stopwatch;
  for_each(
      "undula::roofline::arithmetic", tasks, KOKKOS_LAMBDA(Device device, std::int64_t task) {
        using Simd = Lanes<Real, width>;
        Real* const end = device[ends] + task * chains * width;
        typename Simd::Value x[chains];
        unrolled<chains>([&](int chain) UNDULA_INLINE { x[chain] = Simd::load(end + chain * width); });
        for (int round = 0; round < rounds; ++round) {
          unrolled<chains>([&](int chain) UNDULA_INLINE { x[chain] = x[chain] * factor + factor; });
        }
        unrolled<chains>([&](int chain) UNDULA_INLINE { Simd::store(end + chain * width, x[chain]); });
      });
  wait_for_device();
  return static_cast<double>(tasks) * rounds * chains * width / stopwatch.seconds();
}

}  // namespace kernels

template <typename Real>
RooflineProbes make_roofline_probes() {
  start_device();
  constexpr std::size_t size = (std::size_t{256} << 20) / sizeof(Real);
  const kernels::Array<Real> a("roofline::a", size);
  const kernels::Array<Real> b("roofline::b", size);
  const kernels::Array<Real> c("roofline::c", size);
  return {.streaming = [=] { return kernels::streaming_rate(a, b, c); },
          .multiply_adds = [=] { return kernels::multiply_add_rate(a, Real{0.5}); }};
}

template RooflineProbes make_roofline_probes<float>();
template RooflineProbes make_roofline_probes<double>();

}  // namespace undula
