#include "stepping/error_budget.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "stepping/resampler.hpp"

namespace undula {

ErrorBudget::ErrorBudget(const CaseDescription& description)
    : tolerance_(description.solver.tolerance ? description.solver.tolerance->value
                                              : SolverDescription::default_tolerance) {
  constexpr int frequencies = 64;
  std::map<std::vector<double>, std::size_t> known;
  for (const Wavelet& wavelet : wavelets_of(description.sources)) {
    Pulse pulse{.seconds = std::max(description.time.end - wavelet.peak_time(), wavelet.half_length() / 2),
                .omega_step = wavelet.highest_omega() / frequencies,
                .weights = {}};
    for (int i = 1; i <= frequencies; ++i) {
      // Far from a line source the spectrum falls by a further square root of the frequency.
      const double omega = i * pulse.omega_step;
      pulse.weights.push_back(wavelet.spectrum(omega) * (description.dimension == 2 ? 1 / std::sqrt(omega) : 1));
    }
    const double sum = std::accumulate(pulse.weights.begin(), pulse.weights.end(), 0.0);
    for (double& weight : pulse.weights) weight /= sum;

    // Of many sources with one spectrum only the earliest counts.
    std::vector<double> key = pulse.weights;
    key.push_back(pulse.omega_step);
    const auto [entry, added] = known.try_emplace(std::move(key), pulses_.size());
    if (added) pulses_.push_back(pulse);
    pulses_[entry->second].seconds = std::max(pulses_[entry->second].seconds, pulse.seconds);
  }
}

double ErrorBudget::pulse_error(const WaveError& error) const {
  double largest = 0;
  for (const Pulse& pulse : pulses_) {
    double sum = 0;
    for (std::size_t i = 0; i < pulse.weights.size(); ++i) {
      // However wrong its phase, a wave is off by at most twice its amplitude.
      sum += pulse.weights[i] * std::min(error((i + 1) * pulse.omega_step, pulse.seconds), 2.0);
    }
    largest = std::max(largest, sum);
  }
  return largest;
}

double ErrorBudget::time_error(const TimeScheme& scheme) const {
  return pulse_error([&](double omega, double seconds) {
    // The phase drifts along the way, and the amplitude is off by as much as the phase is after a few radians.
    const double stepping = (omega * seconds + scheme.order()) * scheme.frequency_error(omega);
    return stepping + Resampler::error(omega * scheme.dt());
  });
}

double ErrorBudget::accurate_time_step(int order) const {
  return largest_within([&](double dt) { return time_error({order, dt}); }, time_share(), 1 / typical_omega());
}

double ErrorBudget::single_precision_error(double dt, double wall_gap) const {
  // Near a free wall a wave and its echo almost cancel, and the noise does not.
  const double noise = 3 * (1 + 3 / (typical_omega() * wall_gap));
  return pulse_error(
      [&](double omega, double seconds) { return 6e-8 * (omega * seconds + noise * std::sqrt(seconds / dt)); });
}

double ErrorBudget::typical_omega() const {
  double largest = 0;
  for (const Pulse& pulse : pulses_) {
    double mean = 0;
    for (std::size_t i = 0; i < pulse.weights.size(); ++i) mean += pulse.weights[i] * (i + 1) * pulse.omega_step;
    largest = std::max(largest, mean);
  }
  return largest;
}

double largest_within(const std::function<double(double)>& error, double allowed, double limit) {
  if (error(limit) <= allowed) return limit;
  double good = 1e-9 * limit;
  double bad = limit;
  while (bad > 1.001 * good) {
    const double middle = std::sqrt(good) * std::sqrt(bad);
    (error(middle) <= allowed ? good : bad) = middle;
  }
  return good;
}

}  // namespace undula
