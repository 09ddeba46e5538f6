#include "stepping/resampler.hpp"

#include <algorithm>
#include <cmath>

namespace undula {
namespace {

constexpr int points = Resampler::points;

/// The last of the steps around a time that is given in steps.
double last_step_for(double position) { return std::floor(position) + points / 2.0; }

/// Lagrange's weight of point j among the points 0, 1, ... at x.
double lagrange_weight(int j, double x) {
  double weight = 1;
  for (int other = 0; other < points; ++other) {
    if (other != j) weight *= (x - other) / (j - other);
  }
  return weight;
}

}  // namespace

// Midway between the middle points the remainder is (1/2 3/2 5/2 7/2)^2 / 8! times the eighth derivative.
double Resampler::error(double radians) { return 35.0 / 32768 * std::pow(radians, points); }

Resampler::Resampler(std::vector<std::span<double>> traces, const TimeDescription& time, double dt)
    : traces_(std::move(traces)),
      samples_(time.samples),
      steps_per_sample_(time.sample_interval / dt),
      recent_(points * traces_.size()) {}

void Resampler::push(std::span<const double> row) {
  const auto row_of = [&](std::int64_t step) { return recent_.data() + (step + points) % points * traces_.size(); };
  std::copy(row.begin(), row.end(), row_of(++step_));

  for (; next_sample_ < samples_; ++next_sample_) {
    const double position = next_sample_ * steps_per_sample_;
    if (last_step_for(position) > step_) break;
    const std::int64_t first = step_ - points + 1;
    double weights[points];
    const double* rows[points];
    for (int j = 0; j < points; ++j) {
      weights[j] = lagrange_weight(j, position - first);
      rows[j] = row_of(first + j);
    }
    for (std::size_t channel = 0; channel < traces_.size(); ++channel) {
      double sum = 0;
      for (int j = 0; j < points; ++j) sum += weights[j] * rows[j][channel];
      traces_[channel][next_sample_] = sum;
    }
  }
}

void Resampler::visit_state(const StateVisitor& visit) {
  visit_value(visit, "resampled steps", step_);
  visit_value(visit, "next sample", next_sample_);
  visit("recent records", std::as_writable_bytes(std::span(recent_)));
}

double steps_needed(const TimeDescription& time, double dt) {
  return last_step_for((time.samples - 1) * (time.sample_interval / dt));
}

}  // namespace undula
