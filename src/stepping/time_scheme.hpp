// Dablain's schemes for u'' = A u + f: leapfrog, plus higher derivatives in time that are taken from the equation.
//
// With w = u before the first stage, every stage but the last sets  w = u + c (A w + g),
// and the last one gives  u(t + dt) = 2 u - u(t - dt) + c (A w + g).
#pragma once

#include <array>

#include "survey/wavelet.hpp"

namespace undula {

inline constexpr std::array time_orders{2, 4, 6};

class TimeScheme {
 public:
  TimeScheme(int order, double dt) : order_(order), dt_(dt) {}

  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] double dt() const { return dt_; }
  [[nodiscard]] int stages() const { return order_ / 2; }

  /// c, in s^2.
  [[nodiscard]] double factor(int stage) const;
  /// The time function of g in the step that leaves the time step * dt.
  [[nodiscard]] double forcing(const Wavelet& wavelet, int stage, std::int64_t step) const;

  /// The relative error in the frequency of an oscillation, to leading order.
  [[nodiscard]] double frequency_error(double omega) const;

 private:
  int order_;
  double dt_;
};

/// The longest stable step for an operator whose fastest mode has this angular frequency.
double stable_time_step(int order, double highest_omega);

}  // namespace undula
