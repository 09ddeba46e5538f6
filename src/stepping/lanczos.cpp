#include "stepping/lanczos.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stepping/tridiagonal.hpp"

namespace undula {
namespace {

/// The largest eigenvalue of -A, from below. Field 0 holds the starting vector, field 1 zeros and field 2 the mass.
double lanczos(WaveFields& fields, int iterations, double assumed_omega) {
  constexpr int mass = 2;
  int current = 0;
  int other = 1;
  double norm = std::sqrt(fields.dot(current, current, mass));
  double other_norm = 1;
  if (norm == 0) return 0;  // every node is on a free boundary

  Tridiagonal matrix;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    fields.update({.out = other,
                   .base = current,
                   .in = current,
                   .out_factor = -matrix.beside.back() / other_norm,
                   .operator_factor = -1 / norm,
                   .assumed_omega = assumed_omega});
    matrix.diagonal.push_back(fields.dot(other, current, mass) / norm);
    fields.add(other, -matrix.diagonal.back() / norm, current);
    other_norm = std::exchange(norm, std::sqrt(fields.dot(other, other, mass)));
    if (norm < 1e-5 * matrix.diagonal.front()) break;  // a small mesh has no more modes
    matrix.beside.push_back(norm);
    std::swap(current, other);
  }
  return matrix.largest_eigenvalue();
}

}  // namespace

HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, Effort effort) {
  const auto omega_assuming = [&](double assumed) {
    search.prepare(fields);
    fields.clear(1);
    return std::sqrt(lanczos(fields, effort == Effort::quick ? 30 : 200, assumed * search.time_unit)) /
           search.time_unit;
  };
  // A coupled mode has  omega^2 = k + omega c,  with k >= 0. So if assuming a gives b, omega lies between b and b^2 /
  // a.
  double assumed = search.guess;
  double omega = omega_assuming(assumed);
  for (int round = 0; round < 20 && assumed > 0 && omega > 0 && std::abs(omega / assumed - 1) > 3e-4; ++round) {
    assumed = omega;
    omega = omega_assuming(assumed);
  }
  if (assumed > 0) omega *= std::max(omega / assumed, 1.0);
  for (int field = 0; field < WaveFields::count; ++field) fields.clear(field);

  // In k iterations a mode faster by a fraction e than those found gains on them by exp(2 k sqrt(2 e)) / 2. With these
  // margins that is 80,000 or more, so no such mode stays hidden in the start.
  return {.estimate = 1.0005 * omega, .bound = (effort == Effort::quick ? 1.02 : 1.001) * omega};
}

}  // namespace undula
