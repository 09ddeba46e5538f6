#include "model/biot.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "media/poroelastic.hpp"

namespace undula {

Biot biot_of(const PorousRock& rock) {
  std::array<double, rock_members.size()> values{};
  std::ranges::transform(rock_members, values.begin(), [&](auto member) { return rock.*member; });
  const auto [rho, moduli] = Poroelastic::coefficients(values);
  return {.rho = rho,
          .shear = moduli[0],
          .lambda = moduli[1] - 2 * moduli[0] / 3,
          .rho_f = rock.fluid_density,
          .inertia = rock.tortuosity * rock.fluid_density / rock.porosity,
          .drag = rock.drag(),
          .coupling = moduli[2],
          .storage = moduli[3]};
}

Biot biot_without_pores(double vp, double vs, double rho) {
  return {.rho = rho, .shear = rho * vs * vs, .lambda = rho * (vp * vp - 2 * vs * vs)};
}

Biot biot_of(const Material& material) {
  if (material.varies()) throw std::logic_error("a material that varies has no one set of Biot's coefficients");
  return biot_at(material, Position{});
}

// With r = m + b / s and x = (g / s)^2, the P waves solve  (H x - rho) (M x - r) = (C x - rho_f)^2.
BiotWaves waves_of(const Biot& biot, std::complex<double> s) {
  using Number = std::complex<double>;
  const Number r = biot.inertia + biot.drag / s;
  const double stiffness = biot.p_modulus() * biot.storage - biot.coupling * biot.coupling;
  const Number mixed = biot.p_modulus() * r + biot.storage * biot.rho - 2 * biot.coupling * biot.rho_f;
  const Number mass = biot.rho * r - biot.rho_f * biot.rho_f;
  // Under a strong drag the roots are far apart, and the smaller one would cancel in the usual formula.
  const Number sum = mixed * (1.0 + std::sqrt(1.0 - 4 * stiffness * mass / (mixed * mixed))) / 2.0;
  const Number fast = mass / sum;
  const Number slow = sum / stiffness;
  return {.fast = {s * std::sqrt(fast), (biot.coupling * fast - biot.rho_f) / (r - biot.storage * fast)},
          .slow = {s * std::sqrt(slow), (biot.p_modulus() * slow - biot.rho) / (biot.rho_f - biot.coupling * slow)},
          .shear = {s * std::sqrt(mass / (r * biot.shear)), -biot.rho_f / r}};
}

// The slow wave takes the amplitude at which the flow vanishes, or the sum of the stress and the pore pressure.
double effect_of_open_pores(const Biot& biot, double fluid_impedance, double omega) {
  const std::complex<double> s(0, omega);
  const BiotWaves waves = waves_of(biot, s);
  const auto compression = [&](const BiotWave& wave) {
    return wave.g * (biot.p_modulus() + biot.coupling * wave.flow);
  };
  const auto frame_stress = [&](const BiotWave& wave) {
    return compression(wave) - wave.g * (biot.coupling + biot.storage * wave.flow);
  };
  const auto reflection = [&](std::complex<double> slow) {
    const std::complex<double> impedance = (compression(waves.fast) + slow * compression(waves.slow)) /
                                           (s * (1.0 + waves.fast.flow + slow * (1.0 + waves.slow.flow)));
    return (impedance - fluid_impedance) / (impedance + fluid_impedance);
  };
  return std::abs(reflection(-frame_stress(waves.fast) / frame_stress(waves.slow)) -
                  reflection(-waves.fast.flow / waves.slow.flow));
}

// With the matrices R of mass and K of stiffness, and the two speeds,  R sqrt(R^-1 K) = (K + c1 c2 R) / (c1 + c2).
BiotImpedance impedance_of(const Biot& biot) {
  if (!biot.has_pores()) return {{{{std::sqrt(biot.rho * biot.p_modulus()), 0}}}, std::sqrt(biot.rho * biot.shear)};
  const BiotWaves waves = waves_of(without_drag(biot), 1);
  const double fast = 1 / waves.fast.g.real();
  const double slow = 1 / waves.slow.g.real();
  const auto entry = [&](double stiffness, double mass) { return (stiffness + fast * slow * mass) / (fast + slow); };
  const double mixed = entry(biot.coupling, biot.rho_f);
  return {{{{entry(biot.p_modulus(), biot.rho), mixed}, {mixed, entry(biot.storage, biot.inertia)}}},
          biot.shear * waves.shear.g.real()};
}

}  // namespace undula
