// A medium is a law that turns the gradient of its components into their fluxes, point by point.
#pragma once

#include "kernels/device/lanes.hpp"
#include "kernels/fem/wave_operator.hpp"

namespace undula::kernels {

/// flux = grad p / rho. The modulus is 1 / rho.
template <int Dim>
struct Acoustic {
  static constexpr int dimension = Dim;
  static constexpr int components = 1;
  static constexpr int moduli = 1;

  template <typename Value>
  KOKKOS_FORCEINLINE_FUNCTION static void apply(const Value* modulus, Value (&g)[components][Dim]) {
    unrolled<Dim>([&](int j) UNDULA_INLINE { g[0][j] *= *modulus; });
  }
};

/// stress = mu (grad u + grad u^T) + lambda div u I. The moduli are mu and lambda.
template <int Dim>
struct Elastic {
  static constexpr int dimension = Dim;
  static constexpr int components = Dim;
  static constexpr int moduli = 2;

  template <typename Value>
  KOKKOS_FORCEINLINE_FUNCTION static void apply(const Value* modulus, Value (*g)[Dim]) {
    const Value mu = modulus[0];
    Value isotropic = g[0][0];
    unrolled<Dim, 1>([&](int i) UNDULA_INLINE { isotropic += g[i][i]; });
    isotropic *= modulus[1];
    unrolled<Dim>([&](auto i) UNDULA_INLINE {
      g[i][i] = (mu + mu) * g[i][i] + isotropic;
      unrolled<decltype(i)::value>([&](int j) UNDULA_INLINE { g[i][j] = g[j][i] = mu * (g[i][j] + g[j][i]); });
    });
  }
};

/// Biot's law, for the components of u and then those of w:  stress = mu (grad u + grad u^T) + (lambda div u + C div w)
/// I, and the flux of w is  (C div u + M div w) I,  or minus the pore pressure. The moduli are mu, lambda, C and M.
template <int Dim>
struct Poroelastic {
  static constexpr int dimension = Dim;
  static constexpr int components = 2 * Dim;
  static constexpr int moduli = 4;

  template <typename Value>
  KOKKOS_FORCEINLINE_FUNCTION static void apply(const Value* modulus, Value (&g)[components][Dim]) {
    Value swelling = g[0][0];
    Value outflow = g[Dim][0];
    unrolled<Dim, 1>([&](int i) UNDULA_INLINE {
      swelling += g[i][i];
      outflow += g[Dim + i][i];
    });
    const Value tension = modulus[2] * swelling + modulus[3] * outflow;
    Elastic<Dim>::apply(modulus, g);
    unrolled<Dim>([&](int i) UNDULA_INLINE {
      g[i][i] += modulus[2] * outflow;
      unrolled<Dim>([&](int j) UNDULA_INLINE { g[Dim + i][j] = i == j ? tension : Value{}; });
    });
  }
};

template <typename Law>
inline constexpr bool has_pores = Law::components > Law::dimension;

/// Returns use(law).
template <typename Use>
auto with_law(const PointwiseShape& shape, const Use& use) {
  if (shape.law == LawName::acoustic) return shape.dimension == 2 ? use(Acoustic<2>{}) : use(Acoustic<3>{});
  if (shape.law == LawName::porous) return shape.dimension == 2 ? use(Poroelastic<2>{}) : use(Poroelastic<3>{});
  return shape.dimension == 2 ? use(Elastic<2>{}) : use(Elastic<3>{});
}

/// A cell's T, row by row, which leads from the reference axes to those of the model and back.
template <typename Value, int Dim>
struct CellAxes {
  Value t[Dim * Dim];

  KOKKOS_FORCEINLINE_FUNCTION void to_model(const Value* along, Value* gradient) const {
    unrolled<Dim>([&](int j) UNDULA_INLINE {
      gradient[j] = t[j] * along[0];
      unrolled<Dim, 1>([&](int a) UNDULA_INLINE { gradient[j] += t[a * Dim + j] * along[a]; });
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void to_reference(const Value* flux, Value* along) const {
    unrolled<Dim>([&](int a) UNDULA_INLINE {
      along[a] = t[a * Dim] * flux[0];
      unrolled<Dim, 1>([&](int j) UNDULA_INLINE { along[a] += t[a * Dim + j] * flux[j]; });
    });
  }
};

template <typename Value, int Dim>
struct Flux {
  Value along[Dim];
};

/// The acoustic law without leaving the reference axes: the cell's metric, which holds 1 / rho, times the derivatives.
template <typename Value, int Dim>
struct Metric;

template <typename Value>
struct Metric<Value, 2> {
  static constexpr int entries = 3;
  Value m[entries];  ///< xx xy yy

  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 2> operator()(Value x, Value y) const {
    return {{m[0] * x + m[1] * y, m[1] * x + m[2] * y}};
  }
};

template <typename Value>
struct Metric<Value, 3> {
  static constexpr int entries = 6;
  Value m[entries];  ///< xx xy xz yy yz zz

  KOKKOS_FORCEINLINE_FUNCTION Flux<Value, 3> operator()(Value x, Value y, Value z) const {
    return {{m[0] * x + m[1] * y + m[2] * z, m[1] * x + m[3] * y + m[4] * z, m[2] * x + m[4] * y + m[5] * z}};
  }
};

}  // namespace undula::kernels
