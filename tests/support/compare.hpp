// Comparisons that a NaN fails. std::max, maxCoeff and is_sorted all pass over one.
// Each gives NaN if any value is NaN or infinite, which then fails EXPECT_LT, EXPECT_GT and EXPECT_NEAR alike, and each
// throws if there is nothing to compare.
#pragma once

#include <cmath>
#include <functional>
#include <iterator>
#include <limits>
#include <stdexcept>
#include <string>

namespace undula::test {

/// For a figure that stands for NaN with infinity, as relative_error does, and so would pass a lower bound.
inline double finite_or_nan(double value) {
  return std::isfinite(value) ? value : std::numeric_limits<double>::quiet_NaN();
}

/// The largest of the values that it is given.
class Largest {
 public:
  void add(double value) {
    if (!std::isfinite(value) || value > largest_) largest_ = finite_or_nan(value);  // nothing is above a NaN
  }

  [[nodiscard]] double value() const {
    if (std::isinf(largest_)) throw std::invalid_argument("there are no values to compare");
    return largest_;
  }

 private:
  double largest_ = -std::numeric_limits<double>::infinity();
};

template <typename Values, typename Measure = std::identity>
double largest(const Values& values, Measure measure = {}) {
  Largest found;
  for (const auto& value : values) found.add(measure(value));
  return found.value();
}

template <typename Values>
double smallest(const Values& values) {
  return -largest(values, std::negate());
}

template <typename Values>
double largest_magnitude(const Values& values) {
  return largest(values, [](auto value) { return std::abs(value); });
}

/// max |found - expected|. Throws if the sizes differ.
template <typename Found, typename Expected>
double largest_difference(const Found& found, const Expected& expected) {
  if (std::ssize(found) != std::ssize(expected)) {
    throw std::invalid_argument("there are " + std::to_string(std::ssize(found)) + " values, and " +
                                std::to_string(std::ssize(expected)) + " were expected");
  }
  Largest difference;
  auto wanted = std::begin(expected);
  for (const auto& value : found) difference.add(std::abs(value - *wanted++));
  return difference.value();
}

/// max |found - expected| / max |expected|. NaN too if all that is expected is zero, since that tests nothing.
template <typename Found, typename Expected>
double relative_misfit(const Found& found, const Expected& expected) {
  return finite_or_nan(largest_difference(found, expected) / largest_magnitude(expected));
}

/// The largest step from one value to the next: at most zero if they never rise.
template <typename Values>
double largest_rise(const Values& values) {
  Largest rise;
  for (std::ptrdiff_t i = 1; i < std::ssize(values); ++i) rise.add(values[i] - values[i - 1]);
  return rise.value();
}

}  // namespace undula::test
