#pragma once

#include <complex>
#include <vector>

#include "survey/survey.hpp"

namespace undula {

/// The spline of degree 11 through samples, and through zeros beyond them. It is nearly band-limited: a wave with n
/// samples a period is off by (n - 1)^-12. Unlike a sinc it has a finite length, and exact derivatives and transforms.
class SplinePulse {
 public:
  /// Some value must not be 0.
  explicit SplinePulse(const WaveletSamples& samples);

  [[nodiscard]] double derivative(int order, double time) const;

  /// The integral of the pulse, made later by `delay`, times exp(exponent t).
  [[nodiscard]] std::complex<double> transform(std::complex<double> exponent, double delay) const;
  /// Of the Fourier transform, averaged over a band of that width.
  [[nodiscard]] double magnitude(double omega, double width) const;

  [[nodiscard]] double highest_omega() const { return highest_omega_; }
  [[nodiscard]] double peak() const { return peak_; }
  [[nodiscard]] double peak_time() const { return peak_time_; }
  [[nodiscard]] double onset_time() const { return onset_time_; }
  [[nodiscard]] double half_length() const;
  /// Before this time the pulse stays below that share of its peak.
  [[nodiscard]] double first_time_above(double share) const;

 private:
  void find_peak(const WaveletSamples& samples);
  void sum_spectrum();

  double start_;  ///< the time of the first coefficient
  double interval_;
  std::vector<double> coefficients_;
  double peak_ = 0;
  double peak_time_ = 0;
  double onset_time_ = 0;
  double omega_step_ = 0;
  std::vector<double> spectrum_integral_;  ///< of the magnitude, from 0 to each multiple of omega_step_
  double highest_omega_ = 0;
};

}  // namespace undula
