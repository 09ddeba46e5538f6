// A transversely isotropic solid with a tilted axis, in the parameters of Thomsen (1986).
#pragma once

#include <cmath>
#include <numbers>

#include "media/anisotropic.hpp"

namespace undula {

struct Thomsen {
  using Law = Anisotropic;
  static constexpr const char* name = "transversely isotropic";
  static constexpr Family family = Family::displacement;
  static constexpr std::array keys{
      Key{"vp", "m/s", 1500},
      density_key,
      Key{.name = "vs", .unit = "m/s", .example = 800, .zero_in_water = true},
      Key{.name = "epsilon", .example = 0, .is_optional = true, .is_signed = true},
      Key{.name = "delta", .example = 0, .is_optional = true, .is_signed = true},
      Key{.name = "gamma", .example = 0, .is_optional = true, .is_signed = true, .only_in_3d = true},
      Key{.name = "tilt", .unit = "degrees", .example = 0, .is_optional = true, .is_signed = true},
      Key{.name = "azimuth",
          .unit = "degrees",
          .example = 0,
          .is_optional = true,
          .is_signed = true,
          .only_in_3d = true}};

  template <typename T>
  static Coefficients<T, 21> coefficients(const std::array<T, 8>& values) {
    using std::cos, std::sin, std::sqrt;
    const auto& [vp, rho, vs, epsilon, delta, gamma, tilt, azimuth] = values;
    const T c33 = rho * vp * vp;
    const T c44 = rho * vs * vs;
    const T c11 = c33 * (1 + 2 * epsilon);
    const T c66 = c44 * (1 + 2 * gamma);
    const T c12 = c11 - 2 * c66;
    const T c13 = sqrt((c33 - c44) * (c33 * (1 + 2 * delta) - c44)) - c44;
    constexpr double degree = std::numbers::pi / 180;
    const std::array<T, 3> n{sin(degree * tilt) * cos(degree * azimuth), sin(degree * tilt) * sin(degree * azimuth),
                             cos(degree * tilt)};

    // With d Kronecker's delta and N = n n, the tensor is a sum of products of those two.
    const auto d = [](int i, int j) { return i == j ? 1.0 : 0.0; };
    const auto entry = [&](int i, int j, int k, int l) {
      return c12 * d(i, j) * d(k, l) + c66 * (d(i, k) * d(j, l) + d(i, l) * d(j, k)) +
             (c13 - c12) * (d(i, j) * n[k] * n[l] + n[i] * n[j] * d(k, l)) +
             (c44 - c66) *
                 (d(i, k) * n[j] * n[l] + d(i, l) * n[j] * n[k] + d(j, k) * n[i] * n[l] + d(j, l) * n[i] * n[k]) +
             (c11 + c33 - 2 * c13 - 4 * c44) * n[i] * n[j] * n[k] * n[l];
    };
    constexpr std::array first{0, 1, 2, 1, 0, 0};
    constexpr std::array second{0, 1, 2, 2, 2, 1};
    Coefficients<T, 21> result{.inertia = rho, .moduli = {}};
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column)
        result.moduli[stiffness_entry(row, column)] = entry(first[row], second[row], first[column], second[column]);
    }
    return result;
  }

  template <typename Value, int Dim>
  static void flux(const Value* moduli, Value (*g)[Dim]) {
    Law::flux(moduli, g);
  }
};

}  // namespace undula
