#include "stepping/wavelet.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace undula {

using std::numbers::pi;

// The wavelet is the second derivative of a Gaussian, and the n-th derivative of exp(-x^2) is (-1)^n H_n(x) exp(-x^2).
double Wavelet::derivative(int order, double time) const {
  if (std::abs(time - delay_) > 2 * half_length()) return 0;
  const double rate = pi * frequency_;
  const double x = rate * (time - delay_);
  double previous = 1;
  double hermite = 2 * x;
  for (int n = 1; n < order + 2; ++n) previous = std::exchange(hermite, 2 * x * hermite - 2 * n * previous);
  return -amplitude_ / 2 * std::pow(-rate, order) * hermite * std::exp(-x * x);
}

double Wavelet::spectrum(double omega) const {
  const double ratio = omega / (2 * pi * frequency_);
  return ratio * ratio * std::exp(-ratio * ratio);
}

double Wavelet::highest_omega() const { return 5.5 * 2 * pi * frequency_; }

}  // namespace undula
