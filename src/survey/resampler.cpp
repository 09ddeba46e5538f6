#include "survey/resampler.hpp"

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

double lagrange_slope(int j, double x) {
  double slope = 0;
  for (int left_out = 0; left_out < points; ++left_out) {
    double term = 1;
    for (int other = 0; other < points; ++other) {
      if (other != j) term *= (other == left_out ? 1 : x - other) / (j - other);
    }
    if (left_out != j) slope += term;
  }
  return slope;
}

}  // namespace

// Midway between the middle points the remainder is (1/2 3/2 5/2 7/2)^2 / 8! times the eighth derivative.
double Resampler::error(double radians) { return 35.0 / 32768 * std::pow(radians, points); }

Resampler::Resampler(std::vector<std::span<double>> traces, const TimeAxis& time, double dt, std::vector<bool> rates)
    : traces_(std::move(traces)),
      rates_(std::move(rates)),
      samples_(time.samples),
      dt_(dt),
      steps_per_sample_(time.sample_interval / dt),
      recent_(points * traces_.size()) {
  rates_.resize(traces_.size());
}

void Resampler::start_from(std::span<const double> row) {
  was_at_rest_ = false;
  std::ranges::copy(row, recent_.begin());
  for (std::size_t channel = 0; channel < row.size(); ++channel) traces_[channel][0] = row[channel];
}

void Resampler::push(std::span<const double> row) {
  const auto row_of = [&](std::int64_t step) { return recent_.data() + (step + points) % points * traces_.size(); };
  std::copy(row.begin(), row.end(), row_of(++step_));

  for (; next_sample_ < samples_; ++next_sample_) {
    const double position = next_sample_ * steps_per_sample_;
    if (last_step_for(position) > step_ || (!was_at_rest_ && step_ < points - 1)) break;
    const std::int64_t first = step_ - points + 1;
    double values[points];
    double slopes[points];
    const double* rows[points];
    for (int j = 0; j < points; ++j) {
      values[j] = lagrange_weight(j, position - first);
      slopes[j] = lagrange_slope(j, position - first) / dt_;
      rows[j] = row_of(first + j);
    }
    for (std::size_t channel = 0; channel < traces_.size(); ++channel) {
      const double* const weights = rates_[channel] ? slopes : values;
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

double steps_needed(const TimeAxis& time, double dt) {
  return std::max(last_step_for((time.samples - 1) * (time.sample_interval / dt)), points - 1.0);
}

}  // namespace undula
