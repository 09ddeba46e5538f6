#include "stepping/lanczos.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "stepping/tridiagonal.hpp"

namespace undula {
namespace {

struct Search {
  int iterations;
  double margin;
  double agreement;  ///< between the frequency that a coupling assumes and the one that is found
};

/// In the order of Effort. In k iterations a mode faster by a fraction e than those found gains on them by
/// exp(2 k sqrt(2 e)) / 2. With these margins that is 80,000 or more, so no such mode stays hidden in the start.
constexpr std::array<Search, 3> efforts{{{15, 1.08, 3e-2}, {30, 1.02, 3e-4}, {200, 1.001, 3e-4}}};

/// The largest eigenvalue of -A, from below. Field 0 holds the starting vector, field 1 zeros and field 2 the mass.
/// Substeps act as the preconditioner does in conjugate gradients: `slowed` is the current vector after them.
double lanczos(WaveFields& fields, int iterations, double assumed_omega, std::optional<int> finest_level) {
  constexpr int mass = 2;
  int current = 0;
  int other = 1;
  int slowed = 0;
  const auto take_up = [&](int field) {
    slowed = finest_level ? field : fields.after_substeps(field);
    return std::sqrt(std::max(fields.dot(field, slowed, mass), 0.0));
  };
  double norm = take_up(current);
  double other_norm = 1;
  if (norm == 0) return 0;  // every node is on a free boundary

  Tridiagonal matrix;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    fields.update({.out = other,
                   .base = slowed,
                   .in = slowed,
                   .out_factor = -matrix.beside.back() / other_norm,
                   .operator_factor = -1 / norm,
                   .assumed_omega = assumed_omega,
                   .finest_level = finest_level.value_or(std::numeric_limits<int>::max())});
    matrix.diagonal.push_back(fields.dot(other, slowed, mass) / norm);
    fields.add(other, -matrix.diagonal.back() / norm, current);
    other_norm = std::exchange(norm, take_up(other));
    if (norm < 1e-5 * matrix.diagonal.front()) break;  // a small mesh has no more modes
    matrix.beside.push_back(norm);
    std::swap(current, other);
  }
  return matrix.largest_eigenvalue();
}

}  // namespace

double find_uncoupled_omega(WaveFields& fields, const SpectrumSearch& search) {
  constexpr double next_to_none = 1e-12;  // an assumed frequency of zero would ask for the coupling that is stepped
  search.prepare(fields);
  fields.clear(1);
  return std::sqrt(lanczos(fields, efforts.front().iterations, next_to_none, search.finest_level)) / search.time_unit;
}

HighestOmega find_highest_omega(WaveFields& fields, const SpectrumSearch& search, Effort effort) {
  const auto [iterations, margin, agreement] = efforts.at(static_cast<int>(effort));
  const auto omega_assuming = [&, count = iterations](double assumed) {
    search.prepare(fields);
    fields.clear(1);
    return std::sqrt(lanczos(fields, count, assumed * search.time_unit, search.finest_level)) / search.time_unit;
  };
  // A coupled mode has  omega^2 = k + omega c,  with k >= 0. So if assuming a gives b, omega lies between b and b^2 /
  // a.
  double assumed = search.guess;
  double omega = omega_assuming(assumed);
  for (int round = 0; round < 20 && assumed > 0 && omega > 0 && std::abs(omega / assumed - 1) > agreement; ++round) {
    assumed = omega;
    omega = omega_assuming(assumed);
  }
  if (assumed > 0) omega *= std::max(omega / assumed, 1.0);
  for (int field = 0; field < WaveFields::count; ++field) fields.clear(field);

  return {.estimate = 1.0005 * omega, .bound = margin * omega};
}

}  // namespace undula
