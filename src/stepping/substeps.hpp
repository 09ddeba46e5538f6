// Local time stepping. With F the operator of the small cells alone, an update turns the acceleration a into
//
//   Psi(F) a = sum over k of  weight_k T_k(1 + 2 F / highest_omega^2) a,
//
// where the Chebyshev polynomial T_k is k leapfrog steps of those cells. Psi is 1 + O(omega^4) for the waves, and slows
// the faster modes of the small cells. It is positive, so it acts as a symmetric mass matrix, and every time scheme
// still conserves an energy. Still smaller cells have substeps of their own, which act on a and on every
// result of F, as a part of the mass matrix must.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

namespace undula {

/// For k from 0 to `count`, which is at least 2. They sample a parabola that makes Psi flat at zero frequency. Its kink
/// at k = 0 keeps the slowed modes above 0.7 of the fastest, and so far from the waves.
inline std::vector<double> substep_weights(std::int64_t count) {
  const auto moment = [&](int power) {
    double sum = 0;
    for (std::int64_t k = 1; k <= count; ++k) sum += (count + 1.0 - k) * std::pow(k, power);
    return sum;
  };
  const double root = moment(3) / moment(2);
  std::vector<double> weights(count + 1);
  for (std::int64_t k = 0; k <= count; ++k) weights[k] = (k == 0 ? 1 : 2) * (count + 1.0 - k) * (root - k);
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

/// The factor by which that many substeps lower the highest frequency, to within 1%.
constexpr double slowing_by(std::int64_t count) { return (count + 1) / 2.0; }

/// The fewest for that factor.
inline std::int64_t substeps_for(double slowing) { return std::max<std::int64_t>(std::ceil(2 * slowing - 1), 2); }

}  // namespace undula
