// With (kappa^2 - laplacian) g = delta, a force F has the longitudinal field  L = grad div (F g) / kappa^2  and the
// transverse one  T = F g - L.  A moment tensor M has the same with -M grad in place of F. Each wave of a medium adds
// one of them, with its own kappa and over its own modulus.
#include "exact/full_space.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace undula {
namespace {

/// K0(z) and K1(z) right of the imaginary axis, from the integrals of exp(-t) (t (1 + t / 2z))^(n - 1/2). In log t they
/// are analytic in a strip of half-width pi / 2, so the trapezoidal rule reaches rounding for every z.
std::array<Complex, 2> bessel_k(Complex z) {
  constexpr double step = 0.25;
  const Complex inverse = 0.5 / z;
  std::array<Complex, 2> sums{};
  for (int i = -320; i <= 16; ++i) {
    const double t = std::exp(i * step);
    const double weight = step * std::sqrt(t) * std::exp(-t);
    const Complex root = std::sqrt(1.0 + t * inverse);
    sums[0] += weight / root;
    sums[1] += 2 * weight * t * root;
  }
  const Complex factor = std::sqrt(inverse) * std::exp(-z);
  return {factor * sums[0], factor * sums[1]};
}

/// D[n] = (d / r dr)^n g, so that grad D[n] = x D[n + 1].
using Radial = std::array<Complex, 4>;

Radial radial_derivatives(int dimension, Complex kappa, double r) {
  Radial d{};
  if (dimension == 2) {
    const auto [k0, k1] = bessel_k(kappa * r);
    d = {k0 / (2 * std::numbers::pi), -kappa * k1 / (2 * std::numbers::pi * r)};
  } else {
    d[0] = std::exp(-kappa * r) / (4 * std::numbers::pi * r);
    d[1] = -d[0] * (1.0 + kappa * r) / (r * r);
  }
  for (int n = 1; n < 3; ++n) d[n + 1] = (kappa * kappa * d[n - 1] - (2.0 * n + dimension - 2) * d[n]) / (r * r);
  return d;
}

double inner(const Position& a, const Position& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

Position offset_from(const Source& source, Position receiver) {
  for (std::size_t i = 0; i < receiver.size(); ++i) receiver[i] -= source.position[i];
  return receiver;
}

struct UnitWave {
  std::array<Complex, 3> longitudinal{};
  std::array<Complex, 3> transverse{};
  Complex divergence{};
};

UnitWave unit_wave(Complex kappa, const Source& source, const Position& x) {
  const int dimension = static_cast<int>(x.size());
  const Radial d = radial_derivatives(dimension, kappa, std::sqrt(inner(x, x)));
  const auto wave = [&](Complex divergence, Complex along_x, const Position& vector, Complex along_vector,
                        Complex whole) {
    UnitWave made{.divergence = divergence};
    for (int i = 0; i < dimension; ++i) {
      made.longitudinal[i] = (along_x * x[i] + along_vector * vector[i]) / (kappa * kappa);
      made.transverse[i] = whole * vector[i] - made.longitudinal[i];
    }
    return made;
  };
  if (source.type == SourceType::force) {
    const double xf = inner(x, source.pattern);
    return wave(xf * d[1], xf * d[2], source.pattern, d[1], d[0]);
  }
  Position mx(dimension);
  double trace = 0;
  for (int i = 0; i < dimension; ++i) {
    trace += source.pattern[i * dimension + i];
    for (int j = 0; j < dimension; ++j) mx[i] += source.pattern[i * dimension + j] * x[j];
  }
  const double xmx = inner(x, mx);
  return wave(-trace * d[1] - xmx * d[2], -trace * d[2] - xmx * d[3], mx, -2.0 * d[2], -d[1]);
}

Response p_wave(const Biot& biot, const BiotWave& wave, const Source& source, const Position& x) {
  const UnitWave unit = unit_wave(wave.g, source, x);
  const Complex modulus = biot.p_modulus() + wave.flow * (2 * biot.coupling + wave.flow * biot.storage);
  Response response{.pressure = -(biot.bulk_modulus() + biot.coupling * wave.flow) * unit.divergence / modulus,
                    .pore_pressure = -(biot.coupling + biot.storage * wave.flow) * unit.divergence / modulus};
  for (int i = 0; i < 3; ++i)
    response.flow[i] = wave.flow * (response.displacement[i] = unit.longitudinal[i] / modulus);
  return response;
}

Response s_wave(const Biot& biot, const BiotWave& wave, const Source& source, const Position& x) {
  const UnitWave unit = unit_wave(wave.g, source, x);
  Response response;
  for (int i = 0; i < 3; ++i)
    response.flow[i] = wave.flow * (response.displacement[i] = unit.transverse[i] / biot.shear);
  return response;
}

}  // namespace

Response response_of_full_space(const Elasticity& medium, const Source& source, const Position& receiver, Complex s) {
  const Position x = offset_from(source, receiver);
  if (source.type == SourceType::pressure) {
    const Radial d = radial_derivatives(static_cast<int>(x.size()), s / medium.vp, std::sqrt(inner(x, x)));
    Response response{d[0]};
    for (std::size_t i = 0; i < x.size(); ++i) response.displacement[i] = -d[1] * x[i] / (medium.rho * s * s);
    return response;
  }
  const Biot solid{.rho = medium.rho, .shear = medium.mu(), .lambda = medium.lambda()};
  Response response = p_wave(solid, {s / medium.vp, 0}, source, x);
  response.add(1, s_wave(solid, {s / medium.vs, 0}, source, x));
  return response;
}

Response response_of_full_space(const Biot& medium, const Source& source, const Position& receiver, Complex s) {
  const Position x = offset_from(source, receiver);
  const BiotWaves waves = waves_of(medium, s);
  Response response = s_wave(medium, waves.shear, source, x);
  for (const BiotWave& wave : {waves.fast, waves.slow}) response.add(1, p_wave(medium, wave, source, x));
  return response;
}

}  // namespace undula
