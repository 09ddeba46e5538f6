// Attenuation with a constant Q, by relaxation mechanisms. With g = atan(1 / Q) / pi, a modulus that has the value M
// for the phase speed at the reference frequency becomes (Kjartansson 1979)
//
//   M cos^2(pi g / 2) (i omega / reference)^(2 g)
//     = M  sum over the terms k of  share_k(g) (1 - sum over the mechanisms l of  weight_kl rate_l / (rate_l + i
//     omega)).
//
// Each term fits one exponent, and the shares interpolate between those. So all cells have the same rates, and a
// memory variable  m' = rate (u - m)  belongs to a node rather than to a strain.
#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "base/archive.hpp"

namespace undula {

inline constexpr int most_mechanisms = 10;
inline constexpr int most_terms = 4;

inline double exponent_of_quality(double q) { return std::atan(1 / q) / std::numbers::pi; }

/// Of one phase. It is empty if that has no attenuation.
struct Relaxation {
  double reference_omega = 0;
  double centre_omega = 0;          ///< of the wavelets' band
  std::vector<double> rates{};      ///< 1/s, one for each mechanism
  std::vector<double> exponents{};  ///< g, one for each term
  std::vector<double> unrelaxed{};  ///< likewise: its modulus at infinite frequency, over its magnitude at the centre
  std::vector<double> weights{};    ///< term by term

  [[nodiscard]] bool empty() const { return rates.empty(); }
  [[nodiscard]] int mechanisms() const { return static_cast<int>(rates.size()); }
  [[nodiscard]] int terms() const { return static_cast<int>(exponents.size()); }
  [[nodiscard]] double weight(int term, int mechanism) const { return weights[term * mechanisms() + mechanism]; }

  /// The magnitude of a modulus at the centre of the band, over M.
  [[nodiscard]] double centre_factor(double g) const {
    return std::pow(std::cos(std::numbers::pi * g / 2), 2) * std::pow(centre_omega / reference_omega, 2 * g);
  }
  /// Lagrange's polynomial of that term.
  [[nodiscard]] double interpolation(int term, double g) const;
  [[nodiscard]] double share(int term, double g) const {
    return centre_factor(g) * interpolation(term, g) * unrelaxed[term];
  }
  /// The modulus at infinite frequency over M, which is the sum of the shares.
  [[nodiscard]] double unrelaxed_factor(double g) const;
  /// Of all terms together.
  [[nodiscard]] double weight_at(double g, int mechanism) const;

  void transfer(Archive& archive) {
    archive.values(reference_omega, centre_omega);
    archive.lists(rates, exponents, unrelaxed, weights);
  }
};

/// A step of  m' = rate (u - m),  exact for the cubic through the last four values of u. Nothing less keeps order 4.
template <typename Real>
struct MemoryStep {
  Real rate = 0;   ///< times the step
  Real decay = 0;  ///< the factor on m
  Real next = 0;   ///< and those on u, from a step ahead to two steps back
  Real now = 0;
  Real before = 0;
  Real earlier = 0;
};

/// The time scheme of order 4 is stable up to its usual limit while no rate times the step exceeds this.
inline constexpr double most_rate_times_step = 1.5;

template <typename Real>
MemoryStep<Real> memory_step(double rate_times_step);

}  // namespace undula
