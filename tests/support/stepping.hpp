// Driving a Stepper that has one receiver.
#pragma once

#include <algorithm>

#include "stepping/stepper.hpp"
#include "tests/support/compare.hpp"

namespace undula::test {

inline std::vector<double> trace_of(Stepper& stepper, int steps) {
  std::vector<double> trace(steps);
  for (int done = 0; done < steps; done += WaveFields::record_rows) {
    const int batch = std::min(WaveFields::record_rows, steps - done);
    stepper.advance(batch, std::span(trace).subspan(done, batch));
  }
  return trace;
}

/// The largest difference of a trace from one of twice as many steps, at the times that they share.
inline double gap_to_half_steps(const std::vector<double>& coarse, const std::vector<double>& fine) {
  std::vector<double> shared;
  for (std::size_t i = 1; i < fine.size(); i += 2) shared.push_back(fine[i]);
  return largest_difference(coarse, shared);
}

/// What a scheme u(n + 1) - 2 u(n) + u(n - 1) = -S u(n) with symmetric S conserves: u(n) M u(n) - u(n + 1) M u(n - 1).
inline double discrete_energy(Stepper& stepper, const std::vector<double>& mass) {
  const std::vector<double> before = stepper.field(1);
  const std::vector<double> now = stepper.field();
  trace_of(stepper, 1);
  const std::vector<double> after = stepper.field();
  double energy = 0;
  for (std::size_t i = 0; i < mass.size(); ++i) energy += mass[i] * (now[i] * now[i] - after[i] * before[i]);
  return energy;
}

}  // namespace undula::test
