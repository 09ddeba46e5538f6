// In the plane's own axes, with the solid at z < 0, the field is the direct wave and an integral over waves
// exp(s t + i k x -+ nu z), where nu^2 = k^2 + s^2 / c^2 for each speed c.
#include "exact/solid_half_space.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "base/quadrature.hpp"
#include "exact/half_spaces.hpp"

namespace undula {
namespace {

using Pair = std::array<Complex, 2>;

/// One source and one receiver in the plane's axes. The source is at x = 0.
struct Setting {
  Elasticity solid;
  std::optional<Elasticity> fluid;
  SourceType type;
  std::array<double, 2> force{};
  std::array<double, 4> moment{};
  double source_z;
  double x;
  double z;
  Phase side;
  Complex s;
};

/// A displacement `motion` times exp(gradient . position).
struct SolidWave {
  Pair gradient;
  Pair motion;

  [[nodiscard]] Complex divergence() const { return gradient[0] * motion[0] + gradient[1] * motion[1]; }
};

/// The P wave and the S wave that go up (1) or down (-1).
std::array<SolidWave, 2> solid_waves(Complex ik, const Pair& nu, double direction) {
  const Pair p{ik, -direction * nu[0]};
  const Pair shear{ik, -direction * nu[1]};
  return {{{p, p}, {shear, {-shear[1], shear[0]}}}};
}

/// What must vanish on the plane: the shear stress, and the normal stress plus the pressure that the motion raises.
Pair misfit_of(const SolidWave& wave, const Elasticity& solid, Complex fluid_stiffness) {
  const auto& [d, e] = wave;
  return {solid.mu() * (e[0] * d[1] + e[1] * d[0]),
          solid.lambda() * wave.divergence() + (2 * solid.mu() * d[1] + fluid_stiffness) * e[1]};
}

/// How strongly a force or a moment drives a wave.
Complex excitation(const Setting& setting, const SolidWave& wave) {
  const auto& [d, e] = wave;
  Complex work = 0;
  for (int i = 0; i < 2; ++i) {
    work += e[i] * (setting.force[i] - setting.moment[2 * i] * d[0] - setting.moment[2 * i + 1] * d[1]);
  }
  return work;
}

/// All but the direct wave at the receiver's height, for k and for -k, which share their roots and exponentials.
std::array<Response, 2> scattered_waves(const Setting& setting, Complex k) {
  const Complex s2 = setting.s * setting.s;
  const auto root = [&](double speed) { return std::sqrt(k * k + s2 / (speed * speed)); };
  const Pair nu{root(setting.solid.vp), root(setting.solid.vs)};
  const Complex nu_fluid = setting.fluid ? root(setting.fluid->vp) : 1;
  const Complex stiffness = setting.fluid ? setting.fluid->rho * s2 / nu_fluid : 0;
  const bool from_fluid = setting.type == SourceType::pressure;
  const Complex incident = from_fluid ? std::exp(-nu_fluid * setting.source_z) / (2.0 * nu_fluid) : 0;
  const auto rise = [&](Complex rate) {
    return from_fluid ? 0 : std::exp(rate * setting.source_z) / (2 * setting.solid.rho * rate * s2);
  };
  const Pair rises{rise(nu[0]), rise(nu[1])};
  const Pair decay = setting.side == Phase::fluid ? Pair{std::exp(-nu_fluid * setting.z)}
                                                  : Pair{std::exp(nu[0] * setting.z), std::exp(nu[1] * setting.z)};
  const auto response_at = [&](Complex ik) {
    Pair load{0, 2.0 * incident};
    Complex lift = 0;
    const std::array<SolidWave, 2> up = solid_waves(ik, nu, 1);
    for (int i = 0; i < 2; ++i) {
      const Complex amplitude = rises[i] * excitation(setting, up[i]);
      const Pair misfit = misfit_of(up[i], setting.solid, stiffness);
      load = {load[0] + amplitude * misfit[0], load[1] + amplitude * misfit[1]};
      lift += amplitude * up[i].motion[1];
    }
    const std::array<SolidWave, 2> down = solid_waves(ik, nu, -1);
    const Pair a = misfit_of(down[0], setting.solid, stiffness);
    const Pair b = misfit_of(down[1], setting.solid, stiffness);
    const Complex inverse = 1.0 / (a[0] * b[1] - a[1] * b[0]);
    const Pair amplitudes{(b[0] * load[1] - b[1] * load[0]) * inverse, (a[1] * load[0] - a[0] * load[1]) * inverse};
    Response response;
    for (int i = 0; i < 2; ++i) {
      const auto& [ux, uz] = down[i].motion;
      lift += amplitudes[i] * uz;
      response.add(amplitudes[i] * decay[i], {-setting.solid.bulk_modulus() * down[i].divergence(), {ux, uz}});
    }
    if (setting.side == Phase::solid) return response;
    const Complex pressure = (incident + stiffness * lift) * decay[0];
    const Complex potential = -pressure / (setting.fluid->rho * s2);
    return Response{pressure, {ik * potential, -nu_fluid * potential}};
  };
  return {response_at(Complex(0, 1) * k), response_at(Complex(0, -1) * k)};
}

/// A speed a little below that of Rayleigh's or Scholte's wave, where their equation has changed its sign.
double below_all_speeds(const Setting& setting) {
  const Elasticity& solid = setting.solid;
  for (double c = 0.95 * std::min(solid.vs, setting.fluid ? setting.fluid->vp : HUGE_VAL);; c *= 0.95) {
    const auto root = [&](double speed) { return std::sqrt(1 - c * c / (speed * speed)); };
    const double square = c * c / (solid.vs * solid.vs);
    const double load = setting.fluid ? setting.fluid->rho / solid.rho / root(setting.fluid->vp) : 0;
    if (std::pow(2 - square, 2) + root(solid.vp) * (load * square * square - 4 * root(solid.vs)) < 0) return c;
  }
}

/// The path is real until it has passed all poles and branch points. Then the waves of k and -k each take the ray on
/// which they die out without oscillating, so that it does not matter if both points lie on the plane.
Response wavenumber_integral(const Setting& setting) {
  Response sum;
  const auto add_panel = [&](Complex from, Complex width, int first_sign, int last_sign) {
    for (const auto& [position, weight] : gauss_points()) {
      const Complex k = from + position * width;
      const std::array<Response, 2> waves = scattered_waves(setting, k);
      for (int sign = first_sign; sign <= last_sign; ++sign) {
        const Complex phase = std::exp(Complex(0, sign == 0 ? setting.x : -setting.x) * k);
        sum.add(weight / (2 * std::numbers::pi) * width * phase, waves[sign]);
      }
    }
  };
  // The singularities lie at k = i s / c. A panel is about twice as long as they are far.
  const double turn = 1.15 * std::abs(setting.s) / below_all_speeds(setting);
  const double fastest = std::max(setting.solid.vp, setting.fluid ? setting.fluid->vp : 0);
  double k = 0;
  while (k < turn) {
    const double clearance = setting.s.real() * std::max(1 / fastest, k / std::abs(setting.s));
    const double width = std::min(2.5 * clearance, 16 / std::abs(setting.x));
    add_panel(k, width, 0, 1);
    k += width;
  }
  const Complex away(std::abs(setting.source_z) + std::abs(setting.z), setting.x);
  const double distance = std::abs(away);
  for (double t = 0; t < 32 / distance;) {
    const double width = std::min(std::max(0.3 * k, 1.5 * t), 16 / distance);
    add_panel(k + t * away / distance, width * away / distance, 0, 0);
    add_panel(k + t * std::conj(away) / distance, width * std::conj(away) / distance, 1, 1);
    t += width;
  }
  return sum;
}

}  // namespace

Response response_of_half_space(const SolidHalfSpace& model, const Source& source, const Position& receiver, Phase side,
                                Complex s) {
  const Position& normal = model.plane.normal;
  const double nx = normal[0] / std::hypot(normal[0], normal[1]);
  const double nz = normal[1] / std::hypot(normal[0], normal[1]);
  const std::array<std::array<double, 2>, 2> axes{{{nz, -nx}, {nx, nz}}};
  const auto height_in = [&](bool fluid, const Position& point) {
    const double height = signed_distance(model.plane, point);
    return fluid ? std::max(height, 0.0) : std::min(height, 0.0);
  };
  const bool from_fluid = source.type == SourceType::pressure;
  Setting setting{.solid = model.solid,
                  .fluid = model.fluid,
                  .type = source.type,
                  .source_z = height_in(from_fluid, source.position),
                  .x = nz * (receiver[0] - source.position[0]) - nx * (receiver[1] - source.position[1]),
                  .z = height_in(side == Phase::fluid, receiver),
                  .side = side,
                  .s = s};
  for (std::size_t n = 0; n < source.pattern.size(); ++n) {
    for (std::size_t i = 0; i < source.pattern.size(); ++i) {
      if (source.type == SourceType::force) setting.force[n] += axes[n][i] * source.pattern[i];
      if (source.type == SourceType::moment) {
        setting.moment[n] += axes[n / 2][i / 2] * axes[n % 2][i % 2] * source.pattern[i];
      }
    }
  }
  const Response local = wavenumber_integral(setting);
  Response response{local.pressure};
  Position seen = source.position;
  for (int i = 0; i < 2; ++i) {
    response.displacement[i] = axes[0][i] * local.displacement[0] + axes[1][i] * local.displacement[1];
    seen[i] += axes[0][i] * setting.x + axes[1][i] * (setting.z - setting.source_z);
  }
  if (from_fluid == (side == Phase::fluid)) {
    response.add(1, response_of_full_space(from_fluid ? model.fluid.value() : model.solid, source, seen, s));
  }
  return response;
}

}  // namespace undula
