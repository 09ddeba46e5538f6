#pragma once

#include <vector>

#include "case/description.hpp"

namespace undula {

/// A source's time function: Ricker's, amplitude (1 - 2a) exp(-a) with a = (pi frequency (t - delay))^2.
class Wavelet {
 public:
  explicit Wavelet(const SourceDescription& source)
      : frequency_(source.frequency), delay_(source.delay), amplitude_(source.amplitude) {}

  /// The time derivative of that order; order 0 is the wavelet itself.
  [[nodiscard]] double derivative(int order, double time) const;
  [[nodiscard]] double operator()(double time) const { return derivative(0, time); }

  /// The magnitude of the Fourier transform at an angular frequency, up to a constant factor.
  [[nodiscard]] double spectrum(double omega) const;
  /// The angular frequency above which the spectrum is negligible at any tolerance.
  [[nodiscard]] double highest_omega() const;

  [[nodiscard]] Wavelet in_units_of(double amplitude) const {
    Wavelet scaled = *this;
    scaled.amplitude_ /= amplitude;
    return scaled;
  }

  [[nodiscard]] double peak() const { return amplitude_; }
  [[nodiscard]] double peak_time() const { return delay_; }
  /// Further than this from its peak, the wavelet is below 1e-16 of it.
  [[nodiscard]] double half_length() const { return 2.1 / frequency_; }

 private:
  double frequency_;
  double delay_;
  double amplitude_;
};

inline std::vector<Wavelet> wavelets_of(const std::vector<SourceDescription>& sources) {
  return {sources.begin(), sources.end()};
}

}  // namespace undula
