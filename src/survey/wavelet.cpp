#include "survey/wavelet.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <deque>
#include <numbers>

#include "survey/pulse_samples.hpp"
#include "survey/spline_pulse.hpp"
#include "survey/wavelet_length.hpp"

namespace undula {

using std::numbers::pi;

namespace {

/// What scales the first three derivatives of exp(-x^2) to a peak of 1: 1, sqrt(e / 2) and -1/2.
constexpr std::array<double, 3> gaussian_scales = {1, 1.165821990798562, -0.5};

/// The last few are remembered, since a line of sources asks for the same one again and again.
std::shared_ptr<const SplinePulse> spline_of(const Source& source, double tolerance, double last_heard) {
  struct Known {
    std::array<double, 4> corners;
    std::shared_ptr<const WaveletSamples> samples;
    double tolerance;
    double last_heard;
    std::shared_ptr<const SplinePulse> spline;
  };
  constexpr std::size_t remembered = 8;
  thread_local std::deque<Known> recent;
  for (const Known& known : recent) {
    if (known.corners == source.corners && known.samples == source.samples && known.tolerance == tolerance &&
        known.last_heard == last_heard) {
      return known.spline;
    }
  }
  auto spline = std::make_shared<const SplinePulse>(
      source.wavelet == WaveletShape::ormsby
          ? ormsby_samples(source.corners, lead_time(source))
          : band_limited(with_fading_ends(tapered_after(*source.samples, last_heard)), tolerance));
  if (recent.size() == remembered) recent.pop_back();
  recent.push_front({source.corners, source.samples, tolerance, last_heard, spline});
  return spline;
}

}  // namespace

Wavelet::Wavelet(const Source& source, double tolerance, double last_heard)
    : frequency_(source.frequency),
      delay_(source.delay),
      amplitude_(source.amplitude),
      sufficient_delay_(lead_time(source)) {
  if (source.wavelet == WaveletShape::ricker) gaussian_order_ = 2;
  if (source.wavelet == WaveletShape::gaussian_derivative) gaussian_order_ = 1;
  if (source.wavelet == WaveletShape::ormsby) spline_ = spline_of(source, 0, HUGE_VAL);
  if (source.wavelet == WaveletShape::samples) {
    spline_ = spline_of(source, tolerance, last_heard);
    sufficient_delay_ = std::max(0.0, -spline_->first_time_above(1e-7));
  }
}

// The n-th derivative of exp(-x^2) is (-1)^n H_n(x) exp(-x^2).
double Wavelet::derivative(int order, double time) const {
  if (spline_) return amplitude_ * spline_->derivative(order, time - delay_);
  if (std::abs(time - delay_) > 4.2 / frequency_) return 0;
  const double rate = pi * frequency_;
  const double x = rate * (time - delay_);
  double previous = 0;
  double hermite = 1;
  for (int n = 0; n < order + gaussian_order_; ++n)
    previous = std::exchange(hermite, 2 * x * hermite - 2 * n * previous);
  const double scale = gaussian_scales[gaussian_order_] * (gaussian_order_ == 1 ? -1 : 1);
  return amplitude_ * scale * std::pow(-rate, order) * hermite * std::exp(-x * x);
}

std::pair<double, double> Wavelet::transform(double omega, double damping) const {
  const std::complex<double> exponent(-damping, omega);
  std::complex<double> integral;
  if (spline_) {
    integral = spline_->transform(exponent, delay_);
  } else {
    const std::complex<double> ratio = exponent / (pi * frequency_);
    integral = gaussian_scales[gaussian_order_] * std::numbers::inv_sqrtpi / frequency_ *
               std::exp(exponent * delay_ + ratio * ratio / 4.0);
    for (int n = 0; n < gaussian_order_; ++n) integral *= -ratio;
  }
  return {amplitude_ * integral.real(), amplitude_ * integral.imag()};
}

double Wavelet::spectrum(double omega, double width) const {
  if (spline_) return spline_->magnitude(omega, width) / (pi * std::abs(spline_->peak()));
  const double ratio = omega / (pi * frequency_);
  return std::abs(gaussian_scales[gaussian_order_]) * std::numbers::inv_sqrtpi / (pi * frequency_) *
         std::pow(ratio, gaussian_order_) * std::exp(-ratio * ratio / 4);
}

double Wavelet::highest_omega() const { return spline_ ? spline_->highest_omega() : 5.5 * 2 * pi * frequency_; }

double Wavelet::peak() const { return spline_ ? amplitude_ * spline_->peak() : amplitude_; }

double Wavelet::peak_time() const {
  if (spline_) return delay_ + spline_->peak_time();
  return gaussian_order_ == 1 ? delay_ - 1 / (std::numbers::sqrt2 * pi * frequency_) : delay_;
}

double Wavelet::onset_time() const { return spline_ ? delay_ + spline_->onset_time() : peak_time(); }

double Wavelet::half_length() const { return spline_ ? spline_->half_length() : 2.1 / frequency_; }

double Wavelet::cut_off() const {
  if (amplitude_ == 0) return 0;
  const double step = 0.5 / highest_omega();
  const double last = std::min(0.0, peak_time() + half_length());
  const double steps = (last - peak_time() + half_length()) / step;
  double largest = 0;
  for (int i = 0; i <= steps; ++i) largest = std::max(largest, std::abs(derivative(0, last - i * step)));
  return largest / std::abs(peak());
}

std::vector<Wavelet> wavelets_of(const std::vector<Source>& sources, double tolerance, double end) {
  double earliest = HUGE_VAL;  // one taper for all, so that those of one table share a spline
  for (const Source& source : sources) earliest = std::min(earliest, source.delay);
  std::vector<Wavelet> wavelets;
  wavelets.reserve(sources.size());
  for (const Source& source : sources) wavelets.emplace_back(source, tolerance, end - earliest);
  return wavelets;
}

}  // namespace undula
