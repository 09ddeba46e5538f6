#include "survey/pulse_samples.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/fourier.hpp"

namespace undula {
namespace {

/// In samples: the time in which the signal's typical frequency advances by a radian.
double typical_radian(const std::vector<double>& values) {
  double squares = 0;
  double steps = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    squares += values[i] * values[i];
    if (i > 0) steps += std::pow(values[i] - values[i - 1], 2);
  }
  return std::min(std::sqrt(squares / steps), values.size() / 6.0);
}

/// Continues the last value with its own rate of decay, under half a Gaussian, so that it never grows.
void fade_out(std::vector<double>& values, double width) {
  const double last = values.back();
  const double before = values[values.size() - 2];
  if (last == 0) return;
  const double decay = std::abs(before) > std::abs(last) ? std::abs(last / before) : 1;
  for (int i = 1; i <= 6 * width; ++i) values.push_back(last * std::pow(decay, i) * std::exp(-std::pow(i / width, 2)));
}

/// A smooth low-pass filter on samples, with room on both sides for its ringing. Cut-offs are in radians a sample.
class LowPass {
 public:
  explicit LowPass(const std::vector<double>& values) : margin_(2 * values.size() + 128), values_(margin_) {
    values_.insert(values_.end(), values.begin(), values.end());
    transform_ = padded_transform(values_, values_.size() + margin_);
    values_.resize(transform_.size());
    for (const double value : values) peak_ = std::max(peak_, std::abs(value));
  }

  [[nodiscard]] std::size_t margin() const { return margin_; }

  /// Keeps half at the cut-off, and nothing from twice that.
  [[nodiscard]] std::vector<double> filtered(double cut) const {
    const std::size_t n = transform_.size();
    std::vector<std::complex<double>> work(n);
    for (std::size_t k = 0; k < n; ++k) {
      const double omega = 2 * std::numbers::pi * std::min(k, n - k) / n;
      work[k] = std::conj(transform_[k]) * (std::erfc((omega / cut - 1) / 0.15) / (2.0 * n));
    }
    fourier_transform(work);
    std::vector<double> values(n);
    for (std::size_t i = 0; i < n; ++i) values[i] = work[i].real();
    return values;
  }

  /// The lowest cut-off that changes no value by more than that share of the peak; pi if there is none.
  [[nodiscard]] double lowest_cut(double share) const {
    double bad = 60.0 / margin_;  // a lower one would ring beyond the margin
    double good = std::numbers::pi;
    while (good > 1.05 * bad) {
      const double cut = std::sqrt(good * bad);
      const auto is_close = [&](double a, double b) { return std::abs(a - b) <= share * peak_; };
      (std::ranges::equal(filtered(cut), values_, is_close) ? good : bad) = cut;
    }
    return good;
  }

 private:
  std::size_t margin_;
  std::vector<double> values_;
  std::vector<std::complex<double>> transform_;
  double peak_ = 0;
};

}  // namespace

// A triangular spectrum that falls from f to 0 has the transform (sin(pi f t) / (pi t))^2, and four make a trapezoid.
WaveletSamples ormsby_samples(const std::array<double, 4>& corners, double length) {
  const auto flank = [](double low, double high, double time) {
    const double x = std::numbers::pi * time;
    return time == 0 ? low + high : std::sin((high + low) * x) * std::sin((high - low) * x) / (x * x * (high - low));
  };
  const auto untapered = [&](double time) {
    return flank(corners[2], corners[3], time) - flank(corners[0], corners[1], time);
  };
  const double interval = 0.1 / (corners[3] + 8 / length);  // ten samples in the shortest period that the taper makes
  const int half = static_cast<int>(1.25 * length / interval);
  WaveletSamples samples{-half * interval, interval, {}};
  for (int i = -half; i <= half; ++i) {
    const double time = std::abs(i) * interval;
    samples.values.push_back(untapered(time) / untapered(0) * std::erfc(10 * time / length - 6.5) / 2);
  }
  return samples;
}

WaveletSamples with_fading_ends(const WaveletSamples& samples) {
  const double width = typical_radian(samples.values);
  WaveletSamples longer = samples;
  std::ranges::reverse(longer.values);
  fade_out(longer.values, width);
  longer.start -= (longer.values.size() - samples.values.size()) * samples.interval;
  std::ranges::reverse(longer.values);
  fade_out(longer.values, width);
  return longer;
}

// The taper is three times as slow as the signal's rate of change, which unlike the signal has no steady part.
WaveletSamples tapered_after(const WaveletSamples& samples, double time) {
  const double heard = std::max((time - samples.start) / samples.interval, 4.0);
  const std::vector<double>& values = samples.values;
  if (heard + 1 >= static_cast<double>(values.size())) return samples;
  const auto unheard = values.begin() + static_cast<std::ptrdiff_t>(heard) + 1;
  const double peak = std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
  if (std::all_of(unheard, values.end(), [&](double value) { return std::abs(value) < 1e-9 * peak; })) return samples;
  std::vector<double> rates(unheard - values.begin());
  std::adjacent_difference(values.begin(), unheard, rates.begin());
  rates.front() = rates[1];
  if (std::ranges::count(rates, 0) == std::ssize(rates)) return samples;
  const double width = 3 * typical_radian(rates);

  constexpr double reach = 4;  // widths from the taper's middle to where it is within 1e-8 of 1 or 0
  WaveletSamples tapered = samples;
  tapered.values.resize(static_cast<std::size_t>(heard + 2 * reach * width), values.back());
  for (auto i = rates.size(); i < tapered.values.size(); ++i)
    tapered.values[i] *= std::erfc((i - heard) / width - reach) / 2;
  return tapered;
}

WaveletSamples band_limited(const WaveletSamples& samples, double tolerance) {
  if (tolerance == 0) return samples;
  // Past the end of a signal's band a little more costs nothing and keeps it whole. A floor of noise has no such end,
  // and is worth a larger part of the tolerance.
  const LowPass filter(samples.values);
  const double cut = std::min(1.3 * filter.lowest_cut(0.04 * tolerance), 1.8 * filter.lowest_cut(0.15 * tolerance));
  if (cut >= std::numbers::pi) return samples;

  // Ten samples a period are enough, and more would only add rounding to the derivatives.
  const auto stride = static_cast<std::size_t>(std::max(1.0, 0.1 * std::numbers::pi / cut));
  const std::vector<double> values = filter.filtered(cut);
  WaveletSamples smooth{samples.start - filter.margin() * samples.interval, stride * samples.interval, {}};
  for (std::size_t i = 0; i < values.size(); i += stride) smooth.values.push_back(values[i]);
  return smooth;
}

}  // namespace undula
