// Biot's equations, for the displacement u of the frame and w = porosity (that of the fluid - u):
//
//   rho u'' + rho_f w'' = div (2 G e(u) + (lambda div u + C div w) I)
//   rho_f u'' + m w'' + b w' = -grad P,    with the pore pressure  P = -C div u - M div w.
#pragma once

#include <array>
#include <complex>

#include "model/model.hpp"

namespace undula {

/// A solid without pores has only the first three.
struct Biot {
  double rho = 0;
  double shear = 0;   ///< G
  double lambda = 0;  ///< undrained
  double rho_f = 0;
  double inertia = 0;   ///< m
  double drag = 0;      ///< b
  double coupling = 0;  ///< C
  double storage = 0;   ///< M

  [[nodiscard]] bool has_pores() const { return inertia > 0; }
  [[nodiscard]] double p_modulus() const { return lambda + 2 * shear; }
  [[nodiscard]] double bulk_modulus() const { return lambda + 2 * shear / 3; }
};

Biot biot_of(const PorousRock& rock);
Biot biot_without_pores(double vp, double vs, double rho);

/// Of an isotropic solid, porous or not.
template <typename Coordinates>
Biot biot_at(const Material& material, const Coordinates& point) {
  if (material.pores) return biot_of(material.rock_at(point));
  return biot_without_pores(material.vp().at(point), material.vs().at(point), material.rho().at(point));
}

/// Of a uniform one.
Biot biot_of(const Material& material);

inline Biot without_drag(Biot biot) {
  biot.drag = 0;
  return biot;
}

/// A plane wave exp(s t - g x).
struct BiotWave {
  std::complex<double> g;
  std::complex<double> flow;  ///< w over u
};

struct BiotWaves {
  BiotWave fast;
  BiotWave slow;
  BiotWave shear;
};

/// For a medium with pores.
BiotWaves waves_of(const Biot& biot, std::complex<double> s);

/// By how much the reflection coefficient of a wave that comes head-on from a fluid differs between open and sealed
/// pores.
double effect_of_open_pores(const Biot& biot, double fluid_impedance, double omega);

/// What turns velocities into the forces of waves that leave head-on through a boundary. It leaves the drag out.
struct BiotImpedance {
  std::array<std::array<double, 2>, 2> normal{};  ///< of u and w
  double tangential = 0;                          ///< of u
};

BiotImpedance impedance_of(const Biot& biot);

}  // namespace undula
