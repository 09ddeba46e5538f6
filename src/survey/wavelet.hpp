#pragma once

#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "survey/survey.hpp"

namespace undula {

class SplinePulse;

/// A source's time function. With x = pi frequency (t - delay), the Gaussian is exp(-x^2), and Ricker's wavelet is its
/// second derivative; each is scaled to peak at `amplitude`. Ormsby's and sampled ones are splines, which copies share.
class Wavelet {
 public:
  /// Given a tolerance, samples lose the highest frequencies, as far as that stays well within it.
  /// They are tapered after `last_heard`, which is a time of their own, without the delay.
  explicit Wavelet(const Source& source, double tolerance = 0, double last_heard = HUGE_VAL);

  /// The time derivative of that order, up to 4; order 0 is the wavelet itself. Exactly 0 far from the peak.
  [[nodiscard]] double derivative(int order, double time) const;
  [[nodiscard]] double operator()(double time) const { return derivative(0, time); }

  /// The real and imaginary parts of the integral of the wavelet times exp((i omega - damping) t).
  [[nodiscard]] std::pair<double, double> transform(double omega, double damping = 0) const;
  /// The magnitude of the Fourier transform over pi times the peak: its integral is 1 if all frequencies peak together,
  /// and more if they do not. A `width` averages over that band, where the spectrum could vary within it.
  [[nodiscard]] double spectrum(double omega, double width = 0) const;
  /// The angular frequency above which the spectrum is negligible at any tolerance.
  [[nodiscard]] double highest_omega() const;

  /// Whether the two differ only in delay and amplitude.
  [[nodiscard]] bool has_shape_of(const Wavelet& other) const {
    return spline_ == other.spline_ && gaussian_order_ == other.gaussian_order_ && frequency_ == other.frequency_;
  }
  [[nodiscard]] bool is_analytic() const { return spline_ == nullptr; }

  [[nodiscard]] Wavelet in_units_of(double amplitude) const {
    Wavelet scaled = *this;
    scaled.amplitude_ /= amplitude;
    return scaled;
  }

  /// The value of the largest magnitude.
  [[nodiscard]] double peak() const;
  [[nodiscard]] double peak_time() const;
  /// When the first strong wave leaves: the peak time, or earlier for a long signal.
  [[nodiscard]] double onset_time() const;
  /// Further than this from its peak, the wavelet is below 1e-13 of it.
  [[nodiscard]] double half_length() const;

  /// The largest magnitude up to t = 0, where the run cuts the wavelet off, as a share of the peak.
  [[nodiscard]] double cut_off() const;
  /// A delay at which that share is below 1e-7.
  [[nodiscard]] double sufficient_delay() const { return sufficient_delay_; }

 private:
  std::shared_ptr<const SplinePulse> spline_;
  int gaussian_order_ = 0;
  double frequency_;
  double delay_;
  double amplitude_;
  double sufficient_delay_;
};

inline std::vector<Wavelet> wavelets_of(const std::vector<Source>& sources) { return {sources.begin(), sources.end()}; }

/// As a run until `end` fires them. Noise far above the band that its time step resolves would swamp their derivatives.
std::vector<Wavelet> wavelets_of(const std::vector<Source>& sources, double tolerance, double end);

}  // namespace undula
