#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "tests/support/compare.hpp"
#include "undula/result.hpp"

namespace undula::test {

using Trace = std::vector<double>;

inline Trace trace_of(const Result& result, const std::string& group, const std::string& quantity,
                      std::size_t number = 0) {
  const auto first = result.receivers.at(group).quantities.at(quantity).values.begin() + number * result.time.size();
  return {first, first + std::ssize(result.time)};
}

/// With its sign.
inline double peak_of(std::span<const double> trace) {
  return largest(trace) >= -smallest(trace) ? largest(trace) : smallest(trace);
}

inline Trace mixed(double a, Trace first, double b, const Trace& second) {
  for (std::size_t i = 0; i < first.size(); ++i) first[i] = a * first[i] + b * second[i];
  return first;
}

/// To fourth order, and zero at the ends.
inline Trace derivative(const Trace& trace, double interval) {
  Trace rates(trace.size());
  for (std::size_t i = 2; i + 2 < trace.size(); ++i)
    rates[i] = (8 * (trace[i + 1] - trace[i - 1]) - trace[i + 2] + trace[i - 2]) / (12 * interval);
  return rates;
}

/// The small delay that fits best, in samples.
inline double lag(const Trace& found, const Trace& expected) {
  const Trace slope = derivative(expected, 1);
  double overlap = 0;
  double square = 0;
  for (std::size_t i = 0; i < slope.size(); ++i) {
    overlap += (expected[i] - found[i]) * slope[i];
    square += slope[i] * slope[i];
  }
  return overlap / square;
}

}  // namespace undula::test
