#include "stepping/time_scheme.hpp"

#include <cmath>

namespace undula {

// Horner's rule for u(t + dt) - 2 u + u(t - dt) = sum over k of 2 dt^2k / (2k)! times the 2k-th derivative of u.
double TimeScheme::factor(int stage) const {
  const int k = stages() - stage;
  return k == 1 ? dt_ * dt_ : dt_ * dt_ / (2 * k * (2 * k - 1));
}

double TimeScheme::forcing(const Wavelet& wavelet, int stage, std::int64_t step) const {
  const double time = static_cast<double>(step) * dt_;
  double sum = 0;
  double weight = 1;
  for (int term = 0; term <= stage; ++term) {
    if (term > 0) weight *= factor(stage - term);
    sum += weight * wavelet.derivative(2 * term, time);
  }
  // The source is off before t = 0, which is half of the first step's reach.
  return step == 0 ? sum / 2 : sum;
}

double TimeScheme::frequency_error(double omega) const {
  return std::pow(omega * dt_, order_) / std::tgamma(order_ + 3);
}

// With x = (omega dt)^2 a mode is stable while x, x - x^2/12 or x - x^2/12 + x^3/360 stays within [0, 4].
double stable_time_step(int order, double highest_omega) {
  constexpr std::array limits{4.0, 12.0, 7.571916416927663};
  return std::sqrt(limits.at(order / 2 - 1)) / highest_omega;
}

}  // namespace undula
