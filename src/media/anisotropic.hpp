// A solid with any stiffness:  rho u'' = div (C : grad u).
#pragma once

#include "media/definition.hpp"

namespace undula {

/// In Voigt's order: xx, yy, zz, yz, xz, xy. The axes count in 3D.
constexpr int voigt_index(int i, int j) { return i == j ? i : 6 - i - j; }

/// Among the 21 entries of the upper triangle, row by row.
constexpr int stiffness_entry(int row, int column) {
  return row <= column ? row * (11 - row) / 2 + column : column * (11 - column) / 2 + row;
}

struct Anisotropic {
  static constexpr const char* name = "anisotropic";
  static constexpr Family family = Family::displacement;
  static constexpr std::array<Key, 22> keys = [] {
    std::array<Key, 22> all{};
    for (int row = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) {
        all[stiffness_entry(row, column)] = {.name = "stiffness",
                                             .unit = "Pa",
                                             .example = row == column ? 1e10 : 1e9,
                                             .is_signed = true,
                                             .row = row,
                                             .column = column};
      }
    }
    all.back() = density_key;
    return all;
  }();

  template <typename T>
  static Coefficients<T, 21> coefficients(const std::array<T, 22>& values) {
    Coefficients<T, 21> result{.inertia = values.back(), .moduli = {}};
    for (int i = 0; i < 21; ++i) result.moduli[i] = values[i];
    return result;
  }

  template <typename Value, int Dim>
  UNDULA_KERNEL_FUNCTION static void flux(const Value* moduli, Value (*g)[Dim]) {
    constexpr int strains = Dim == 2 ? 3 : 6;
    Value strain[strains];
    for_each_strain<Dim>([&](int own, int i, int j, int /*voigt*/)
                             UNDULA_INLINE { strain[own] = i == j ? g[i][i] : g[i][j] + g[j][i]; });
    for_each_strain<Dim>([&](int /*own*/, int i, int j, int row) UNDULA_INLINE {
      Value stress{};
      for_each_strain<Dim>([&](int own, int /*k*/, int /*l*/, int column) UNDULA_INLINE {
        const Value term = moduli[stiffness_entry(row, column)] * strain[own];
        stress = own == 0 ? term : stress + term;
      });
      g[i][j] = g[j][i] = stress;
    });
  }

 private:
  /// Calls visit(count, i, j, index in Voigt's order) for the axes i <= j. In 2D those are x and z.
  template <int Dim, typename Visit>
  UNDULA_KERNEL_FUNCTION static void for_each_strain(const Visit& visit) {
    unrolled<Dim>([&](auto j) UNDULA_INLINE {
      unrolled<decltype(j)::value + 1>([&](int i) UNDULA_INLINE {
        constexpr int stride = Dim == 2 ? 2 : 1;
        visit(j * (j + 1) / 2 + i, i, j, voigt_index(stride * i, stride * j));
      });
    });
  }
};

}  // namespace undula
